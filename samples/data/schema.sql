-- The running example of Alizad and Milani, "Relation-Stratified Sampling for Shapley Values
-- Estimation in Relational Databases".
CREATE TABLE customer (
    custkey    integer PRIMARY KEY,
    name       text NOT NULL,
    acctbal    numeric(12, 2) NOT NULL,
    mktsegment text NOT NULL
);

CREATE TABLE orders (
    orderkey     integer PRIMARY KEY,
    custkey      integer NOT NULL,
    orderdate    date NOT NULL,
    shippriority integer NOT NULL
);

CREATE TABLE lineitem (
    id            integer PRIMARY KEY,
    orderkey      integer NOT NULL,
    extendedprice numeric(12, 2) NOT NULL,
    discount      numeric(3, 2) NOT NULL,
    shipdate      date NOT NULL
);
