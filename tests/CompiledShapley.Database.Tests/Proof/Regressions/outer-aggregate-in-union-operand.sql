CREATE TABLE ant (code text, k integer, n smallint NOT NULL, p numeric, "group" varchar(10), f boolean, PRIMARY KEY (code));
INSERT INTO ant VALUES ('a', '1', '2', '0.3', 'B', 'true'), ('b', NULL, '1', '-0.75', 'ab', 'false'), ('c', NULL, '1', '-0.75', 'ab', 'false'), ('d', '3', '0', '0.0', 'a', 'false');
CREATE TABLE bee (id integer, line integer, k bigint, "N" smallint, "group" text, c char(3), PRIMARY KEY (id, line));
INSERT INTO bee VALUES (1, 0, NULL, '2', 'it''s', 'abc'), (1, 1, '2', NULL, 'a', 'a'), (2, 0, '2', NULL, 'it''s', 'ab');

-- @players ant, bee
-- @value c1
SELECT t1.c1 AS c1 FROM (SELECT count(*) AS c1, count(*) AS c2 FROM ant t2 LEFT JOIN ((SELECT t4.k AS c1, t4.k AS c2, sum(t4.p) AS c3 FROM ant t4 GROUP BY t4.k HAVING (SELECT count(*) FROM bee t5 WHERE t5.id = t4.k AND ((t5.c, max(t4.n)) IN (SELECT 'a'::char(3) AS c1, t6.k AS c2 FROM ant t6) OR t5.id >= 1)) >= 3) UNION ALL (SELECT t7.k AS c1, t7.k AS c2, t7.p AS c3 FROM ant t7)) t3 ON t2.n = t3.c2 AND (t3.c3 > 1.5 OR t2.code >= 'a'::text)) t1
