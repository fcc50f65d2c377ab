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
INSERT INTO public.claims VALUES ('local', 'key:writer', 'key-1', 'pb_09aae0456b93fcbde9e635a9aeb6224d', 'planOptionCreate', 'plan_066320414d69bbd5875ac67807', '8e858bc692c6452006c2605b51d9adc2ff5cfd637fadd331b6e0cc3a724fc99e', '{"value":{"billing_interval":{"count":1,"unit":"MONTH"},"backend":"local","plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414e750709555d99ab46","external_id":"opt_066320414e750709555d99ab46","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}', '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.claims VALUES ('local', 'key:writer', 'key-2', 'pb_07d12fd63d22b885e5277980e717a559', 'subscriptionContractCreate', NULL, '59d274e43af2912376c6a1c4a3ed24c5579e65f452244bd0e0f4e1b58a22a336', '{"value":{"backend":"local","external_id":"sub_066320414f378544b84e570ae6","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7"},"option_id":{"plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414d69f2205c7e16dc8c"},"lines":[{"id":"sub_066320414f378544b84e570ae6_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}', '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.claims VALUES ('local', 'key:writer', 'key-3', 'pb_9db52ed9a37a4bcb7665d084d23ab4d5', 'subscriptionContractCreate', NULL, '59d274e43af2912376c6a1c4a3ed24c5579e65f452244bd0e0f4e1b58a22a336', '{"value":{"backend":"local","external_id":"sub_066320414fa7cf4ac140ad0501","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7"},"option_id":{"plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414d69f2205c7e16dc8c"},"lines":[{"id":"sub_066320414fa7cf4ac140ad0501_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}', '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.claims VALUES ('local', 'key:writer', 'key-4', 'pb_a37b40fc75c8a4cab2eabbab1ae98280', 'subscriptionContractSkip', 'sub_066320414f378544b84e570ae6', 'cb22fa00f3b8a45ee2eaabb2d36a5f9e5d581a5d6be3914ca38399984b3f9065', '{"value":{"backend":"local","external_id":"sub_066320414f378544b84e570ae6","status":"ACTIVE","vendor_status":"ACTIVE","customer":{"id":"7"},"option_id":{"plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414d69f2205c7e16dc8c"},"lines":[{"id":"sub_066320414f378544b84e570ae6_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-03-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","period":2,"trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":1,"skipping":{"allowed":true,"max":3},"skipped_cycles":1,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","last_payment_status":"SUCCEEDED","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}', '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.claims VALUES ('local', 'key:writer', 'key-5', 'pb_fe71816b7263e27b7ac97a73c2d22967', 'cartCreate', NULL, '6a955e425c5e254bee5f13110357b6aac9973e048b429a52ef821e2cc3d8e3a4', '{"value":{"backend":"local","id":"cart_65b20659b27dc63ea4c226acebfdc818","lines":[{"id":"cart_65b20659b27dc63ea4c226acebfdc818_1","product_id":"1001","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"option":{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414d69f2205c7e16dc8c","external_id":"opt_066320414d69f2205c7e16dc8c","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}}]},"warnings":[],"problems":[]}', '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.claims VALUES ('local', 'key:writer', 'key-0', 'pb_a4bdb15bc051c15d4a70135f33264689', 'subscriptionPlanCreate', NULL, '8ad6a1840d9fb40e1761d659d326d45f64c2c79b9f51e55cbaf745ae9e6e9975', '{"value":{"name":"Mensual ñ","description":"All of it","is_default":true,"options":[{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414d69f2205c7e16dc8c","external_id":"opt_066320414d69f2205c7e16dc8c","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}],"products":[{"product_id":"1001"}],"backend":"local","external_id":"plan_066320414d69bbd5875ac67807","product_count":1,"subscriber_count":0,"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}', '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.claims VALUES ('supercycle', 'key:writer', 'key-6', 'pb_c4fa8f34c467bc8cad4d0e00c3d080f1', 'subscriptionPlanCreate', NULL, '936078dcd118ea259b3ca18f016ef1b577c306c18b33037932993ad633cf4341', '{"value":{"name":"Coffee club","options":[{"billing_interval":{"count":1,"unit":"MONTH"},"price":{"amount":"20.00","currency_code":"USD"},"backend":"supercycle","plan_id":"1001","key":"9007199254740994","external_id":"9007199254740994","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}],"products":[{"product_id":"1001"}],"backend":"supercycle","external_id":"1001","product_count":1,"recorded_at":"2027-01-15T12:00:00Z","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z","raw":"eyJpZCI6OTAwNzE5OTI1NDc0MDk5Mywic3RhdHVzIjoiZW5hYmxlZCIsIm9wdGlvbnMiOlt7ImlkIjo5MDA3MTk5MjU0NzQwOTk0LCJuYW1lIjoiRXZlcnkgbW9udGgiLCJyZWN1cnJpbmdQcmljZUNlbnRzIjoyMDAwLCJjaGVja291dFByaWNlQ2VudHMiOjIwMDAsImJpbGxpbmdJbnRlcnZhbCI6IjEubW9udGgiLCJtaW5pbXVtVGVybSI6IjAubW9udGgiLCJ2YXJpYW50QXBwbGljYXRpb25UeXBlIjoiYWxsIiwibWFya2V0QXBwbGljYXRpb25UeXBlIjoiYWxsIiwiY29uZGl0aW9uQXBwbGljYXRpb25UeXBlIjoiYWxsIiwiY3JlYXRlZEF0IjoiMjAyNy0wMS0xNVQxMjowMDowMC4wMDBaIiwidXBkYXRlZEF0IjoiMjAyNy0wMS0xNVQxMjowMDowMC4wMDBaIn1dLCJjcmVhdGVkQXQiOiIyMDI3LTAxLTE1VDEyOjAwOjAwLjAwMFoiLCJ1cGRhdGVkQXQiOiIyMDI3LTAxLTE1VDEyOjAwOjAwLjAwMFoifQ=="},"warnings":[],"problems":[]}', '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.claims VALUES ('confio', 'key:writer', 'key-7', 'pb_3c72408a94b2438ecf233b2032683c08', 'subscriptionPlanCreate', NULL, '2eb7ad1e3eb3aebb0ffa6165ac9e9c957fed3add72d0946ffd9ece5802926c08', '{"value":{"name":"Coffee club","options":[{"billing_interval":{"count":1,"unit":"MONTH"},"price":{"amount":"20.00","currency_code":"USD"},"backend":"confio","plan_id":"01SANDB0X00000000000000001","key":"01SANDB0X00000000000000001","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}],"products":[{"product_id":"1001"}],"backend":"confio","external_id":"01SANDB0X00000000000000001","product_count":1,"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z","raw":"eyJuYW1lIjoic3RvcmVzLzAxU0FOREIwWFNUMFJFMDAwMDAwMDAwMDAwL3N1YnNjcmlwdGlvbi1wbGFucy8wMVNBTkRCMFgwMDAwMDAwMDAwMDAwMDAwMSIsImRpc3BsYXlOYW1lIjoiQ29mZmVlIGNsdWIiLCJhbW91bnRDZW50cyI6MjAwMCwiY3VycmVuY3lDb2RlIjoiVVNEIiwiYmlsbGluZ0N5Y2xlRnJlcXVlbmN5IjoiTU9OVEhMWSIsImJpbGxpbmdDeWNsZUludGVydmFsIjoxLCJ0cmlhbFBlcmlvZERheXMiOjAsInN0YXR1cyI6IkFDVElWRSIsImNyZWF0ZVRpbWUiOiIyMDI3LTAxLTE1VDEyOjAwOjAwLjAwMFoiLCJ1cGRhdGVUaW1lIjoiMjAyNy0wMS0xNVQxMjowMDowMC4wMDBaIn0="},"warnings":[],"problems":[]}', '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.claims VALUES ('confio', 'key:writer', 'key-8', 'pb_df1b185e7d42ec6005fba7de1bad6aca', 'subscriptionPlanCreate', NULL, '656748d1c2c8a9ada73734f8fda556eae13b6a735591ef2603039499ac8e3b76', NULL, '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00');
INSERT INTO public.local_carts VALUES ('cart_65b20659b27dc63ea4c226acebfdc818', 'local', 'sub_0663204151b342230fe6600152', '2027-01-15 12:00:00+00', '{"customer":{"id":"7","email":"first@example.com"},"lines":[{"product_id":"1001","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"option_id":{"plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414d69f2205c7e16dc8c"}}],"delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"}}');
INSERT INTO public.local_contracts VALUES ('sub_066320414f378544b84e570ae6', 'local', 'ACTIVE', '7', 'plan_066320414d69bbd5875ac67807', '2027-03-31 12:00:00+00', 2, '{"backend":"local","external_id":"sub_066320414f378544b84e570ae6","status":"ACTIVE","vendor_status":"ACTIVE","customer":{"id":"7"},"option_id":{"plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414d69f2205c7e16dc8c"},"lines":[{"id":"sub_066320414f378544b84e570ae6_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-03-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","period":2,"trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":1,"skipping":{"allowed":true,"max":3},"skipped_cycles":1,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","last_payment_status":"SUCCEEDED","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}');
INSERT INTO public.local_contracts VALUES ('sub_066320414fa7cf4ac140ad0501', 'local', 'CANCELLED', '7', 'plan_066320414d69bbd5875ac67807', NULL, 1, '{"backend":"local","external_id":"sub_066320414fa7cf4ac140ad0501","status":"CANCELLED","vendor_status":"CANCELLED","customer":{"id":"7"},"option_id":{"plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414d69f2205c7e16dc8c"},"lines":[{"id":"sub_066320414fa7cf4ac140ad0501_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"cancellation_reason":"Moved","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z","cancelled_at":"2027-01-15T12:00:00Z"}');
INSERT INTO public.local_contracts VALUES ('sub_0663204151b342230fe6600152', 'local', 'TRIALING', '7', 'plan_066320414d69bbd5875ac67807', '2027-01-31 12:00:00+00', 1, '{"backend":"local","external_id":"sub_0663204151b342230fe6600152","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7","email":"first@example.com"},"option_id":{"plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414d69f2205c7e16dc8c"},"lines":[{"id":"sub_0663204151b342230fe6600152_1","product_id":"1001","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"allow_address_change":true,"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}');
INSERT INTO public.local_default_plans VALUES ('local', 'plan_066320414d69bbd5875ac67807');
INSERT INTO public.local_plan_products VALUES ('1001', 'local', '', 'plan_066320414d69bbd5875ac67807');
INSERT INTO public.local_plans VALUES ('plan_066320414d69bbd5875ac67807', 'local', 'ACTIVE', 2, '2027-01-15 12:00:00+00', '2027-01-15 12:00:00+00', 'mensual ñ', 'mensual ñ', 'Mensual ñ', 'All of it', '[{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414d69f2205c7e16dc8c","external_id":"opt_066320414d69f2205c7e16dc8c","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},{"billing_interval":{"count":1,"unit":"MONTH"},"backend":"local","plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414e750709555d99ab46","external_id":"opt_066320414e750709555d99ab46","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}]', '[{"product_id":"1001"}]');
INSERT INTO public.local_tags VALUES ('local', 'pb_a4bdb15bc051c15d4a70135f33264689', '2027-01-15 12:00:00+00', '{"value":{"name":"Mensual ñ","description":"All of it","is_default":true,"options":[{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414d69f2205c7e16dc8c","external_id":"opt_066320414d69f2205c7e16dc8c","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}],"products":[{"product_id":"1001"}],"backend":"local","external_id":"plan_066320414d69bbd5875ac67807","product_count":1,"subscriber_count":0,"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO public.local_tags VALUES ('local', 'pb_09aae0456b93fcbde9e635a9aeb6224d', '2027-01-15 12:00:00+00', '{"value":{"billing_interval":{"count":1,"unit":"MONTH"},"backend":"local","plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414e750709555d99ab46","external_id":"opt_066320414e750709555d99ab46","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO public.local_tags VALUES ('local', 'pb_07d12fd63d22b885e5277980e717a559', '2027-01-15 12:00:00+00', '{"value":{"backend":"local","external_id":"sub_066320414f378544b84e570ae6","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7"},"option_id":{"plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414d69f2205c7e16dc8c"},"lines":[{"id":"sub_066320414f378544b84e570ae6_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO public.local_tags VALUES ('local', 'pb_9db52ed9a37a4bcb7665d084d23ab4d5', '2027-01-15 12:00:00+00', '{"value":{"backend":"local","external_id":"sub_066320414fa7cf4ac140ad0501","status":"TRIALING","vendor_status":"TRIALING","customer":{"id":"7"},"option_id":{"plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414d69f2205c7e16dc8c"},"lines":[{"id":"sub_066320414fa7cf4ac140ad0501_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-01-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":0,"skipping":{"allowed":true,"max":3},"skipped_cycles":0,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO public.local_tags VALUES ('local', 'pb_a37b40fc75c8a4cab2eabbab1ae98280', '2027-01-15 12:00:00+00', '{"value":{"backend":"local","external_id":"sub_066320414f378544b84e570ae6","status":"ACTIVE","vendor_status":"ACTIVE","customer":{"id":"7"},"option_id":{"plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414d69f2205c7e16dc8c"},"lines":[{"id":"sub_066320414f378544b84e570ae6_1","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}]}],"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"next_billing_at":"2027-03-31T12:00:00Z","anchor":"2027-01-31T12:00:00Z","period":2,"trial_ends_at":"2027-01-31T12:00:00Z","min_cycles":2,"max_cycles":24,"minimum_term_ends_at":"2027-02-28T12:00:00Z","completed_cycles":1,"skipping":{"allowed":true,"max":3},"skipped_cycles":1,"currency_code":"USD","delivery_address":{"address1":"12 Alder Row","city":"Springfield","country_code":"US"},"delivery_price":{"amount":"4.00","currency_code":"USD"},"allow_address_change":true,"payment_method_id":"pm_1","last_payment_status":"SUCCEEDED","attributes":[{"key":"gift","value":"yes"}],"created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"},"warnings":[],"problems":[]}');
INSERT INTO public.local_tags VALUES ('local', 'pb_fe71816b7263e27b7ac97a73c2d22967', '2027-01-15 12:00:00+00', '{"value":{"backend":"local","id":"cart_65b20659b27dc63ea4c226acebfdc818","lines":[{"id":"cart_65b20659b27dc63ea4c226acebfdc818_1","product_id":"1001","variant_id":"2001","unit_price":{"amount":"19.99","currency_code":"USD"},"option":{"billing_interval":{"count":1,"unit":"MONTH"},"delivery_interval":{"count":2,"unit":"WEEK"},"price":{"amount":"19.99","currency_code":"USD"},"first_price":{"amount":"1.00","currency_code":"USD"},"discounts":[{"type":"PERCENTAGE","value":"12.5","after_cycle":1}],"trial":{"count":16,"unit":"DAY"},"min_cycles":2,"max_cycles":24,"minimum_term":{"count":1,"unit":"MONTH"},"skipping":{"allowed":true,"max":3},"volume":{"interval":{"count":1,"unit":"MONTH"},"split":true},"variants":{"ids":["2001"]},"markets":{"all":true},"deposit_variant_id":"2005","backend":"local","plan_id":"plan_066320414d69bbd5875ac67807","key":"opt_066320414d69f2205c7e16dc8c","external_id":"opt_066320414d69f2205c7e16dc8c","created_at":"2027-01-15T12:00:00Z","updated_at":"2027-01-15T12:00:00Z"}}]},"warnings":[],"problems":[]}');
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
