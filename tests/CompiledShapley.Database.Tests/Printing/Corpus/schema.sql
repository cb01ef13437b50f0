CREATE TYPE mood AS ENUM ('sad', 'ok', 'happy');
CREATE TABLE num (id integer PRIMARY KEY, g integer, s smallint, i integer, j integer, b bigint, n numeric(8, 2), m numeric(15, 4), u numeric, w numeric(30, 10), r real, d double precision);
INSERT INTO num VALUES
    (1, 1, 7, 7, 2, 9000000000, 0.10, 12345678901.2345, 0.1, 12345678901234.0123456789, 0.1, 0.1),
    (2, 1, -7, -7, 2, -9000000001, 0.20, -0.0005, 2.5, -0.0000000001, 2.5, 2.5),
    (3, 1, 300, 100000, 0, 3, 0.30, 3, -2.5, 3, -2.5, -2.5),
    (4, 2, 0, 0, -3, 0, -2.50, 0, 0, 0, 0, 0),
    (5, 2, 1, 1, 3, 1, 999999.99, 1.5, 1234.56789, 1.5, 3.5, 1234.56789),
    (6, 2, 2, 5, -2, 5, 1.005, 0.6, 1.005, 0.6, 0.25, 1.005),
    (7, NULL, 2, 5, 5, 7, 2.50, 2.5, 7, 2.5, 7, 0.5),
    (8, 3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE str (id integer PRIMARY KEY, g integer, t text, p text, v varchar(8), c char(5), i integer, e mood, x uuid, y bytea, f boolean);
INSERT INTO str VALUES
    (1, 1, 'abc', 'b', 'abc', 'abc', 2, 'happy', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', 'abc', true),
    (2, 1, 'abc  ', 'a%', 'abc  ', 'abc  ', 0, 'sad', '00000000-0000-0000-0000-000000000001', 'z', false),
    (3, 1, '', '', '', '', -1, 'ok', 'ffffffff-ffff-4fff-bfff-ffffffffffff', '', true),
    (4, 2, 'Hello, World 42', 'o', 'ABC', 'Ab', 5, 'ok', '7fffffff-0000-0000-0000-000000000000', 'a', true),
    (5, 2, 'straße École ñ', '_', 'é', 'é', 1, 'sad', '80000000-0000-0000-0000-000000000000', 'b', NULL),
    (6, 2, '50% a_b c\d', '%\%%', ' 12 ', ' a', 3, NULL, NULL, NULL, false),
    (7, NULL, 'it''s {x} $1
two', '.', 'b', 'abcde', -3, 'happy', NULL, NULL, false),
    (8, 3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE moment (id integer PRIMARY KEY, g integer, d date, e date, ts timestamp, tz timestamptz, tm time, iv interval, i integer);
INSERT INTO moment VALUES
    (1, 1, '2024-01-31', '2023-03-01', '2024-01-31 13:45:07.25', '2024-03-10 07:30:00+00', '13:45:07', '1 day 02:00:00', 1),
    (2, 1, '2024-02-29', '2024-02-29', '2024-02-29 00:00:00', '2024-02-29 00:00:00+00', '00:00:00', '1 month', -2),
    (3, 1, '2021-01-03', '2024-12-30', '1999-12-31 23:59:59.999999', '1999-12-31 23:59:59+02', '23:59:59.5', '14 months 3 days', 30),
    (4, 2, '1969-07-20', '2000-01-01', '1969-07-20 20:17:40.5', '2021-06-01 12:00:00-07', '06:00:00', '-3 days', 0),
    (5, 2, '2000-12-31', '2001-01-01', '2024-12-30 12:00:00', '2024-11-03 06:30:00+00', '12:00:00', '30 days', 7),
    (6, 3, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE bag (id integer PRIMARY KEY, i integer, t text, a integer[], ta text[], na numeric(6, 2)[], js jsonb);
INSERT INTO bag VALUES
    (1, 2, 'a', ARRAY[1, 2, 3], ARRAY['a', 'b c'], ARRAY[1.5, 2.25], '{"a": 1, "b": {"c": "x"}, "n": 2.50, "l": [1, 2], "z": null, "t": true}'),
    (2, 5, 'z', ARRAY[2, NULL], ARRAY['', NULL, 'x"y'], ARRAY[2.0], '{"a": 7, "l": [], "b": "s"}'),
    (3, 0, 'b', CAST(ARRAY[] AS integer[]), CAST(ARRAY[] AS text[]), NULL, '[1, "a", {"a": 2}]'),
    (4, NULL, NULL, ARRAY[4], ARRAY['a'], NULL, '{}'),
    (5, -1, 'l', NULL, NULL, NULL, NULL);
CREATE TABLE a (id integer PRIMARY KEY, k integer, x integer, "Name" text, "select" numeric(6, 2));
INSERT INTO a VALUES (1, 1, 10, 'p', 1.5), (2, 1, 20, 'q', 2.25), (3, 2, 20, 'p', NULL), (4, NULL, 5, NULL, 0.1), (5, 4, NULL, 'r', 3);
CREATE TABLE "B b" (id integer PRIMARY KEY, k integer, y integer, "qualify" text);
INSERT INTO "B b" VALUES (1, 1, 10, 'p'), (2, 2, NULL, 'q'), (3, 2, 20, 'q'), (4, NULL, 7, NULL), (5, 3, 20, 'r');
CREATE VIEW b AS SELECT id, k, y, "qualify" AS q FROM "B b";
