CREATE TABLE ant (code text, k integer, "N" integer, p numeric, s text, d date NOT NULL, PRIMARY KEY (code));
INSERT INTO ant VALUES ('a', '3', '1', '2.00', 'ab', '2023-12-31'), ('b', '2', '5', '12.25', 'ab', '2023-12-31'), ('c', '1', NULL, '0.3', '€', '2024-01-31');
CREATE TABLE bee (id integer, line integer, k integer, "N" integer, "group" text, w double precision, f boolean, PRIMARY KEY (id, line));
INSERT INTO bee VALUES (1, 0, '3', '-1', NULL, '0.5', 'false'), (1, 1, '5', '3', '', '-1.25', 'false'), (2, 0, NULL, '2', 'b', '0', 'true'), (2, 1, NULL, '1', NULL, '-1.25', 'true');
CREATE TABLE "Cat Box" (k bigint, "N" bigint, p numeric, "group" varchar(10), d date NOT NULL, f boolean NOT NULL);
INSERT INTO "Cat Box" VALUES ('5', NULL, '12.25', '', '2024-02-29', 'false'), ('1', '3', '0.3', 'a', '2024-02-29', 'true'), ('3', '5', '2.00', '€', '2024-02-29', 'false'), ('2', '-1', NULL, NULL, '2024-02-01', 'true'), ('1', '-1', '1.00', 'a', '2024-01-31', 'false'), ('2', '0', '0.0', 'a', '2024-02-01', 'false');
CREATE TABLE "user" (k integer, "N" bigint, p numeric NOT NULL, s varchar(10));
INSERT INTO "user" VALUES ('-1', '0', '0.2', 'b'), ('2', '5', '12.25', NULL), ('-1', '2', '1.00', NULL);
CREATE VIEW view1 AS (SELECT DISTINCT (t1.d - t1.d) AS c1, (t1.d - 1) AS c2 FROM ant t1 GROUP BY t1.code) UNION (SELECT DISTINCT count(*) AS c1, DATE '2024-02-29' AS c2 FROM "user" t2 WHERE t2.p <> 2.00 GROUP BY t2.p HAVING ((2 IS NOT DISTINCT FROM count(*) OR sum(t2.p) FILTER (WHERE t2.k IS NOT NULL) <= sum(t2.p) FILTER (WHERE t2.k IS NOT NULL)) OR sum(t2."N") > 3));

-- @players ant(code), "user"(p)
-- @key c1
-- @value c2
SELECT t1.id AS c1, t1.id AS c2 FROM bee t1 GROUP BY t1.id HAVING count(*) IN (SELECT t2.c1 AS c1 FROM (SELECT count(*) AS c1, count(*) AS c2 FROM "Cat Box" t3 WHERE (t3.k >= (SELECT (t4.c1 / 3.0) FROM view1 t4 FULL JOIN view1 t5 ON t4.c2 = t5.c2 WHERE t4.c2 > t3.d ORDER BY 1 LIMIT 1) OR t3.k >= 1)) t2 WHERE t2.c1 = count(t1.f))
