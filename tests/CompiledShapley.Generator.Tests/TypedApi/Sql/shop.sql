CREATE TABLE customer (
    customer_id integer PRIMARY KEY,
    name        text NOT NULL,
    city        text
);

CREATE TABLE sale (
    id          bigint PRIMARY KEY,
    customer_id integer NOT NULL REFERENCES customer,
    day         date NOT NULL,
    amount      numeric(10, 2) NOT NULL
);

CREATE TABLE specimen (
    flag   boolean NOT NULL,
    small  smallint NOT NULL,
    big    bigint NOT NULL,
    price  numeric(12, 3) NOT NULL,
    huge   numeric(38, 0) NOT NULL,
    single real NOT NULL,
    wide   double precision NOT NULL,
    code   char(6) NOT NULL,
    label  text NOT NULL,
    day    date NOT NULL,
    clock  time NOT NULL,
    wall   timestamp NOT NULL,
    moment timestamptz NOT NULL,
    uid    uuid NOT NULL,
    bytes  bytea NOT NULL
);

CREATE TABLE reading (
    id     numeric PRIMARY KEY,
    expiry date NOT NULL,
    ratio  numeric NOT NULL
);

CREATE TABLE knock (
    door  text NOT NULL,
    times integer NOT NULL
);
