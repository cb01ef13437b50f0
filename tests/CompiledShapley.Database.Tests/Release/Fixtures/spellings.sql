CREATE TABLE fee (id integer PRIMARY KEY, term jsonb NOT NULL, amount integer NOT NULL);
INSERT INTO fee VALUES (1, '[1.5]', 10), (2, '[1.50]', 20), (3, '[2]', 5);
