CREATE EXTENSION citext;
CREATE EXTENSION hstore;
CREATE COLLATION anycase (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE DOMAIN caseless AS text COLLATE anycase;
CREATE TABLE spelled (id integer PRIMARY KEY, ci citext, nd text COLLATE anycase, dom caseless, en text COLLATE "en-x-icu", tr text COLLATE "tr-x-icu", c text COLLATE "C", t text, h hstore, j jsonb);
INSERT INTO spelled VALUES (1, 'Otter', 'Otter', 'Otter', 'b', 'I', 'Éa', 'otter', 'a=>1', '{"a": {"b": 1}}'), (2, 'OTTER', 'OTTER', 'OTTER', 'B', 'i', 'éA', 'OTTER', '"a"=>"1"', '{"a": [5]}'), (3, 'lynx', 'lynx', 'lynx', 'Straße', 'x', 'z', 'Lynx', NULL, NULL), (4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE held (id integer PRIMARY KEY, m money, n integer, r int4range, loose int4range, hollow int4range, nr numrange, ts tsrange, ip inet, mac macaddr, tz timetz, bits varbit);
INSERT INTO held VALUES (1, '1200.55', 2, '[1,4)', '[1,3]', '[3,3)', '[1.5,2]', '["2024-01-01 00:00:00",)', '10.0.0.1', '08:00:2b:01:02:03', '10:00:00+02', '101'), (2, '-0.05', 7, '[1,4)', '[1,4)', 'empty', '[1.5,2]', 'empty', '2001:db8::1', '08:00:2b:01:02:03', '08:00:00+00', '101'), (3, '3', -4, '(,)', 'empty', NULL, '(,0.5)', NULL, '9.0.0.0/8', NULL, NULL, ''), (4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
