CREATE TABLE ant (id integer, k integer, n bigint, p numeric(6, 2), "group" varchar(10), w double precision, d date NOT NULL, PRIMARY KEY (id));
INSERT INTO ant VALUES (0, '2', '1', '1.00', 'it''s', '-1.25', '2024-02-01'), (1, NULL, '1', '1.5', '€', '-1.25', '2024-02-29'), (2, '-1', '2', '-0.75', 'a', '-1.25', '2024-01-31'), (3, '0', NULL, '0.3', NULL, '-1.25', '2024-01-31');
CREATE TABLE cat (id integer, k integer, n smallint NOT NULL, "group" text, d date, PRIMARY KEY (id));
INSERT INTO cat VALUES (0, '-1', '-1', 'B', '2024-02-29'), (1, '1', '2', 'B', '2024-02-29'), (2, '2', '2', NULL, '2024-02-01');
CREATE VIEW view2 AS SELECT length(t2."group") AS c1, t2.d AS c2, (t1.d - t1.d) AS c3 FROM ant t1, cat t2 WHERE t1.k = t2.k;

-- @players ant, cat
-- @value c1
SELECT 1 + sum(DISTINCT t2.p) AS c1 FROM view2 t1 FULL JOIN ant t2 ON t1.c3 = t2.n GROUP BY t2.n
