CREATE TABLE ant (id integer, n smallint, p numeric, PRIMARY KEY (id));
INSERT INTO ant VALUES (0, '2', '0.0'), (1, '1', NULL), (2, '-1', '12.25');
CREATE TABLE cat (id integer, k bigint NOT NULL, PRIMARY KEY (id));
INSERT INTO cat VALUES (1, '-1'), (5, '1'), (6, '2');

-- @players ant, cat
-- @value c1
SELECT (SELECT sum(t2.c1) + count(*) FROM cat t1) AS c1 FROM (SELECT 2 AS c1 FROM (SELECT t4.n FROM ant t4 GROUP BY t4.n) t3) t2
