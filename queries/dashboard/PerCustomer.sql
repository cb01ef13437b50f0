-- Half a year's orders for each customer who ordered.
-- @players orders
-- @value orders_per_customer
SELECT count(*)::numeric / count(DISTINCT o_custkey) AS orders_per_customer
FROM orders
WHERE o_orderdate >= date '1996-01-01' AND o_orderdate < date '1996-08-01';
