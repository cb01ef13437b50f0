CREATE TABLE bee (id integer, line integer, k integer, n integer, p numeric(6, 2), s varchar(10), f boolean, PRIMARY KEY (id, line));
INSERT INTO bee VALUES (1, 0, NULL, NULL, '-0.75', '', 'true'), (1, 1, '1', '5', '1.00', 'ab', 'true'), (2, 0, '2', '2', '0.2', 'a', 'true');
CREATE TABLE "user" (k integer, n smallint NOT NULL, s text, w double precision);
INSERT INTO "user" VALUES ('-1', '1', 'a', '1.5'), ('3', '5', 'B', NULL), ('1', '-1', 'b', NULL), ('1', '-1', 'b', NULL);

-- @players bee(p)
-- @key c1
-- @value c2
WITH cte3 AS (SELECT coalesce(sum(DISTINCT t5.n), t4.id) AS c1, t4.k AS c2 FROM bee t4 LEFT JOIN "user" t5 ON t4.line = t5.n GROUP BY t4.id, t4.line)
SELECT t1.w AS c1, t1.n AS c2 FROM "user" t1, cte3 t2 WHERE t1.k = t2.c1
