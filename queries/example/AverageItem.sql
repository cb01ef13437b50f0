-- The average price of a line item. Every row of the sample data bears on it, so samplers have 8,192 coalitions to draw from.
-- @players customer, orders, lineitem
SELECT avg(l.extendedprice * (1 - l.discount)) AS price
FROM customer c
JOIN orders o ON o.custkey = c.custkey
JOIN lineitem l ON l.orderkey = o.orderkey
