CREATE TYPE mood AS ENUM ('sad', 'fine', 'glad');
CREATE TYPE pair AS (a integer, b text);
CREATE DOMAIN price AS numeric(8, 2) CHECK (VALUE >= 0);
CREATE TABLE kinds (
    id integer PRIMARY KEY, s smallint, i integer, l bigint, n numeric(8, 2), r real, d double precision, b boolean, t text, v varchar(8), c char(4),
    day date, tm time, ts timestamp, tz timestamptz, iv interval, u uuid, bytes bytea, j json, jb jsonb, m mood, ints integer[], texts text[],
    ip inet, span int4range, p pair, cost price);
CREATE TABLE team (id integer PRIMARY KEY, name text NOT NULL, city varchar(20), parent integer);
CREATE TABLE person (id bigint PRIMARY KEY, team integer, name text NOT NULL, pay numeric(8, 2) NOT NULL, hired date NOT NULL, "Left" boolean);
CREATE VIEW payroll (team, total) AS SELECT team, sum(pay) FROM person GROUP BY team;
CREATE RECURSIVE VIEW below (id, depth) AS SELECT id, 0 FROM team WHERE parent IS NULL UNION ALL SELECT t.id, depth + 1 FROM team t JOIN below b ON t.parent = b.id;
CREATE FUNCTION net(amount numeric, rate numeric) RETURNS numeric LANGUAGE sql AS 'SELECT amount * (1 - $2)';
CREATE FUNCTION label(x integer) RETURNS text LANGUAGE sql STRICT IMMUTABLE RETURN coalesce('#' || x, 'none');
CREATE FUNCTION rounded(x numeric) RETURNS integer LANGUAGE sql IMMUTABLE AS $$ SELECT x; $$;
CREATE FUNCTION headcount(id integer) RETURNS bigint LANGUAGE sql STABLE AS $$ SELECT count(*) FROM person WHERE team = headcount.id $$;
CREATE FUNCTION best_paid(integer) RETURNS text LANGUAGE sql STABLE BEGIN ATOMIC SELECT name FROM person WHERE team = $1 ORDER BY pay DESC, id; END;
CREATE FUNCTION members(wanted integer) RETURNS TABLE (who text, earns float8) LANGUAGE sql STABLE AS $$ SELECT name, pay FROM person WHERE team = wanted $$;
CREATE FUNCTION staff(wanted integer) RETURNS SETOF person LANGUAGE sql STABLE STRICT AS $$ SELECT * FROM person WHERE team IS NOT DISTINCT FROM wanted $$;
CREATE FUNCTION twice(x integer, OUT y bigint) LANGUAGE plpgsql IMMUTABLE AS $$ BEGIN y := 2 * x; END $$;
CREATE FUNCTION twice(x text, sep text DEFAULT '') RETURNS text LANGUAGE plpgsql IMMUTABLE AS $$ BEGIN RETURN x || sep || x; END $$;
CREATE AGGREGATE product(numeric) (SFUNC = numeric_mul, STYPE = numeric);

INSERT INTO kinds VALUES (
    1, 2, 3, 4, 5.25, 1.5, 2.5, true, 'Text ', 'var', 'ch', '2024-02-29', '10:30', '2024-02-29 10:30:01.5', '2024-02-29 10:30+00', '1 month 2 days',
    '00000000-0000-0000-0000-000000000001', 'ab', '{"a": [1, 2]}', '{"a": [1, 2], "b": "x"}', 'fine', '{1,2,3}', '{a,b}', '10.0.0.1', '[1,5)', (1, 'one'), 9.99);
INSERT INTO kinds (id) VALUES (2);
INSERT INTO team VALUES (1, 'Core', 'Oslo', NULL), (2, 'Web', NULL, 1), (3, 'Ops', 'Oslo', 1), (4, 'Lab', 'Rome', 2);
INSERT INTO person VALUES
    (1, 1, 'Ada', 100.50, '2020-01-15', false), (2, 1, 'Bo', 80, '2021-06-01', NULL), (3, 2, 'Cy', 80, '2021-06-01', true),
    (4, NULL, 'Di', 12.25, '2023-12-31', false), (7, 9, 'Web', 0, '2024-02-29', NULL);
