CREATE TABLE bee (id integer, k integer, n integer, p numeric, "group" text, d date, PRIMARY KEY (id));
INSERT INTO bee VALUES (0, '0', '2', '0.0', 'ab', '2024-01-31'), (1, '0', '2', '0.0', 'ab', '2024-01-31'), (2, '0', '2', '0.0', 'ab', '2024-01-31');
CREATE TABLE cat (id integer, line integer, k bigint NOT NULL, "N" bigint NOT NULL, p numeric(15, 4), s text, PRIMARY KEY (id, line));
INSERT INTO cat VALUES (1, 0, '1', '0', '0.0', ''), (1, 1, '1', '0', '12.25', NULL);

-- @players cat
-- @key c1
-- @value c2
SELECT t1.p AS c1, ntile(2) OVER (PARTITION BY t1.p ORDER BY t1.p, t1.p, count(*), min(round((SELECT avg(t2.id) FROM cat t2 WHERE t2.id = t1.id AND t2.s IN (SELECT t3.s AS c1 FROM cat t3 JOIN (SELECT t5.k AS c1, rank() OVER (ORDER BY t5.id) AS c2 FROM cat t5) t4 ON t3.line = t4.c2)), 2)), count(*)) AS c2 FROM bee t1 WHERE t1.id >= 1 GROUP BY t1.p
