CREATE TABLE ant (id integer, k integer NOT NULL, n bigint, p numeric(6, 2), s varchar(10), w double precision, d date, f boolean, PRIMARY KEY (id));
INSERT INTO ant VALUES (0, '1', '0', '1.00', NULL, '1.5', '2023-12-31', 'false'), (1, '1', '0', '1.00', NULL, '1.5', '2023-12-31', 'false'), (2, '2', '1', '0.3', 'it''s', '0', '2024-02-29', 'true');

-- @players ant
-- @value c1
WITH RECURSIVE walk4 (c1, c2) AS (SELECT a.k::bigint, 0 FROM ant a UNION SELECT b.id::bigint, r.c2 FROM walk4 r JOIN ant b ON b.n = r.c1)
SELECT t2.w AS c1 FROM ant t1 JOIN ant t2 ON t1.id = t2.id LEFT JOIN walk4 t3 ON t1.k = t3.c1 AND t1.f >= ALL (SELECT true AS c1 FROM walk4 t5 WHERE t5.c1 >= 1)
