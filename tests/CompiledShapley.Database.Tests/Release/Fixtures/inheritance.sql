CREATE TABLE offer (id integer PRIMARY KEY, price integer);
CREATE TABLE lapsed_offer (PRIMARY KEY (id)) INHERITS (offer);
INSERT INTO offer VALUES (1, 100);
INSERT INTO lapsed_offer VALUES (1, 3);
