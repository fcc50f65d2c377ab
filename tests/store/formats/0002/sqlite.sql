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
INSERT INTO "claims" VALUES('local','key:writer','key-0','pb_a064811fe91b80e2d09f84bd0b15a8d5','subscriptionPlanCreate',NULL,'3afd90e34799665267bb8923199ec9dc6d6be9b015f6cd84ba4d2f5b1e6cb240','{"value":{"name":"Mensual ñ","description":"All of it","is_default":true,"options":[{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5febcb88e421210f43f5","external_id":"opt_06631f5febcb88e421210f43f5","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}],"products":[{"product_id":"1001"}],"backend":"local","external_id":"plan_06631f5febcb58bbd26cff3e1b","product_count":1,"subscriber_count":0,"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}','2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
INSERT INTO "claims" VALUES('local','key:writer','key-1','pb_32b526273338fc8618de1fd64bd71721','planOptionCreate','plan_06631f5febcb58bbd26cff3e1b','e6ce32fd95c7ee948ed60d32d3ddd92acce130f5f71e7b434a3423df260d1a1b','{"value":{"billing_interval":{"count":1,"unit":"MONTH"},"backend":"local","plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5ff4a8f95ca1804336dd","external_id":"opt_06631f5ff4a8f95ca1804336dd","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}','2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
INSERT INTO "claims" VALUES('local','key:writer','key-2','pb_484994bcfb0723cf9e92db328a21432d','subscriptionContractCreate',NULL,'0f09d403b8efa36c0e5750f5aa15494870f279aa76841554778bce96d2bd3e73','{"value":{"backend":"local","external_id":"sub_06631f5ff52b89196bf7e07122","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7"},"option_id":{"plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5febcb88e421210f43f5"},"lines":[{"id":"sub_06631f5ff52b89196bf7e07122_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}','2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
INSERT INTO "claims" VALUES('local','key:writer','key-3','pb_0ab22d74b1aee80b95a5f6e379dbbc20','subscriptionContractCreate',NULL,'0f09d403b8efa36c0e5750f5aa15494870f279aa76841554778bce96d2bd3e73','{"value":{"backend":"local","external_id":"sub_06631f5ff56707ff23f275d985","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7"},"option_id":{"plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5febcb88e421210f43f5"},"lines":[{"id":"sub_06631f5ff56707ff23f275d985_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}','2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
INSERT INTO "claims" VALUES('local','key:writer','key-4','pb_dbd9cdeea0f4ae242ce5ada4be352157','subscriptionContractSkip','sub_06631f5ff52b89196bf7e07122','6ddabb42cfd6552ba6de1bede2d7837321f1a30f0ca6af2ca76ea0a8fb7685f1','{"value":{"backend":"local","external_id":"sub_06631f5ff52b89196bf7e07122","status":"ACTIVE","vendor_status":"ACTIVE","customer":{"id":"7"},"option_id":{"plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5febcb88e421210f43f5"},"lines":[{"id":"sub_06631f5ff52b89196bf7e07122_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-03-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","period":2,"trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":1,"skipping":{"allowed":true,"max":3},"skipped_cycles":1,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","last_payment_status":"SUCCEEDED","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}','2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
INSERT INTO "claims" VALUES('local','key:writer','key-5','pb_513ecd2fc7d0539080033f43fbcf6ffb','cartCreate',NULL,'f01f3dbd964cad374f26633acb15168d23e2c86d16fb4bbe7cc4f6c8cdfc10af','{"value":{"backend":"local","id":"cart_a64c8540e6a806b79b7e902fc8fbad03","lines":[{"id":"cart_a64c8540e6a806b79b7e902fc8fbad03_1","product_id":"1001","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"option":{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5febcb88e421210f43f5","external_id":"opt_06631f5febcb88e421210f43f5","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}}]},"warnings":[],"problems":[]}','2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
INSERT INTO "claims" VALUES('supercycle','key:writer','key-6','pb_07c1cdc3b85342c4f74bb77b854a7d45','subscriptionPlanCreate',NULL,'e1d6bf246ef1527d00770aa4b8cc634b6b8e1229b3d7ca06782c6f4c8382cdca','{"value":{"name":"Coffee club","options":[{"billing_interval":{"count":1,"unit":"MONTH"},"price":{"amount":"20.00","currency_code":"USD"},"backend":"supercycle","plan_id":"1001","key":"9007199254740994","external_id":"9007199254740994","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}],"products":[{"product_id":"1001"}],"backend":"supercycle","external_id":"1001","product_count":1,"recorded_at":"2027-01-15T12:00:00Z","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z","raw":"eyJpZCI6OTAwNzE5OTI1NDc0MDk5Mywic3RhdHVzIjoiZW5hYmxlZCIsIm9wdGlvbnMiOlt7ImlkIjo5MDA3MTk5MjU0NzQwOTk0LCJuYW1lIjoiRXZlcnkgbW9udGgiLCJyZWN1cnJpbmdQcmljZUNlbnRzIjoyMDAwLCJjaGVja291dFByaWNlQ2VudHMiOjIwMDAsImJpbGxpbmdJbnRlcnZhbCI6IjEubW9udGgiLCJtaW5pbXVtVGVybSI6IjAubW9udGgiLCJ2YXJpYW50QXBwbGljYXRpb25UeXBlIjoiYWxsIiwibWFya2V0QXBwbGljYXRpb25UeXBlIjoiYWxsIiwiY29uZGl0aW9uQXBwbGljYXRpb25UeXBlIjoiYWxsIiwiY3JlYXRlZEF0IjoiMjAyNy0wMS0xNVQxMjowMDowMC4wMDBaIiwidXBkYXRlZEF0IjoiMjAyNy0wMS0xNVQxMjowMDowMC4wMDBaIn1dLCJjcmVhdGVkQXQiOiIyMDI3LTAxLTE1VDEyOjAwOjAwLjAwMFoiLCJ1cGRhdGVkQXQiOiIyMDI3LTAxLTE1VDEyOjAwOjAwLjAwMFoifQ=="},"warnings":[],"problems":[]}','2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
INSERT INTO "claims" VALUES('confio','key:writer','key-7','pb_804adfbaa6494bb69b909a1dae689b93','subscriptionPlanCreate',NULL,'7c5c0a90dbfa7be48da13d68e5e61a9e1ddb133acf2164aa71acddd0f90e7b56','{"value":{"name":"Coffee club","options":[{"billing_interval":{"count":1,"unit":"MONTH"},"price":{"amount":"20.00","currency_code":"USD"},"backend":"confio","plan_id":"01SANDB0X00000000000000001","key":"01SANDB0X00000000000000001","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}],"products":[{"product_id":"1001"}],"backend":"confio","external_id":"01SANDB0X00000000000000001","product_count":1,"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z","raw":"eyJuYW1lIjoic3RvcmVzLzAxU0FOREIwWFNUMFJFMDAwMDAwMDAwMDAwL3N1YnNjcmlwdGlvbi1wbGFucy8wMVNBTkRCMFgwMDAwMDAwMDAwMDAwMDAwMSIsImRpc3BsYXlOYW1lIjoiQ29mZmVlIGNsdWIiLCJhbW91bnRDZW50cyI6MjAwMCwiY3VycmVuY3lDb2RlIjoiVVNEIiwiYmlsbGluZ0N5Y2xlRnJlcXVlbmN5IjoiTU9OVEhMWSIsImJpbGxpbmdDeWNsZUludGVydmFsIjoxLCJ0cmlhbFBlcmlvZERheXMiOjAsInN0YXR1cyI6IkFDVElWRSIsImNyZWF0ZVRpbWUiOiIyMDI3LTAxLTE1VDEyOjAwOjAwLjAwMFoiLCJ1cGRhdGVUaW1lIjoiMjAyNy0wMS0xNVQxMjowMDowMC4wMDBaIn0="},"warnings":[],"problems":[]}','2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
INSERT INTO "claims" VALUES('confio','key:writer','key-8','pb_687d1d37215ad4de50f64c1407f7b453','subscriptionPlanCreate',NULL,'790d82693b99b363ecca9110b5e863e33e04f5ee177864c40b10256b48de080d',NULL,'2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000');
CREATE TABLE local_carts (
	id TEXT NOT NULL, 
	backend TEXT NOT NULL, 
	contract_id TEXT, 
	created_at DATETIME NOT NULL, 
	body TEXT NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(contract_id) REFERENCES local_contracts (id)
);
INSERT INTO "local_carts" VALUES('cart_a64c8540e6a806b79b7e902fc8fbad03','local','sub_06631f5ff9f02a196335f197bb','2027-01-15 12:00:00.000000','{"customer":{"id":"7","email":"first@example.com"},"lines":[{"product_id":"1001","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"option_id":{"plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5febcb88e421210f43f5"}}],"delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"}}');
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
INSERT INTO "local_contracts" VALUES('sub_06631f5ff52b89196bf7e07122','local','ACTIVE','7','plan_06631f5febcb58bbd26cff3e1b','2027-03-31 12:00:00.000000',2,'{"backend":"local","external_id":"sub_06631f5ff52b89196bf7e07122","status":"ACTIVE","vendor_status":"ACTIVE","customer":{"id":"7"},"option_id":{"plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5febcb88e421210f43f5"},"lines":[{"id":"sub_06631f5ff52b89196bf7e07122_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-03-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","period":2,"trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":1,"skipping":{"allowed":true,"max":3},"skipped_cycles":1,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","last_payment_status":"SUCCEEDED","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}');
INSERT INTO "local_contracts" VALUES('sub_06631f5ff56707ff23f275d985','local','CANCELLED','7','plan_06631f5febcb58bbd26cff3e1b',NULL,1,'{"backend":"local","external_id":"sub_06631f5ff56707ff23f275d985","status":"CANCELLED","vendor_status":"CANCELLED","customer":{"id":"7"},"option_id":{"plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5febcb88e421210f43f5"},"lines":[{"id":"sub_06631f5ff56707ff23f275d985_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"cancellation_reason":"Moved","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z","cancelled_at":"2027-01-15T12:00:00Z"}');
INSERT INTO "local_contracts" VALUES('sub_06631f5ff9f02a196335f197bb','local','TRIALING','7','plan_06631f5febcb58bbd26cff3e1b','2027-01-31 12:00:00.000000',1,'{"backend":"local","external_id":"sub_06631f5ff9f02a196335f197bb","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7","email":"first@example.com"},"option_id":{"plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5febcb88e421210f43f5"},"lines":[{"id":"sub_06631f5ff9f02a196335f197bb_1","product_id":"1001","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"allow_address_change":true,"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}');
CREATE TABLE local_default_plans (
	backend TEXT NOT NULL, 
	plan_id TEXT NOT NULL, 
	PRIMARY KEY (backend), 
	FOREIGN KEY(plan_id) REFERENCES local_plans (id) ON DELETE CASCADE
);
INSERT INTO "local_default_plans" VALUES('local','plan_06631f5febcb58bbd26cff3e1b');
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
INSERT INTO "local_plan_products" VALUES('1001','local','','plan_06631f5febcb58bbd26cff3e1b');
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
INSERT INTO "local_plans" VALUES('plan_06631f5febcb58bbd26cff3e1b','local','ACTIVE',2,'2027-01-15 12:00:00.000000','2027-01-15 12:00:00.000000','mensual ñ','mensual ñ','Mensual ñ','All of it','[{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5febcb88e421210f43f5","external_id":"opt_06631f5febcb88e421210f43f5","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},{"billing_interval":{"count":1,"unit":"MONTH"},"backend":"local","plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5ff4a8f95ca1804336dd","external_id":"opt_06631f5ff4a8f95ca1804336dd","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}]','[{"product_id":"1001"}]');
CREATE TABLE local_tags (
	backend TEXT NOT NULL, 
	tag TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	result TEXT, 
	PRIMARY KEY (backend, tag)
);
INSERT INTO "local_tags" VALUES('local','pb_a064811fe91b80e2d09f84bd0b15a8d5','2027-01-15 12:00:00.000000','{"value":{"name":"Mensual ñ","description":"All of it","is_default":true,"options":[{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5febcb88e421210f43f5","external_id":"opt_06631f5febcb88e421210f43f5","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}],"products":[{"product_id":"1001"}],"backend":"local","external_id":"plan_06631f5febcb58bbd26cff3e1b","product_count":1,"subscriber_count":0,"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO "local_tags" VALUES('local','pb_32b526273338fc8618de1fd64bd71721','2027-01-15 12:00:00.000000','{"value":{"billing_interval":{"count":1,"unit":"MONTH"},"backend":"local","plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5ff4a8f95ca1804336dd","external_id":"opt_06631f5ff4a8f95ca1804336dd","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO "local_tags" VALUES('local','pb_484994bcfb0723cf9e92db328a21432d','2027-01-15 12:00:00.000000','{"value":{"backend":"local","external_id":"sub_06631f5ff52b89196bf7e07122","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7"},"option_id":{"plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5febcb88e421210f43f5"},"lines":[{"id":"sub_06631f5ff52b89196bf7e07122_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO "local_tags" VALUES('local','pb_0ab22d74b1aee80b95a5f6e379dbbc20','2027-01-15 12:00:00.000000','{"value":{"backend":"local","external_id":"sub_06631f5ff56707ff23f275d985","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7"},"option_id":{"plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5febcb88e421210f43f5"},"lines":[{"id":"sub_06631f5ff56707ff23f275d985_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO "local_tags" VALUES('local','pb_dbd9cdeea0f4ae242ce5ada4be352157','2027-01-15 12:00:00.000000','{"value":{"backend":"local","external_id":"sub_06631f5ff52b89196bf7e07122","status":"ACTIVE","vendor_status":"ACTIVE","customer":{"id":"7"},"option_id":{"plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5febcb88e421210f43f5"},"lines":[{"id":"sub_06631f5ff52b89196bf7e07122_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-03-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","period":2,"trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":1,"skipping":{"allowed":true,"max":3},"skipped_cycles":1,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","last_payment_status":"SUCCEEDED","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO "local_tags" VALUES('local','pb_513ecd2fc7d0539080033f43fbcf6ffb','2027-01-15 12:00:00.000000','{"value":{"backend":"local","id":"cart_a64c8540e6a806b79b7e902fc8fbad03","lines":[{"id":"cart_a64c8540e6a806b79b7e902fc8fbad03_1","product_id":"1001","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"option":{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_06631f5febcb58bbd26cff3e1b","key":"opt_06631f5febcb88e421210f43f5","external_id":"opt_06631f5febcb88e421210f43f5","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}}]},"warnings":[],"problems":[]}');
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
CREATE INDEX ix_local_plans_updated ON local_plans (backend, updated_at, id);
CREATE INDEX ix_local_plans_status ON local_plans (backend, status, id);
CREATE INDEX ix_local_plans_name ON local_plans (backend, sort_name, id);
CREATE INDEX ix_local_plans_created ON local_plans (backend, created_at, id);
CREATE INDEX ix_local_plans_backend ON local_plans (backend, id);
CREATE INDEX ix_local_plan_products_plan ON local_plan_products (plan_id);
CREATE INDEX ix_local_contracts_plan ON local_contracts (plan_id, id);
CREATE INDEX ix_local_contracts_backend ON local_contracts (backend, id);
CREATE INDEX ix_local_contracts_status ON local_contracts (backend, status, id);
CREATE INDEX ix_local_contracts_customer ON local_contracts (backend, customer_id, id);
CREATE INDEX ix_local_contracts_due ON local_contracts (backend, due_at, id);
CREATE INDEX ix_local_tags_created ON local_tags (backend, created_at);
COMMIT;
