CREATE TABLE ant (id integer, k integer, n smallint, p numeric(6, 2), s varchar(10), w double precision, f boolean, PRIMARY KEY (id));
INSERT INTO ant VALUES (0, NULL, '1', '0.1', 'it''s', '0.5', 'true'), (1, NULL, '1', '0.1', 'it''s', '0.5', 'true'), (2, NULL, '1', '0.1', 'it''s', '0.5', 'true');
CREATE TABLE bee (id integer, k bigint, n bigint, s text NOT NULL, PRIMARY KEY (id));
INSERT INTO bee VALUES (0, '3', '5', 'B'), (1, '1', '0', 'it''s'), (2, '1', '-1', 'b');

-- @players ant
-- @value c1
SELECT count(*) AS c1 FROM ant t1 WHERE t1.id >= 1 HAVING (SELECT u2.n FROM bee u2 WHERE u2.id = count(t1.id)) >= 3
