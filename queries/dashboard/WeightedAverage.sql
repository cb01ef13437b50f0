-- The discount of one quarter, weighted by price.
-- @players lineitem
-- @value discount
SELECT sum(l_discount * l_extendedprice) / nullif(sum(l_extendedprice), 0) AS discount
FROM lineitem
WHERE l_shipdate >= date '1996-04-01' AND l_shipdate < date '1996-07-01';
