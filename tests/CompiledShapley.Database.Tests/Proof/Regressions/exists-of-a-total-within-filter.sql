CREATE TABLE ant (k integer, n bigint, p numeric(15, 4) NOT NULL, "group" varchar(10));
INSERT INTO ant VALUES ('2', '2', '1.5', ''), ('-1', NULL, '0.2', 'b'), (NULL, '1', '2.00', NULL), ('2', NULL, '0.1', 'B'), ('1', NULL, '12.25', '€');

-- @players ant(n)
-- @value c1
SELECT t1.c1 AS c1 FROM (SELECT count(*) AS c1, count(*) AS c2 FROM ant t2 HAVING count(*) FILTER (WHERE t2.k <> (SELECT count(*) FROM ant t3 WHERE t3.n = t2.n AND EXISTS (SELECT t4.n AS c1 FROM ant t4 WHERE EXISTS (SELECT count(*) AS c1 FROM ant t5 WHERE t5.n = t2.k)))) >= 1) t1
