-- The variance of two months' prices.
-- @players lineitem
-- @value spread
SELECT var_pop(l_extendedprice) AS spread
FROM lineitem
WHERE l_shipdate >= date '1997-01-01' AND l_shipdate < date '1997-03-01';
