-- The paper's running example: the revenue of one order in the AUTO segment.
-- @name OrderRevenue
-- @players customer, orders, lineitem
SELECT sum(l.extendedprice * (1 - l.discount)) AS revenue
FROM customer c
JOIN orders o ON o.custkey = c.custkey
JOIN lineitem l ON l.orderkey = o.orderkey
WHERE c.mktsegment = 'AUTO'
  AND l.shipdate > o.orderdate
  AND o.orderkey = @order_key;
