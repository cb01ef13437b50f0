CREATE TABLE ant (id integer, k integer, n integer NOT NULL, p numeric(6, 2), s varchar(10) NOT NULL, d date, PRIMARY KEY (id));
INSERT INTO ant VALUES (0, '2', '5', '0.3', 'a', '2023-12-31'), (1, '3', '-1', '-0.75', '€', '2024-02-01'), (2, NULL, '2', '0.2', 'a', '2023-12-31'), (3, NULL, '5', NULL, '€', '2023-12-31'), (4, NULL, '5', NULL, '€', '2023-12-31'), (5, NULL, '2', '0.0', 'B', '2024-02-01');

-- @players ant
-- @value c1
SELECT t3.c1 AS c1 FROM ant t1 JOIN (ant t2 JOIN LATERAL (SELECT DISTINCT ON (c1) t4.n AS c1, t4.n AS c2 FROM ant t4 WHERE t4.id = t2.n ORDER BY 1, 2) t3 ON t2.k = t3.c1) ON t1.n = t2.n
