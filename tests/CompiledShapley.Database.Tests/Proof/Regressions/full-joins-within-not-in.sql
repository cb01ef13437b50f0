CREATE TABLE ant (id integer, k integer, n bigint, p numeric, "group" varchar(10), w double precision NOT NULL, d date, f boolean, PRIMARY KEY (id));
INSERT INTO ant VALUES (0, '5', '2', NULL, 'a', '-1.25', '2024-02-29', 'false'), (1, '5', '2', NULL, 'a', '-1.25', '2024-02-29', 'false'), (2, NULL, '0', '2.00', '', '-1.25', '2024-02-29', 'false'), (3, NULL, '1', '1.00', NULL, '-1.25', '2024-02-29', 'false'), (4, NULL, NULL, NULL, NULL, '2', NULL, 'false');
CREATE TABLE bee (k bigint, n bigint NOT NULL, p numeric(6, 2), s text, f boolean, c char(3) NOT NULL);
INSERT INTO bee VALUES ('1', '-1', '-0.75', 'b', 'true', 'abc'), ('2', '0', '0.1', 'ab', NULL, 'ab'), ('2', '0', '0.1', 'ab', NULL, 'ab'), ('1', '2', '0.1', 'it''s', NULL, 'abc');
CREATE TABLE cat (id integer, line integer, k bigint, n smallint NOT NULL, p numeric NOT NULL, "group" text NOT NULL, f boolean, PRIMARY KEY (id, line));
INSERT INTO cat VALUES (1, 0, NULL, '3', '0.2', 'B', 'false'), (1, 1, '2', '5', '1.5', 'it''s', 'true'), (2, 0, NULL, '3', '0.2', 'B', 'false');
CREATE VIEW view1 AS SELECT coalesce(count(5), count(5)) AS c1, count(5) AS c2 FROM ant t1 JOIN cat t2 ON t1.id = t2.k WHERE (t2.k, t1.n) > (t1.n, (-1)) HAVING ((count(5) > count(5)) IS UNKNOWN AND NOT ((count(5), avg(extract(year FROM (t1.d - 1)))) = (0, 0.3)));

-- @players ant, bee(c, n), cat
-- @value c1
WITH cte7 AS (SELECT 2 AS c1, nullif(max(t9.d), (DATE '2024-02-29' - 1)) AS c2 FROM bee t8 JOIN ant t9 ON t8.k = t9.id FULL JOIN view1 t10 ON t8.k = t10.c1),
cte4 AS (SELECT t5.id AS c1, t5.id AS c2 FROM ant t5 FULL JOIN cte7 t6 ON t5.d = t6.c2)
SELECT sum(CASE WHEN (SELECT count(*) FROM ant t2 WHERE t2.id = t1.id AND t2.f NOT IN (SELECT t2.f AS c1 FROM cte4 t3 WHERE t3.c1 = t1.id)) < 2 THEN (t1.d - t1.d) END) FILTER (WHERE t1.id >= 1) AS c1 FROM ant t1 WHERE t1.id >= 1 HAVING (count(*), sum(t1.n)) = (sum(CASE WHEN (SELECT count(*) FROM ant t2 WHERE t2.id = t1.id AND t2.f NOT IN (SELECT t2.f AS c1 FROM cte4 t3 WHERE t3.c1 = t1.id)) < 2 THEN (t1.d - t1.d) END) FILTER (WHERE t1.id >= 1), 5)
