CREATE TABLE ant (k integer, "N" bigint, p numeric(15, 4), f boolean, c char(3));
INSERT INTO ant VALUES ('0', '2', NULL, 'true', 'ab'), ('0', '5', '12.25', 'true', 'b'), ('2', '1', '1.00', 'true', NULL), ('1', NULL, '12.25', NULL, NULL), (NULL, '-1', '1.00', NULL, 'b'), (NULL, '1', '12.25', NULL, 'ab');
CREATE TABLE bee (id integer, k bigint, n smallint, p numeric, "group" varchar(10), w double precision, c char(3), PRIMARY KEY (id));
INSERT INTO bee VALUES (0, '5', '2', '12.25', 'b', NULL, 'b'), (1, '0', '5', NULL, '€', '2', NULL), (2, '2', '3', '-0.75', NULL, '0', NULL), (3, NULL, NULL, '0.1', '', '2', 'abc');
CREATE TABLE cat (id integer, line integer, k integer, p numeric(6, 2), s text, w double precision, d date NOT NULL, c char(3), PRIMARY KEY (id, line));
INSERT INTO cat VALUES (1, 0, '5', '1.5', 'B', '1.5', '2024-01-31', 'ab'), (1, 1, '0', '-0.75', 'a', '0.5', '2024-01-31', 'b'), (2, 0, NULL, '0.1', 'B', '-1.25', '2024-02-29', 'ab');
CREATE VIEW view1 AS SELECT DISTINCT min((-1)) FILTER (WHERE t1.n >= (-1)) AS c1, CASE WHEN avg(t1.p) NOT BETWEEN SYMMETRIC 1.00 AND avg((12.25 * coalesce(t2.k, t1.n))) THEN 12.25 ELSE avg(t1.p) END AS c2, min((-1)) FILTER (WHERE t1.n >= (-1)) AS c3 FROM bee t1 JOIN cat t2 ON t1.id = t2.k GROUP BY t2.d;

-- @players ant(f), bee
-- @value c1
SELECT t1.id AS c1 FROM cat t1 JOIN ant t2 ON t1.id = t2.k WHERE (SELECT sum(t4.p) FROM ant t3 JOIN ant t4 ON t3.k = t4.k) <> ALL ((SELECT t5.p AS c1 FROM bee t5 JOIN view1 t6 ON t5.id = t6.c1 WHERE t6.c1 = t2.k AND t5.id >= 1) UNION ALL (SELECT (t1.p + t2.p) AS c1 FROM bee t7 WHERE t7.id = t2.k))
