CREATE TABLE ant (id integer, n smallint, p numeric, PRIMARY KEY (id));
INSERT INTO ant VALUES (0, '2', '0.0'), (1, '1', NULL), (2, '-1', '12.25');
CREATE TABLE cat (id integer, k bigint NOT NULL, PRIMARY KEY (id));
INSERT INTO cat VALUES (1, '-1'), (5, '1'), (6, '2');

-- @players ant, cat
-- @value c1
SELECT sum((SELECT sum(t2.c1) FROM (SELECT t1.id AS c1 FROM (SELECT t4.n FROM ant t4 ORDER BY t4.id LIMIT 2) t3) t2)) AS c1 FROM cat t1
