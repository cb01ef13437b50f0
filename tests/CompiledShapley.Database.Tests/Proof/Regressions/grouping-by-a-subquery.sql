CREATE TABLE ant (id integer, line integer, k bigint, n smallint NOT NULL, p numeric, s varchar(10), w double precision, d date, c char(3), PRIMARY KEY (id, line));
INSERT INTO ant VALUES (1, 0, NULL, '-1', '-0.75', 'a', '1', '2024-02-01', 'b'), (1, 1, NULL, '-1', '-0.75', 'a', '1', '2024-02-01', 'b'), (2, 0, '0', '2', '2.00', NULL, NULL, '2024-02-29', 'ab');
CREATE TABLE bee (id integer, line integer, k integer, "N" bigint NOT NULL, "group" text, PRIMARY KEY (id, line));
INSERT INTO bee VALUES (1, 0, '5', '1', ''), (1, 1, '0', '2', 'a'), (2, 0, '2', '5', 'a');
CREATE TABLE cat (id integer, k bigint, "N" smallint, p numeric(15, 4), f boolean, PRIMARY KEY (id));
INSERT INTO cat VALUES (0, '5', '1', '0.2', 'true'), (1, '5', '1', '0.2', 'true'), (2, '-1', '5', '0.3', 'false'), (3, '-1', '1', NULL, 'false');

-- @players bee, cat
-- @value c1
SELECT t1.c1 AS c1 FROM (SELECT (SELECT count(*) FROM bee t4 WHERE t4.id = t2.id) AS c1, (SELECT count(*) FROM bee t4 WHERE t4.id = t2.id) AS c2 FROM cat t2 JOIN ant t3 ON t2.id = t3.id WHERE t2.id >= 1 GROUP BY (SELECT count(*) FROM bee t4 WHERE t4.id = t2.id)) t1
