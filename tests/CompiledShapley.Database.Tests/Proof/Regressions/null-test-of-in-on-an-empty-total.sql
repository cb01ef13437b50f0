CREATE TABLE ant (id integer, line integer, k integer NOT NULL, n smallint NOT NULL, p numeric(6, 2) NOT NULL, s text NOT NULL, w double precision, PRIMARY KEY (id, line));
INSERT INTO ant VALUES (1, 0, '-1', '2', '-0.75', 'a', '1.5'), (1, 1, '1', '5', '12.25', 'it''s', '0.5'), (2, 0, '1', '5', '12.25', 'it''s', '0.5'), (2, 1, '0', '-1', '12.25', 'a', '2');

-- @players ant
-- @value c1
SELECT CAST(1.5 AS integer) AS c1 FROM ant t1 WHERE t1.id >= 1 HAVING (sum(0) IN (5, 2)) IS UNKNOWN
