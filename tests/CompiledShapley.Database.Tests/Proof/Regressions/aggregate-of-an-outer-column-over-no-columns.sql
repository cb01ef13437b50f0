CREATE TABLE ant (id integer, n smallint, p numeric, PRIMARY KEY (id));
INSERT INTO ant VALUES (0, '2', '0.0'), (1, '1', NULL), (2, '-1', '12.25');
CREATE TABLE cat (id integer, k bigint NOT NULL, PRIMARY KEY (id));
INSERT INTO cat VALUES (1, '-1'), (5, '1'), (6, '2');

-- @players ant, cat
-- @value c1
SELECT sum(t1.id) AS c1 FROM cat t1 WHERE t1.id >= ANY (SELECT CASE WHEN NOT (t2.p > 0.5 * (SELECT avg(t4.c1) FROM (SELECT t2.id + 30 AS c1, t5.c2 AS c2 FROM (SELECT min(t6.n) AS c1, avg(t6.id) AS c2 FROM ant t6) t5) t4)) THEN 5 END AS c1 FROM ant t2 JOIN ant t3 ON t2.id = t3.id WHERE t3.n = t1.k AND t2.id >= 1)
