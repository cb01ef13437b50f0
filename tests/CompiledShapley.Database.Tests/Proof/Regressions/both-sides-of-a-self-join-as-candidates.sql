CREATE TABLE ant (id integer, k bigint, n bigint NOT NULL, p numeric(15, 4), s varchar(10), w double precision, PRIMARY KEY (id));
INSERT INTO ant VALUES (0, '0', '-1', '1.5', 'b', '0.5'), (1, '0', '2', '0.2', NULL, '-1.25'), (2, '0', '3', '0.1', NULL, NULL), (3, '1', '2', '1.5', 'ab', '0.5');

-- @players ant
-- @value c1
SELECT count(*) AS c1 FROM ant t1 JOIN ant t2 ON t1.w > t2.w AND t2.k <= (t1.k + t2.n) GROUP BY t1.w HAVING ((count(*) >= 1 OR max(t1.s) <> 'a'::text) AND count(*) >= 1)
