CREATE TABLE ant (id integer, k integer, n integer NOT NULL, p numeric(6, 2), "group" varchar(10), d date, f boolean, PRIMARY KEY (id));
INSERT INTO ant VALUES (0, '2', '1', NULL, NULL, '2024-01-31', 'true'), (1, '2', '1', NULL, NULL, '2024-01-31', 'true'), (2, '2', '0', '1.00', NULL, '2024-01-31', 'false');
CREATE TABLE "Cat Box" (id integer, k integer, "group" text NOT NULL, w double precision, f boolean NOT NULL, PRIMARY KEY (id));
INSERT INTO "Cat Box" VALUES (0, NULL, '€', NULL, 'true'), (1, NULL, '€', NULL, 'true'), (2, '2', '', '2', 'true'), (3, '3', 'b', NULL, 'true'), (4, '0', '€', '0.5', 'true');

-- @players "Cat Box"
-- @value c1
WITH cte4 AS (SELECT t5.id AS c1, t5.f AS c2, rank() OVER (ORDER BY t5.id) + 0 AS c3 FROM ant t5)
SELECT last_value(t1.id) OVER (ORDER BY t1.id, t1.id, count(*), count(*), sum((SELECT t2.p FROM ant t2 WHERE t2.k = t1.k AND (t2.id IN (SELECT (t2.k / 3.0) AS c1 FROM cte4 t3 WHERE t3.c3 > 3)) IS TRUE ORDER BY 1 LIMIT 1)), count(*)) AS c1 FROM "Cat Box" t1 GROUP BY ROLLUP (t1.id)
