CREATE TABLE ant (code text, k bigint NOT NULL, n bigint, "group" varchar(10) NOT NULL, w double precision, c char(3), PRIMARY KEY (code));
INSERT INTO ant VALUES ('a', '2', '-1', 'a', '0', 'ab'), ('b', '2', '0', 'B', NULL, 'a'), ('c', '0', NULL, 'it''s', '-1.25', 'a');
CREATE TABLE bee (id integer, k bigint, n integer, p numeric(6, 2), s varchar(10), w double precision, c char(3), PRIMARY KEY (id));
INSERT INTO bee VALUES (0, '2', '0', '2.00', 'it''s', '1', 'ab'), (1, '1', '5', '0.0', 'it''s', '0.5', 'b'), (2, '2', '3', '1.5', NULL, '2', 'b');
CREATE TABLE cat (id integer, k integer, "N" bigint, p numeric, s text, w double precision, PRIMARY KEY (id));
INSERT INTO cat VALUES (0, '2', '3', '0.1', NULL, '1.5'), (1, '2', '3', '0.1', NULL, '1.5'), (2, NULL, '-1', '0.3', NULL, '1');

-- @players ant, bee, cat
-- @key c1
-- @value c2
SELECT (SELECT max('a'::char(3)) FROM cat t3 WHERE t3.id = t1.k AND t3.id >= 1 HAVING (max('a'::char(3)), count(*)) IN (SELECT t4.c AS c1, t4.k AS c2 FROM ant t4)) AS c1, 1 AS c2 FROM ant t1 LEFT JOIN bee t2 ON t1.k <= t2.k GROUP BY (SELECT max('a'::char(3)) FROM cat t3 WHERE t3.id = t1.k AND t3.id >= 1 HAVING (max('a'::char(3)), count(*)) IN (SELECT t4.c AS c1, t4.k AS c2 FROM ant t4))
