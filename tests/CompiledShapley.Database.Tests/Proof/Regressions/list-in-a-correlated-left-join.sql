CREATE TABLE ant (id integer, k bigint, p numeric(6, 2), s text, PRIMARY KEY (id));
INSERT INTO ant VALUES (0, '0', '2.00', NULL), (1, NULL, '0.0', 'a'), (2, NULL, '0.0', 'a'), (3, '5', NULL, '');
CREATE TABLE "Cat Box" (k integer, n integer, p numeric NOT NULL, s text NOT NULL, d date, f boolean, c char(3));
INSERT INTO "Cat Box" VALUES (NULL, '5', '12.25', 'B', '2023-12-31', 'true', 'abc'), ('0', '1', '0.0', 'ab', '2024-02-29', 'false', 'abc'), ('-1', '0', '0.1', 'a', '2024-01-31', 'true', 'ab');
-- arguments: {"p1":["2023-12-31"]}

-- @players ant
-- @value c1
SELECT t2.id AS c1 FROM ant t1 JOIN ant t2 ON t1.id = t2.id WHERE ((t2.s, t2.k) IN (SELECT t3.s AS c1, t3.k AS c2 FROM "Cat Box" t3 JOIN "Cat Box" t4 ON t3.n = t4.k LEFT JOIN (SELECT t6.id AS c1, t6.k AS c2 FROM ant t6 WHERE t6.id = t2.k AND EXISTS (SELECT t7.id AS c1 FROM ant t7)) t5 ON t4.n = t5.c1 AND (t3.k >= 1 AND t3.d = ANY(@p1)) WHERE t3.k >= 1) OR t1.id >= 1)
