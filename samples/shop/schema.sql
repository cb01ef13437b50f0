-- A made-up wholesaler. The rows are model-generated and random, but for one planted change: in March 2026 the east
-- nearly stops buying coffee.
CREATE TABLE customer (
    id     integer PRIMARY KEY,
    name   text NOT NULL,
    region text NOT NULL,
    kind   text NOT NULL
);

CREATE TABLE product (
    id       integer PRIMARY KEY,
    name     text NOT NULL,
    category text NOT NULL
);

CREATE TABLE sale (
    id          integer PRIMARY KEY,
    sold        date NOT NULL,
    customer_id integer NOT NULL REFERENCES customer,
    product_id  integer NOT NULL REFERENCES product,
    channel     text NOT NULL,
    quantity    integer NOT NULL,
    amount      numeric(10, 2) NOT NULL
);
