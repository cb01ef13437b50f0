CREATE TABLE ant (code text, k integer NOT NULL, p numeric(6, 2), "group" text, c char(3), PRIMARY KEY (code));
INSERT INTO ant VALUES ('a', '3', '1.00', '', 'ab'), ('b', '3', NULL, 'it''s', 'b'), ('c', '1', '0.1', 'it''s', NULL), ('d', '2', '0.2', 'a', NULL), ('e', '5', '1.5', '', 'abc');

-- @players ant
-- @key c1
-- @value c2
SELECT t2.c1 AS c1, ntile(2) OVER (ORDER BY t2.c1, t2.c1, count(*) FILTER (WHERE t1.c <> (SELECT min(t3.c) FROM ant t3 WHERE t3.code = t1.code AND (1.5, t3.k) IN (SELECT (t4.c1 * 0.5) AS c1, t4.c1 AS c2 FROM (SELECT t5.k AS c1, t5.code AS c2 FROM ant t5 ORDER BY 1, 2 FETCH FIRST 1 ROW WITH TIES) t4))), count(*), count(*)) AS c2 FROM ant t1 LEFT JOIN generate_series(0, 2) AS t2 (c1) ON t1.k > t2.c1 GROUP BY t2.c1
