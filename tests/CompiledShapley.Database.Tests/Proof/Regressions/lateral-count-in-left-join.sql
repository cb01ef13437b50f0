CREATE TABLE bee (id integer, k integer, "N" integer, p numeric NOT NULL, s text, f boolean NOT NULL, PRIMARY KEY (id));
INSERT INTO bee VALUES (0, '0', '0', '0.1', 'b', 'true'), (1, '2', '0', '0.3', 'b', 'true'), (2, '5', NULL, '1.00', 'a', 'false'), (3, NULL, '0', '1.5', 'ab', 'false');

-- @players bee
-- @value c1
SELECT t1.id AS c1 FROM bee t1 LEFT JOIN LATERAL (SELECT count(*) AS c1, count(*) AS c2 FROM bee t3 WHERE t3.id = t1.id) t2 ON t1.k = t2.c2
