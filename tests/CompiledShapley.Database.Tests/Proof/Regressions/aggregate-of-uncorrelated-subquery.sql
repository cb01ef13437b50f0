CREATE TABLE ant (id integer, k integer, n smallint NOT NULL, p numeric(6, 2), "group" varchar(10) NOT NULL, c char(3), PRIMARY KEY (id));
INSERT INTO ant VALUES (0, '1', '1', '0.0', 'it''s', 'b'), (1, '3', '2', '0.1', '', 'b'), (2, '2', '0', '0.2', 'B', 'abc');
CREATE TABLE dog (id integer, k bigint, s text, w double precision NOT NULL, c char(3) NOT NULL, PRIMARY KEY (id));
INSERT INTO dog VALUES (0, '5', NULL, '1.5', 'ab'), (1, '5', 'B', '2', 'b'), (2, '5', NULL, '1.5', 'ab'), (3, NULL, '', '1.5', 'abc');

-- @players ant, dog
-- @key c1
-- @value c2
SELECT t1.k AS c1, sum((SELECT sum(t2.p) FROM ant t2)) AS c2 FROM dog t1 GROUP BY t1.k
