CREATE TABLE bee (id integer, line integer, k bigint NOT NULL, n integer, p numeric(15, 4), s text NOT NULL, w double precision, d date, PRIMARY KEY (id, line));
INSERT INTO bee VALUES (1, 0, '5', NULL, '0.3', 'it''s', NULL, '2023-12-31'), (1, 1, '5', '-1', NULL, 'a', '-1.25', '2024-02-29'), (2, 0, '1', '1', '0.1', 'B', '0', '2024-01-31'), (2, 1, '0', '0', '2.00', 'B', '2', '2024-01-31');

-- @players bee
-- @value c1
SELECT t1.id AS c1 FROM bee t1 WHERE (t1.n, t1.n) IN (SELECT t2.c1 AS c1, rank() OVER (ORDER BY t2.c1) + 0 AS c2 FROM (SELECT t1.id AS c1, t3.id AS c2 FROM bee t3 WHERE t3.n = t1.id) t2)
