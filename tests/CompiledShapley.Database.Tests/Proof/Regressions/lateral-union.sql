CREATE TABLE ant (code text, k bigint, p numeric, "group" varchar(10), w double precision NOT NULL, d date, PRIMARY KEY (code));
INSERT INTO ant VALUES ('a', NULL, '0.3', 'it''s', '1', '2024-01-31'), ('b', '-1', '12.25', 'B', '1', '2024-02-29'), ('c', NULL, '0.3', NULL, '0.5', NULL), ('d', '1', NULL, NULL, '1.5', '2024-02-01');
CREATE TABLE bee (id integer, k integer, "N" integer, p numeric NOT NULL, s text, f boolean NOT NULL, PRIMARY KEY (id));
INSERT INTO bee VALUES (0, '0', '0', '0.1', 'b', 'true'), (1, '2', '0', '0.3', 'b', 'true'), (2, '5', NULL, '1.00', 'a', 'false'), (3, NULL, '0', '1.5', 'ab', 'false');

-- @players ant, bee
-- @value c1
SELECT t2.c1 AS c1 FROM bee t1 JOIN LATERAL ((SELECT t3.k AS c1, t3.code AS c2 FROM ant t3) UNION (SELECT t4.k AS c1, t4.code AS c2 FROM ant t4 WHERE t4.code = t1.s)) t2 ON t1.id = t2.c1
