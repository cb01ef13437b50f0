CREATE TABLE ant (id integer, k bigint NOT NULL, n bigint, p numeric, s varchar(10), PRIMARY KEY (id));
INSERT INTO ant VALUES (0, '1', '2', '0.2', NULL), (1, '-1', '2', NULL, '€');
CREATE TABLE bee (code text, k integer, n smallint NOT NULL, p numeric, s text NOT NULL, w double precision, PRIMARY KEY (code));
INSERT INTO bee VALUES ('a', '0', '-1', '2.00', 'a', '0.5'), ('b', '2', '5', NULL, 'B', '0');
CREATE TABLE "Cat Box" (id integer, k bigint NOT NULL, n smallint, p numeric(6, 2), "group" varchar(10), w double precision, d date NOT NULL, PRIMARY KEY (id));
INSERT INTO "Cat Box" VALUES (0, '3', '2', '2.00', 'it''s', '2', '2024-01-31'), (1, '2', '3', '1.5', '', '1', '2023-12-31'), (2, '2', '2', '12.25', 'B', '-1.25', '2024-02-29');

-- @players ant, bee, "Cat Box"
-- @value c1
WITH RECURSIVE walk2 (c1, c2) AS (SELECT a.k::bigint, 0 FROM bee a UNION SELECT b.id::bigint, r.c2 FROM walk2 r JOIN "Cat Box" b ON b.k = r.c1)
SELECT t1.c1 AS c1 FROM walk2 t1 WHERE ((t1.c1, t1.c2) <> ((SELECT count(*) FROM (SELECT t4.c1 AS c1, t7.p AS c2 FROM (SELECT t5.c2 AS c1, coalesce(t5.c2, (t5.c2 + t5.c2)) AS c2 FROM walk2 t5) t4 JOIN ant t6 ON t4.c1 = t6.id FULL JOIN ant t7 ON t6.k = t7.n) t3 WHERE t3.c1 = t1.c1), 0) OR t1.c1 >= 1)
