CREATE TABLE public.cache_epochs (
    backend text NOT NULL,
    epoch bigint NOT NULL
);
CREATE TABLE public.claims (
    backend text NOT NULL,
    caller text NOT NULL,
    key text NOT NULL,
    tag text NOT NULL,
    operation text NOT NULL,
    subject text,
    fingerprint text NOT NULL,
    result text,
    created_at timestamp with time zone NOT NULL,
    lease_until timestamp with time zone NOT NULL
);
CREATE TABLE public.local_carts (
    id text NOT NULL COLLATE pg_catalog."C",
    backend text NOT NULL,
    contract_id text COLLATE pg_catalog."C",
    created_at timestamp with time zone NOT NULL,
    body text NOT NULL
);
CREATE TABLE public.local_contracts (
    id text NOT NULL COLLATE pg_catalog."C",
    backend text NOT NULL,
    status text NOT NULL COLLATE pg_catalog."C",
    customer_id text COLLATE pg_catalog."C",
    plan_id text COLLATE pg_catalog."C",
    due_at timestamp with time zone,
    billable_cycle integer NOT NULL,
    body text NOT NULL
);
CREATE TABLE public.local_default_plans (
    backend text NOT NULL,
    plan_id text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.local_plan_products (
    product_id text NOT NULL COLLATE pg_catalog."C",
    backend text NOT NULL,
    variant_id text NOT NULL COLLATE pg_catalog."C",
    plan_id text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.local_plans (
    id text NOT NULL COLLATE pg_catalog."C",
    backend text NOT NULL,
    status text NOT NULL COLLATE pg_catalog."C",
    subscribers bigint NOT NULL,
    created_at timestamp with time zone NOT NULL,
    updated_at timestamp with time zone NOT NULL,
    sort_name text NOT NULL COLLATE pg_catalog."C",
    folded_name text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    description text,
    options text NOT NULL,
    products text NOT NULL
);
CREATE TABLE public.local_tags (
    backend text NOT NULL,
    tag text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    result text
);
CREATE TABLE public.locks (
    name text NOT NULL,
    holder text NOT NULL,
    lease_until timestamp with time zone NOT NULL
);
CREATE TABLE public.planbridge_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.product_links (
    backend text NOT NULL,
    plan_id text NOT NULL COLLATE pg_catalog."C",
    product_id text NOT NULL COLLATE pg_catalog."C",
    variant_id text NOT NULL COLLATE pg_catalog."C",
    is_default boolean
);
CREATE TABLE public.records (
    backend text NOT NULL,
    key text NOT NULL COLLATE pg_catalog."C",
    body text NOT NULL
);
INSERT INTO public.cache_epochs VALUES ('local', 2);
INSERT INTO public.cache_epochs VALUES ('supercycle', 1);
INSERT INTO public.cache_epochs VALUES ('confio', 2);
INSERT INTO public.claims VALUES ('local', 'key:writer', 'key-1', 'pb_8739841fe81d4a76678413f8630bb0f9', 'planOptionCreate', 'plan_06631f6058e7d07ef3bda885cf', '329edea73076a8d9a5b5e6b2e4215aa184e419ee5da8ba0ef5df264a5cfe5fd1', '{"value":{"billing_interval":{"count":1,"unit":"MONTH"},"backend":"local","plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f605c8c925f4594c75147","external_id":"opt_06631f605c8c925f4594c75147","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}', '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.claims VALUES ('local', 'key:writer', 'key-2', 'pb_b4c445fd6278b2fb470cd28adbfcb57e', 'subscriptionContractCreate', NULL, '65f58a75d4fdaac186eb19ba4f7ccef12a299c25d1396bcf24e6529cd8b8be02', '{"value":{"backend":"local","external_id":"sub_06631f605e89dd8864defd64f2","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7"},"option_id":{"plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f6058e803e2985c3704cf"},"lines":[{"id":"sub_06631f605e89dd8864defd64f2_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}', '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.claims VALUES ('local', 'key:writer', 'key-3', 'pb_0a605206f182cb09f86a4d65af3d5c60', 'subscriptionContractCreate', NULL, '65f58a75d4fdaac186eb19ba4f7ccef12a299c25d1396bcf24e6529cd8b8be02', '{"value":{"backend":"local","external_id":"sub_06631f605fac43cf17a43d409c","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7"},"option_id":{"plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f6058e803e2985c3704cf"},"lines":[{"id":"sub_06631f605fac43cf17a43d409c_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}', '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.claims VALUES ('local', 'key:writer', 'key-4', 'pb_c158b27b547a10838ecc206254f97e1f', 'subscriptionContractSkip', 'sub_06631f605e89dd8864defd64f2', '5ae4406a8e9e78cdc824dbcb43239a51e949680a8181138a97c1cba90ff4ca14', '{"value":{"backend":"local","external_id":"sub_06631f605e89dd8864defd64f2","status":"ACTIVE","vendor_status":"ACTIVE","customer":{"id":"7"},"option_id":{"plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f6058e803e2985c3704cf"},"lines":[{"id":"sub_06631f605e89dd8864defd64f2_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-03-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","period":2,"trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":1,"skipping":{"allowed":true,"max":3},"skipped_cycles":1,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","last_payment_status":"SUCCEEDED","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}', '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.claims VALUES ('local', 'key:writer', 'key-5', 'pb_61f8fc8f1f6273911f271151bf7a84ad', 'cartCreate', NULL, '44ffe1aa0ed11de978af9de2ba04defdff358097147c2953060cbbc399cd51c0', '{"value":{"backend":"local","id":"cart_e62919fad337f3f3aad9e270121e2fc4","lines":[{"id":"cart_e62919fad337f3f3aad9e270121e2fc4_1","product_id":"1001","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"option":{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f6058e803e2985c3704cf","external_id":"opt_06631f6058e803e2985c3704cf","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}}]},"warnings":[],"problems":[]}', '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.claims VALUES ('local', 'key:writer', 'key-0', 'pb_095578012162bcefb3115f848732ea3f', 'subscriptionPlanCreate', NULL, '3afd90e34799665267bb8923199ec9dc6d6be9b015f6cd84ba4d2f5b1e6cb240', '{"value":{"name":"Mensual ñ","description":"All of it","is_default":true,"options":[{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f6058e803e2985c3704cf","external_id":"opt_06631f6058e803e2985c3704cf","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}],"products":[{"product_id":"1001"}],"backend":"local","external_id":"plan_06631f6058e7d07ef3bda885cf","product_count":1,"subscriber_count":0,"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}', '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.claims VALUES ('supercycle', 'key:writer', 'key-6', 'pb_88a242cc88fecb690dbad0a1e329ff78', 'subscriptionPlanCreate', NULL, 'e1d6bf246ef1527d00770aa4b8cc634b6b8e1229b3d7ca06782c6f4c8382cdca', '{"value":{"name":"Coffee club","options":[{"billing_interval":{"count":1,"unit":"MONTH"},"price":{"amount":"20.00","currency_code":"USD"},"backend":"supercycle","plan_id":"1001","key":"9007199254740994","external_id":"9007199254740994","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}],"products":[{"product_id":"1001"}],"backend":"supercycle","external_id":"1001","product_count":1,"recorded_at":"2027-01-15T12:00:00Z","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z","raw":"eyJpZCI6OTAwNzE5OTI1NDc0MDk5Mywic3RhdHVzIjoiZW5hYmxlZCIsIm9wdGlvbnMiOlt7ImlkIjo5MDA3MTk5MjU0NzQwOTk0LCJuYW1lIjoiRXZlcnkgbW9udGgiLCJyZWN1cnJpbmdQcmljZUNlbnRzIjoyMDAwLCJjaGVja291dFByaWNlQ2VudHMiOjIwMDAsImJpbGxpbmdJbnRlcnZhbCI6IjEubW9udGgiLCJtaW5pbXVtVGVybSI6IjAubW9udGgiLCJ2YXJpYW50QXBwbGljYXRpb25UeXBlIjoiYWxsIiwibWFya2V0QXBwbGljYXRpb25UeXBlIjoiYWxsIiwiY29uZGl0aW9uQXBwbGljYXRpb25UeXBlIjoiYWxsIiwiY3JlYXRlZEF0IjoiMjAyNy0wMS0xNVQxMjowMDowMC4wMDBaIiwidXBkYXRlZEF0IjoiMjAyNy0wMS0xNVQxMjowMDowMC4wMDBaIn1dLCJjcmVhdGVkQXQiOiIyMDI3LTAxLTE1VDEyOjAwOjAwLjAwMFoiLCJ1cGRhdGVkQXQiOiIyMDI3LTAxLTE1VDEyOjAwOjAwLjAwMFoifQ=="},"warnings":[],"problems":[]}', '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.claims VALUES ('confio', 'key:writer', 'key-7', 'pb_f87d4ae816b90206e6e3ade62cf2bd40', 'subscriptionPlanCreate', NULL, '7c5c0a90dbfa7be48da13d68e5e61a9e1ddb133acf2164aa71acddd0f90e7b56', '{"value":{"name":"Coffee club","options":[{"billing_interval":{"count":1,"unit":"MONTH"},"price":{"amount":"20.00","currency_code":"USD"},"backend":"confio","plan_id":"01SANDB0X00000000000000001","key":"01SANDB0X00000000000000001","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}],"products":[{"product_id":"1001"}],"backend":"confio","external_id":"01SANDB0X00000000000000001","product_count":1,"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z","raw":"eyJuYW1lIjoic3RvcmVzLzAxU0FOREIwWFNUMFJFMDAwMDAwMDAwMDAwL3N1YnNjcmlwdGlvbi1wbGFucy8wMVNBTkRCMFgwMDAwMDAwMDAwMDAwMDAwMSIsImRpc3BsYXlOYW1lIjoiQ29mZmVlIGNsdWIiLCJhbW91bnRDZW50cyI6MjAwMCwiY3VycmVuY3lDb2RlIjoiVVNEIiwiYmlsbGluZ0N5Y2xlRnJlcXVlbmN5IjoiTU9OVEhMWSIsImJpbGxpbmdDeWNsZUludGVydmFsIjoxLCJ0cmlhbFBlcmlvZERheXMiOjAsInN0YXR1cyI6IkFDVElWRSIsImNyZWF0ZVRpbWUiOiIyMDI3LTAxLTE1VDEyOjAwOjAwLjAwMFoiLCJ1cGRhdGVUaW1lIjoiMjAyNy0wMS0xNVQxMjowMDowMC4wMDBaIn0="},"warnings":[],"problems":[]}', '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.claims VALUES ('confio', 'key:writer', 'key-8', 'pb_a54f036e459dd95f54f33063e426f938', 'subscriptionPlanCreate', NULL, '790d82693b99b363ecca9110b5e863e33e04f5ee177864c40b10256b48de080d', NULL, '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.local_carts VALUES ('cart_e62919fad337f3f3aad9e270121e2fc4', 'local', 'sub_06631f60672e8b8f32c045490e', '2027-01-15 12:00:00+00', '{"customer":{"id":"7","email":"first@example.com"},"lines":[{"product_id":"1001","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"option_id":{"plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f6058e803e2985c3704cf"}}],"delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"}}');
INSERT INTO public.local_contracts VALUES ('sub_06631f605e89dd8864defd64f2', 'local', 'ACTIVE', '7', 'plan_06631f6058e7d07ef3bda885cf', '2027-03-31 12:00:00+00', 2, '{"backend":"local","external_id":"sub_06631f605e89dd8864defd64f2","status":"ACTIVE","vendor_status":"ACTIVE","customer":{"id":"7"},"option_id":{"plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f6058e803e2985c3704cf"},"lines":[{"id":"sub_06631f605e89dd8864defd64f2_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-03-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","period":2,"trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":1,"skipping":{"allowed":true,"max":3},"skipped_cycles":1,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","last_payment_status":"SUCCEEDED","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}');
INSERT INTO public.local_contracts VALUES ('sub_06631f605fac43cf17a43d409c', 'local', 'CANCELLED', '7', 'plan_06631f6058e7d07ef3bda885cf', NULL, 1, '{"backend":"local","external_id":"sub_06631f605fac43cf17a43d409c","status":"CANCELLED","vendor_status":"CANCELLED","customer":{"id":"7"},"option_id":{"plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f6058e803e2985c3704cf"},"lines":[{"id":"sub_06631f605fac43cf17a43d409c_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"cancellation_reason":"Moved","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z","cancelled_at":"2027-01-15T12:00:00Z"}');
INSERT INTO public.local_contracts VALUES ('sub_06631f60672e8b8f32c045490e', 'local', 'TRIALING', '7', 'plan_06631f6058e7d07ef3bda885cf', '2027-01-31 12:00:00+00', 1, '{"backend":"local","external_id":"sub_06631f60672e8b8f32c045490e","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7","email":"first@example.com"},"option_id":{"plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f6058e803e2985c3704cf"},"lines":[{"id":"sub_06631f60672e8b8f32c045490e_1","product_id":"1001","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"allow_address_change":true,"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}');
INSERT INTO public.local_default_plans VALUES ('local', 'plan_06631f6058e7d07ef3bda885cf');
INSERT INTO public.local_plan_products VALUES ('1001', 'local', '', 'plan_06631f6058e7d07ef3bda885cf');
INSERT INTO public.local_plans VALUES ('plan_06631f6058e7d07ef3bda885cf', 'local', 'ACTIVE', 2, '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00', 'mensual ñ', 'mensual ñ', 'Mensual ñ', 'All of it', '[{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f6058e803e2985c3704cf","external_id":"opt_06631f6058e803e2985c3704cf","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},{"billing_interval":{"count":1,"unit":"MONTH"},"backend":"local","plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f605c8c925f4594c75147","external_id":"opt_06631f605c8c925f4594c75147","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}]', '[{"product_id":"1001"}]');
INSERT INTO public.local_tags VALUES ('local', 'pb_095578012162bcefb3115f848732ea3f', '2027-01-15 12:00:00+00', '{"value":{"name":"Mensual ñ","description":"All of it","is_default":true,"options":[{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f6058e803e2985c3704cf","external_id":"opt_06631f6058e803e2985c3704cf","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}],"products":[{"product_id":"1001"}],"backend":"local","external_id":"plan_06631f6058e7d07ef3bda885cf","product_count":1,"subscriber_count":0,"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO public.local_tags VALUES ('local', 'pb_8739841fe81d4a76678413f8630bb0f9', '2027-01-15 12:00:00+00', '{"value":{"billing_interval":{"count":1,"unit":"MONTH"},"backend":"local","plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f605c8c925f4594c75147","external_id":"opt_06631f605c8c925f4594c75147","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO public.local_tags VALUES ('local', 'pb_b4c445fd6278b2fb470cd28adbfcb57e', '2027-01-15 12:00:00+00', '{"value":{"backend":"local","external_id":"sub_06631f605e89dd8864defd64f2","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7"},"option_id":{"plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f6058e803e2985c3704cf"},"lines":[{"id":"sub_06631f605e89dd8864defd64f2_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO public.local_tags VALUES ('local', 'pb_0a605206f182cb09f86a4d65af3d5c60', '2027-01-15 12:00:00+00', '{"value":{"backend":"local","external_id":"sub_06631f605fac43cf17a43d409c","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7"},"option_id":{"plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f6058e803e2985c3704cf"},"lines":[{"id":"sub_06631f605fac43cf17a43d409c_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO public.local_tags VALUES ('local', 'pb_c158b27b547a10838ecc206254f97e1f', '2027-01-15 12:00:00+00', '{"value":{"backend":"local","external_id":"sub_06631f605e89dd8864defd64f2","status":"ACTIVE","vendor_status":"ACTIVE","customer":{"id":"7"},"option_id":{"plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f6058e803e2985c3704cf"},"lines":[{"id":"sub_06631f605e89dd8864defd64f2_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-03-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","period":2,"trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":1,"skipping":{"allowed":true,"max":3},"skipped_cycles":1,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","last_payment_status":"SUCCEEDED","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO public.local_tags VALUES ('local', 'pb_61f8fc8f1f6273911f271151bf7a84ad', '2027-01-15 12:00:00+00', '{"value":{"backend":"local","id":"cart_e62919fad337f3f3aad9e270121e2fc4","lines":[{"id":"cart_e62919fad337f3f3aad9e270121e2fc4_1","product_id":"1001","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"option":{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_06631f6058e7d07ef3bda885cf","key":"opt_06631f6058e803e2985c3704cf","external_id":"opt_06631f6058e803e2985c3704cf","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}}]},"warnings":[],"problems":[]}');
INSERT INTO public.planbridge_version VALUES ('0002');
INSERT INTO public.product_links VALUES ('confio', '01SANDB0X00000000000000001', '1001', '', NULL);
INSERT INTO public.records VALUES ('supercycle', '1001', '{"name":"Coffee club","recorded_at":"2027-01-15T12:00:00Z","written_at":"2027-01-15T12:00:00Z","method":{"id":9007199254740993,"status":"enabled","options":[{"id":9007199254740994,"name":"Every month","recurringPriceCents":2000,"checkoutPriceCents":2000,"billingInterval":"1.month","minimumTerm":"0.month","variantApplicationType":"all","marketApplicationType":"all","conditionApplicationType":"all","createdAt":"2027-01-15T12:00:00.000Z","updatedAt":"2027-01-15T12:00:00.000Z"}],"createdAt":"2027-01-15T12:00:00.000Z","updatedAt":"2027-01-15T12:00:00.000Z"}}');
ALTER TABLE ONLY public.cache_epochs
    ADD CONSTRAINT cache_epochs_pkey PRIMARY KEY (backend);
ALTER TABLE ONLY public.claims
    ADD CONSTRAINT claims_pkey PRIMARY KEY (backend, caller, key);
ALTER TABLE ONLY public.claims
    ADD CONSTRAINT claims_tag_key UNIQUE (tag);
ALTER TABLE ONLY public.local_carts
    ADD CONSTRAINT local_carts_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.local_contracts
    ADD CONSTRAINT local_contracts_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.local_default_plans
    ADD CONSTRAINT local_default_plans_pkey PRIMARY KEY (backend);
ALTER TABLE ONLY public.local_plan_products
    ADD CONSTRAINT local_plan_products_pkey PRIMARY KEY (product_id, backend, variant_id, plan_id);
ALTER TABLE ONLY public.local_plans
    ADD CONSTRAINT local_plans_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.local_tags
    ADD CONSTRAINT local_tags_pkey PRIMARY KEY (backend, tag);
ALTER TABLE ONLY public.locks
    ADD CONSTRAINT locks_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.planbridge_version
    ADD CONSTRAINT planbridge_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.product_links
    ADD CONSTRAINT product_links_pkey PRIMARY KEY (backend, plan_id, product_id, variant_id);
ALTER TABLE ONLY public.records
    ADD CONSTRAINT records_pkey PRIMARY KEY (backend, key);
CREATE INDEX ix_claims_lease_until ON public.claims USING btree (lease_until);
CREATE INDEX ix_local_contracts_backend ON public.local_contracts USING btree (backend, id);
CREATE INDEX ix_local_contracts_customer ON public.local_contracts USING btree (backend, customer_id, id);
CREATE INDEX ix_local_contracts_due ON public.local_contracts USING btree (backend, due_at, id);
CREATE INDEX ix_local_contracts_plan ON public.local_contracts USING btree (plan_id, id);
CREATE INDEX ix_local_contracts_status ON public.local_contracts USING btree (backend, status, id);
CREATE INDEX ix_local_plan_products_plan ON public.local_plan_products USING btree (plan_id);
CREATE INDEX ix_local_plans_backend ON public.local_plans USING btree (backend, id);
CREATE INDEX ix_local_plans_created ON public.local_plans USING btree (backend, created_at, id);
CREATE INDEX ix_local_plans_name ON public.local_plans USING btree (backend, sort_name, id);
CREATE INDEX ix_local_plans_status ON public.local_plans USING btree (backend, status, id);
CREATE INDEX ix_local_plans_updated ON public.local_plans USING btree (backend, updated_at, id);
CREATE INDEX ix_local_tags_created ON public.local_tags USING btree (backend, created_at);
CREATE INDEX ix_product_links_product ON public.product_links USING btree (backend, product_id);
ALTER TABLE ONLY public.local_carts
    ADD CONSTRAINT local_carts_contract_id_fkey FOREIGN KEY (contract_id) REFERENCES public.local_contracts(id);
ALTER TABLE ONLY public.local_contracts
    ADD CONSTRAINT local_contracts_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES public.local_plans(id);
ALTER TABLE ONLY public.local_default_plans
    ADD CONSTRAINT local_default_plans_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES public.local_plans(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.local_plan_products
    ADD CONSTRAINT local_plan_products_plan_id_fkey FOREIGN KEY (plan_id) REFERENCES public.local_plans(id) ON DELETE CASCADE;
