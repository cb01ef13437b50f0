-- The standard deviation of half a year's orders.
-- @players orders
-- @value spread
SELECT stddev_samp(o_totalprice) AS spread
FROM orders
WHERE o_orderdate >= date '1997-01-01' AND o_orderdate < date '1997-08-01';
