BEGIN TRANSACTION;
CREATE TABLE cache_epochs (
	backend TEXT NOT NULL, 
	epoch BIGINT NOT NULL, 
	PRIMARY KEY (backend)
);
INSERT INTO "cache_epochs" VALUES('local',2);
INSERT INTO "cache_epochs" VALUES('supercycle',1);
INSERT INTO "cache_epochs" VALUES('confio',2);
CREATE TABLE claims (
	backend TEXT NOT NULL, 
	caller TEXT NOT NULL, 
	"key" TEXT NOT NULL, 
	tag TEXT NOT NULL, 
	operation TEXT NOT NULL, 
	subject TEXT, 
	fingerprint TEXT NOT NULL, 
	result TEXT, 
	created_at DATETIME NOT NULL, 
	lease_until DATETIME NOT NULL, 
	PRIMARY KEY (backend, caller, "key"), 
	UNIQUE (tag)
);
INSERT INTO "claims" VALUES('local','key:writer','key-0','pb_fe3da7978aef218356c654bbb584fab1','subscriptionPlanCreate',NULL,'8ad6a1840d9fb40e1761d659d326d45f64c2c79b9f51e55cbaf745ae9e6e9975','{"value":{"name":"Mensual ñ","description":"All of it","is_default":true,"options":[{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_06632041358394182cad5cf447","key":"opt_066320413583bc1dc9f62a265c","external_id":"opt_066320413583bc1dc9f62a265c","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}],"products":[{"product_id":"1001"}],"backend":"local","external_id":"plan_06632041358394182cad5cf447","product_count":1,"subscriber_count":0,"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}','2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
INSERT INTO "claims" VALUES('local','key:writer','key-1','pb_eea57595be0ab71338dcb5f4fda8acca','planOptionCreate','plan_06632041358394182cad5cf447','95a3e18b1136432f948031c23a0ccb835ebcb071b605408219e17ba071c776fa','{"value":{"billing_interval":{"count":1,"unit":"MONTH"},"backend":"local","plan_id":"plan_06632041358394182cad5cf447","key":"opt_06632041382a78233639d05e4c","external_id":"opt_06632041382a78233639d05e4c","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}','2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
INSERT INTO "claims" VALUES('local','key:writer','key-2','pb_190558d4e2fbf1b91c47151f2693b1cc','subscriptionContractCreate',NULL,'48920d0acdb92a001de4d5123127408e10d62d9c7bbe94b63256aca454a7701c','{"value":{"backend":"local","external_id":"sub_0663204138bc2fa6dbb856c017","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7"},"option_id":{"plan_id":"plan_06632041358394182cad5cf447","key":"opt_066320413583bc1dc9f62a265c"},"lines":[{"id":"sub_0663204138bc2fa6dbb856c017_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}','2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
INSERT INTO "claims" VALUES('local','key:writer','key-3','pb_e2f2d9b5e6362c6b95fe540d09ab7757','subscriptionContractCreate',NULL,'48920d0acdb92a001de4d5123127408e10d62d9c7bbe94b63256aca454a7701c','{"value":{"backend":"local","external_id":"sub_066320413928eae9247c006f6e","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7"},"option_id":{"plan_id":"plan_06632041358394182cad5cf447","key":"opt_066320413583bc1dc9f62a265c"},"lines":[{"id":"sub_066320413928eae9247c006f6e_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}','2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
INSERT INTO "claims" VALUES('local','key:writer','key-4','pb_3083dcd56bf139f5c9c63a1ba73e8ed1','subscriptionContractSkip','sub_0663204138bc2fa6dbb856c017','d17f5cc57ccd455845f967935758bdd8e8089e62364e19bd22c979d5cc003d8f','{"value":{"backend":"local","external_id":"sub_0663204138bc2fa6dbb856c017","status":"ACTIVE","vendor_status":"ACTIVE","customer":{"id":"7"},"option_id":{"plan_id":"plan_06632041358394182cad5cf447","key":"opt_066320413583bc1dc9f62a265c"},"lines":[{"id":"sub_0663204138bc2fa6dbb856c017_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-03-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","period":2,"trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":1,"skipping":{"allowed":true,"max":3},"skipped_cycles":1,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","last_payment_status":"SUCCEEDED","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}','2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
INSERT INTO "claims" VALUES('local','key:writer','key-5','pb_583d3364d28e8bcfe6845b61be153da4','cartCreate',NULL,'e3ff14fb298d0f69324892074dc4bbe0236aead5d5c81cb41b96219240eb29da','{"value":{"backend":"local","id":"cart_339c1fe4f81d3ed0a2daabc3de260e88","lines":[{"id":"cart_339c1fe4f81d3ed0a2daabc3de260e88_1","product_id":"1001","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"option":{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_06632041358394182cad5cf447","key":"opt_066320413583bc1dc9f62a265c","external_id":"opt_066320413583bc1dc9f62a265c","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}}]},"warnings":[],"problems":[]}','2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
INSERT INTO "claims" VALUES('supercycle','key:writer','key-6','pb_bf53a5ee22930b8d3cf18af267e6cbf1','subscriptionPlanCreate',NULL,'936078dcd118ea259b3ca18f016ef1b577c306c18b33037932993ad633cf4341','{"value":{"name":"Coffee club","options":[{"billing_interval":{"count":1,"unit":"MONTH"},"price":{"amount":"20.00","currency_code":"USD"},"backend":"supercycle","plan_id":"1001","key":"9007199254740994","external_id":"9007199254740994","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}],"products":[{"product_id":"1001"}],"backend":"supercycle","external_id":"1001","product_count":1,"recorded_at":"2027-01-15T12:00:00Z","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z","raw":"eyJpZCI6OTAwNzE5OTI1NDc0MDk5Mywic3RhdHVzIjoiZW5hYmxlZCIsIm9wdGlvbnMiOlt7ImlkIjo5MDA3MTk5MjU0NzQwOTk0LCJuYW1lIjoiRXZlcnkgbW9udGgiLCJyZWN1cnJpbmdQcmljZUNlbnRzIjoyMDAwLCJjaGVja291dFByaWNlQ2VudHMiOjIwMDAsImJpbGxpbmdJbnRlcnZhbCI6IjEubW9udGgiLCJtaW5pbXVtVGVybSI6IjAubW9udGgiLCJ2YXJpYW50QXBwbGljYXRpb25UeXBlIjoiYWxsIiwibWFya2V0QXBwbGljYXRpb25UeXBlIjoiYWxsIiwiY29uZGl0aW9uQXBwbGljYXRpb25UeXBlIjoiYWxsIiwiY3JlYXRlZEF0IjoiMjAyNy0wMS0xNVQxMjowMDowMC4wMDBaIiwidXBkYXRlZEF0IjoiMjAyNy0wMS0xNVQxMjowMDowMC4wMDBaIn1dLCJjcmVhdGVkQXQiOiIyMDI3LTAxLTE1VDEyOjAwOjAwLjAwMFoiLCJ1cGRhdGVkQXQiOiIyMDI3LTAxLTE1VDEyOjAwOjAwLjAwMFoifQ=="},"warnings":[],"problems":[]}','2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
INSERT INTO "claims" VALUES('confio','key:writer','key-7','pb_d6a0cb8a3511a57ffb310205c021e101','subscriptionPlanCreate',NULL,'2eb7ad1e3eb3aebb0ffa6165ac9e9c957fed3add72d0946ffd9ece5802926c08','{"value":{"name":"Coffee club","options":[{"billing_interval":{"count":1,"unit":"MONTH"},"price":{"amount":"20.00","currency_code":"USD"},"backend":"confio","plan_id":"01SANDB0X00000000000000001","key":"01SANDB0X00000000000000001","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}],"products":[{"product_id":"1001"}],"backend":"confio","external_id":"01SANDB0X00000000000000001","product_count":1,"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z","raw":"eyJuYW1lIjoic3RvcmVzLzAxU0FOREIwWFNUMFJFMDAwMDAwMDAwMDAwL3N1YnNjcmlwdGlvbi1wbGFucy8wMVNBTkRCMFgwMDAwMDAwMDAwMDAwMDAwMSIsImRpc3BsYXlOYW1lIjoiQ29mZmVlIGNsdWIiLCJhbW91bnRDZW50cyI6MjAwMCwiY3VycmVuY3lDb2RlIjoiVVNEIiwiYmlsbGluZ0N5Y2xlRnJlcXVlbmN5IjoiTU9OVEhMWSIsImJpbGxpbmdDeWNsZUludGVydmFsIjoxLCJ0cmlhbFBlcmlvZERheXMiOjAsInN0YXR1cyI6IkFDVElWRSIsImNyZWF0ZVRpbWUiOiIyMDI3LTAxLTE1VDEyOjAwOjAwLjAwMFoiLCJ1cGRhdGVUaW1lIjoiMjAyNy0wMS0xNVQxMjowMDowMC4wMDBaIn0="},"warnings":[],"problems":[]}','2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
INSERT INTO "claims" VALUES('confio','key:writer','key-8','pb_f1a25027a092df6f19f37af81c5df6b4','subscriptionPlanCreate',NULL,'656748d1c2c8a9ada73734f8fda556eae13b6a735591ef2603039499ac8e3b76',NULL,'2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
CREATE TABLE local_carts (
	id TEXT NOT NULL, 
	backend TEXT NOT NULL, 
	contract_id TEXT, 
	created_at DATETIME NOT NULL, 
	body TEXT NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(contract_id) REFERENCES local_contracts (id)
);
INSERT INTO "local_carts" VALUES('cart_339c1fe4f81d3ed0a2daabc3de260e88','local','sub_066320413ba100a257326f4157','2027-01-15 12:00:00.000000','{"customer":{"id":"7","email":"first@example.com"},"lines":[{"product_id":"1001","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"option_id":{"plan_id":"plan_06632041358394182cad5cf447","key":"opt_066320413583bc1dc9f62a265c"}}],"delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"}}');
CREATE TABLE local_contracts (
	id TEXT NOT NULL, 
	backend TEXT NOT NULL, 
	status TEXT NOT NULL, 
	customer_id TEXT, 
	plan_id TEXT, 
	due_at DATETIME, 
	billable_cycle INTEGER NOT NULL, 
	body TEXT NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(plan_id) REFERENCES local_plans (id)
);
INSERT INTO "local_contracts" VALUES('sub_0663204138bc2fa6dbb856c017','local','ACTIVE','7','plan_06632041358394182cad5cf447','2027-03-31 12:00:00.000000',2,'{"backend":"local","external_id":"sub_0663204138bc2fa6dbb856c017","status":"ACTIVE","vendor_status":"ACTIVE","customer":{"id":"7"},"option_id":{"plan_id":"plan_06632041358394182cad5cf447","key":"opt_066320413583bc1dc9f62a265c"},"lines":[{"id":"sub_0663204138bc2fa6dbb856c017_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-03-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","period":2,"trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":1,"skipping":{"allowed":true,"max":3},"skipped_cycles":1,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","last_payment_status":"SUCCEEDED","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}');
INSERT INTO "local_contracts" VALUES('sub_066320413928eae9247c006f6e','local','CANCELLED','7','plan_06632041358394182cad5cf447',NULL,1,'{"backend":"local","external_id":"sub_066320413928eae9247c006f6e","status":"CANCELLED","vendor_status":"CANCELLED","customer":{"id":"7"},"option_id":{"plan_id":"plan_06632041358394182cad5cf447","key":"opt_066320413583bc1dc9f62a265c"},"lines":[{"id":"sub_066320413928eae9247c006f6e_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"cancellation_reason":"Moved","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z","cancelled_at":"2027-01-15T12:00:00Z"}');
INSERT INTO "local_contracts" VALUES('sub_066320413ba100a257326f4157','local','TRIALING','7','plan_06632041358394182cad5cf447','2027-01-31 12:00:00.000000',1,'{"backend":"local","external_id":"sub_066320413ba100a257326f4157","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7","email":"first@example.com"},"option_id":{"plan_id":"plan_06632041358394182cad5cf447","key":"opt_066320413583bc1dc9f62a265c"},"lines":[{"id":"sub_066320413ba100a257326f4157_1","product_id":"1001","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"allow_address_change":true,"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}');
CREATE TABLE local_default_plans (
	backend TEXT NOT NULL, 
	plan_id TEXT NOT NULL, 
	PRIMARY KEY (backend), 
	FOREIGN KEY(plan_id) REFERENCES local_plans (id) ON DELETE CASCADE
);
INSERT INTO "local_default_plans" VALUES('local','plan_06632041358394182cad5cf447');
CREATE TABLE local_plan_products (
	product_id TEXT NOT NULL, 
	backend TEXT NOT NULL, 
	variant_id TEXT NOT NULL, 
	plan_id TEXT NOT NULL, 
	PRIMARY KEY (product_id, backend, variant_id, plan_id), 
	FOREIGN KEY(plan_id) REFERENCES local_plans (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "local_plan_products" VALUES('1001','local','','plan_06632041358394182cad5cf447');
CREATE TABLE local_plans (
	id TEXT NOT NULL, 
	backend TEXT NOT NULL, 
	status TEXT NOT NULL, 
	subscribers BIGINT NOT NULL, 
	created_at DATETIME NOT NULL, 
	updated_at DATETIME NOT NULL, 
	sort_name TEXT NOT NULL, 
	folded_name TEXT NOT NULL, 
	name TEXT NOT NULL, 
	description TEXT, 
	options TEXT NOT NULL, 
	products TEXT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "local_plans" VALUES('plan_06632041358394182cad5cf447','local','ACTIVE',2,'2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000','mensual ñ','mensual ñ','Mensual ñ','All of it','[{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_06632041358394182cad5cf447","key":"opt_066320413583bc1dc9f62a265c","external_id":"opt_066320413583bc1dc9f62a265c","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},{"billing_interval":{"count":1,"unit":"MONTH"},"backend":"local","plan_id":"plan_06632041358394182cad5cf447","key":"opt_06632041382a78233639d05e4c","external_id":"opt_06632041382a78233639d05e4c","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}]','[{"product_id":"1001"}]');
CREATE TABLE local_tags (
	backend TEXT NOT NULL, 
	tag TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	result TEXT, 
	PRIMARY KEY (backend, tag)
);
INSERT INTO "local_tags" VALUES('local','pb_fe3da7978aef218356c654bbb584fab1','2027-01-15 12:00:00.000000','{"value":{"name":"Mensual ñ","description":"All of it","is_default":true,"options":[{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_06632041358394182cad5cf447","key":"opt_066320413583bc1dc9f62a265c","external_id":"opt_066320413583bc1dc9f62a265c","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}],"products":[{"product_id":"1001"}],"backend":"local","external_id":"plan_06632041358394182cad5cf447","product_count":1,"subscriber_count":0,"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO "local_tags" VALUES('local','pb_eea57595be0ab71338dcb5f4fda8acca','2027-01-15 12:00:00.000000','{"value":{"billing_interval":{"count":1,"unit":"MONTH"},"backend":"local","plan_id":"plan_06632041358394182cad5cf447","key":"opt_06632041382a78233639d05e4c","external_id":"opt_06632041382a78233639d05e4c","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO "local_tags" VALUES('local','pb_190558d4e2fbf1b91c47151f2693b1cc','2027-01-15 12:00:00.000000','{"value":{"backend":"local","external_id":"sub_0663204138bc2fa6dbb856c017","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7"},"option_id":{"plan_id":"plan_06632041358394182cad5cf447","key":"opt_066320413583bc1dc9f62a265c"},"lines":[{"id":"sub_0663204138bc2fa6dbb856c017_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO "local_tags" VALUES('local','pb_e2f2d9b5e6362c6b95fe540d09ab7757','2027-01-15 12:00:00.000000','{"value":{"backend":"local","external_id":"sub_066320413928eae9247c006f6e","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7"},"option_id":{"plan_id":"plan_06632041358394182cad5cf447","key":"opt_066320413583bc1dc9f62a265c"},"lines":[{"id":"sub_066320413928eae9247c006f6e_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO "local_tags" VALUES('local','pb_3083dcd56bf139f5c9c63a1ba73e8ed1','2027-01-15 12:00:00.000000','{"value":{"backend":"local","external_id":"sub_0663204138bc2fa6dbb856c017","status":"ACTIVE","vendor_status":"ACTIVE","customer":{"id":"7"},"option_id":{"plan_id":"plan_06632041358394182cad5cf447","key":"opt_066320413583bc1dc9f62a265c"},"lines":[{"id":"sub_0663204138bc2fa6dbb856c017_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-03-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","period":2,"trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":1,"skipping":{"allowed":true,"max":3},"skipped_cycles":1,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","last_payment_status":"SUCCEEDED","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO "local_tags" VALUES('local','pb_583d3364d28e8bcfe6845b61be153da4','2027-01-15 12:00:00.000000','{"value":{"backend":"local","id":"cart_339c1fe4f81d3ed0a2daabc3de260e88","lines":[{"id":"cart_339c1fe4f81d3ed0a2daabc3de260e88_1","product_id":"1001","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"option":{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_06632041358394182cad5cf447","key":"opt_066320413583bc1dc9f62a265c","external_id":"opt_066320413583bc1dc9f62a265c","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}}]},"warnings":[],"problems":[]}');
CREATE TABLE locks (
	name TEXT NOT NULL, 
	holder TEXT NOT NULL, 
	lease_until DATETIME NOT NULL, 
	PRIMARY KEY (name)
);
CREATE TABLE planbridge_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT planbridge_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "planbridge_version" VALUES('0002');
CREATE TABLE product_links (
	backend TEXT NOT NULL, 
	plan_id TEXT NOT NULL, 
	product_id TEXT NOT NULL, 
	variant_id TEXT NOT NULL, 
	is_default BOOLEAN, 
	PRIMARY KEY (backend, plan_id, product_id, variant_id)
);
INSERT INTO "product_links" VALUES('confio','01SANDB0X00000000000000001','1001','',NULL);
CREATE TABLE records (
	backend TEXT NOT NULL, 
	"key" TEXT NOT NULL, 
	body TEXT NOT NULL, 
	PRIMARY KEY (backend, "key")
);
INSERT INTO "records" VALUES('supercycle','1001','{"name":"Coffee club","recorded_at":"2027-01-15T12:00:00Z","written_at":"2027-01-15T12:00:00Z","method":{"id":9007199254740993,"status":"enabled","options":[{"id":9007199254740994,"name":"Every month","recurringPriceCents":2000,"checkoutPriceCents":2000,"billingInterval":"1.month","minimumTerm":"0.month","variantApplicationType":"all","marketApplicationType":"all","conditionApplicationType":"all","createdAt":"2027-01-15T12:00:00.000Z","updatedAt":"2027-01-15T12:00:00.000Z"}],"createdAt":"2027-01-15T12:00:00.000Z","updatedAt":"2027-01-15T12:00:00.000Z"}}');
CREATE INDEX ix_claims_lease_until ON claims (lease_until);
CREATE INDEX ix_product_links_product ON product_links (backend, product_id);
CREATE INDEX ix_local_plans_status ON local_plans (backend, status, id);
CREATE INDEX ix_local_plans_name ON local_plans (backend, sort_name, id);
CREATE INDEX ix_local_plans_created ON local_plans (backend, created_at, id);
CREATE INDEX ix_local_plans_updated ON local_plans (backend, updated_at, id);
CREATE INDEX ix_local_plans_backend ON local_plans (backend, id);
CREATE INDEX ix_local_plan_products_plan ON local_plan_products (plan_id);
CREATE INDEX ix_local_contracts_backend ON local_contracts (backend, id);
CREATE INDEX ix_local_contracts_status ON local_contracts (backend, status, id);
CREATE INDEX ix_local_contracts_customer ON local_contracts (backend, customer_id, id);
CREATE INDEX ix_local_contracts_due ON local_contracts (backend, due_at, id);
CREATE INDEX ix_local_contracts_plan ON local_contracts (plan_id, id);
CREATE INDEX ix_local_tags_created ON local_tags (backend, created_at);
COMMIT;
