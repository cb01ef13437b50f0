CREATE TABLE ant (k integer, n integer, p numeric(6, 2), s text NOT NULL, d date);
INSERT INTO ant VALUES ('0', '1', '1.00', 'it''s', '2024-02-01'), ('5', '3', '2.00', 'ab', '2023-12-31'), ('5', '3', '2.00', 'ab', '2023-12-31'), (NULL, '1', '1.5', 'b', '2024-02-01'), (NULL, '3', '0.3', '', '2024-02-01');
CREATE TABLE "Cat Box" (id integer, k integer, n integer NOT NULL, "group" text NOT NULL, f boolean, PRIMARY KEY (id));
INSERT INTO "Cat Box" VALUES (0, '-1', '3', 'a', 'false'), (1, NULL, '-1', '€', 'true'), (2, NULL, '1', 'a', 'false');

-- @players ant(n), "Cat Box"
-- @value c1
SELECT t1.k AS c1 FROM "Cat Box" t1 WHERE EXISTS (SELECT t2.id AS c1 FROM "Cat Box" t2 WHERE (t2.id >= 1 OR EXISTS (SELECT count(*) AS c1 FROM ant t3 WHERE t3.n = t1.id AND t3.k >= 1)))
