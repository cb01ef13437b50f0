CREATE TABLE cat (id integer, k bigint, n integer, p numeric NOT NULL, d date, f boolean, PRIMARY KEY (id));
INSERT INTO cat VALUES (0, '5', NULL, '0.0', '2024-02-01', 'false'), (1, '1', '5', '1.00', '2024-02-29', 'false'), (2, '2', '3', '0.0', NULL, 'true'), (3, '1', '3', '1.00', '2024-02-01', 'true');

-- @players cat
-- @value c1
WITH RECURSIVE walk2 (c1, c2) AS (SELECT a.id::bigint, 0 FROM cat a UNION SELECT b.k::bigint, r.c2 FROM walk2 r JOIN cat b ON b.n = r.c1)
SELECT t1.c1 AS c1 FROM walk2 t1 WHERE (t1.c1 >= 1 OR EXISTS (SELECT t3.c2 AS c1 FROM walk2 t3 WHERE t1.c2 IS NULL))
