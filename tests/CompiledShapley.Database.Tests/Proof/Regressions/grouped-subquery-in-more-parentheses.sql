CREATE TABLE ant (id integer, line integer, k integer, n bigint, p numeric(15, 4), s varchar(10), d date NOT NULL, PRIMARY KEY (id, line));
INSERT INTO ant VALUES (1, 0, NULL, '0', '12.25', NULL, '2024-01-31'), (1, 1, '5', '2', NULL, 'a', '2023-12-31'), (2, 0, '5', '2', NULL, 'a', '2023-12-31');
CREATE TABLE bee (k integer, n bigint NOT NULL, p numeric NOT NULL, "group" text, w double precision NOT NULL);
CREATE TABLE cat (id integer, k bigint, "N" smallint, p numeric(6, 2), "group" text, f boolean, c char(3), PRIMARY KEY (id));
INSERT INTO cat VALUES (0, NULL, '2', NULL, 'ab', 'true', 'ab'), (1, NULL, NULL, '0.1', 'a', 'true', 'abc'), (2, NULL, '1', '12.25', 'a', 'true', NULL);

-- @players ant, bee(k)
-- @value c1
SELECT t1.k AS c1 FROM bee t1 JOIN cat t2 ON t1.p = t2.p, (SELECT count(*) AS c1, count(*) AS c2 FROM (SELECT (SELECT count(*) FROM bee t6 WHERE t6.p = t5.p) AS c1, -((SELECT count(*) FROM bee t6 WHERE t6.p = t5.p)) AS c2 FROM ant t5 GROUP BY (SELECT count(*) FROM bee t6 WHERE t6.p = t5.p)) t4) t3 WHERE t1.k = t3.c2
