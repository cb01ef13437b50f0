CREATE TABLE ant (k bigint, n integer, p numeric(15, 4), s text);
CREATE TABLE dog (id integer, k bigint, p numeric(6, 2) NOT NULL, "group" varchar(10) NOT NULL, w double precision, PRIMARY KEY (id));
INSERT INTO dog VALUES (0, '5', '0.3', 'b', '0'), (1, '5', '0.3', 'b', '0');

-- @players ant(s), dog
-- @key c1
-- @value c2
SELECT t1.k AS c1, length((SELECT 'a'::text FROM dog t3 WHERE t3.k = t2.n AND (t3.id >= 1 OR EXISTS (SELECT t4.k AS c1 FROM ant t4)) GROUP BY ROLLUP (t3.k) ORDER BY 1 LIMIT 1)) AS c2 FROM dog t1 LEFT JOIN ant t2 ON t1.k = t2.n
