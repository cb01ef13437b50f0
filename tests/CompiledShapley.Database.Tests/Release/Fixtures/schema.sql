CREATE TABLE grower (id integer PRIMARY KEY, name text NOT NULL, county text);
CREATE TABLE crate (id integer PRIMARY KEY, grower integer, picked date NOT NULL, kilos numeric(6, 1), apples integer NOT NULL);
CREATE TABLE recall (crate integer, line integer, PRIMARY KEY (crate, line));
