CREATE TABLE ant (id integer, k integer, n integer, s varchar(10), f boolean, PRIMARY KEY (id));
INSERT INTO ant VALUES (0, '5', '3', 'B', 'true'), (1, '5', '3', 'B', 'true'), (2, NULL, '-1', 'a', 'false'), (3, NULL, '-1', 'a', 'false'), (4, '0', '1', 'b', 'false'), (5, '2', '1', 'it''s', 'true');
CREATE TABLE bee (k integer, "N" integer, p numeric(6, 2) NOT NULL, "group" varchar(10), w double precision NOT NULL, c char(3));
INSERT INTO bee VALUES ('1', NULL, '1.00', '€', '1.5', NULL), ('2', NULL, '12.25', '', '-1.25', NULL);

-- @players bee(p)
-- @key c1
-- @value c2
SELECT t1.k AS c1, t1.k AS c2 FROM bee t1 WHERE t1.k IN ((SELECT t2.k AS c1 FROM ant t2 JOIN ant t3 ON t2.id = t3.id WHERE t2.id = t1.k AND t2.id >= 1) UNION ALL (SELECT count(*) AS c1 FROM ant t4 WHERE t4.k = t1.k AND upper(t1."group") < t4.s))
