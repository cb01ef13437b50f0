-- Shipped quantities with subtotals and a grand total.
-- @players lineitem
-- @key l_shipmode, l_shipinstruct
-- @value quantity
SELECT l_shipmode, l_shipinstruct, sum(l_quantity) AS quantity
FROM lineitem
WHERE l_shipdate >= date '1997-01-01' AND l_shipdate < date '1997-03-01'
GROUP BY CUBE (l_shipmode, l_shipinstruct)
ORDER BY l_shipmode NULLS FIRST, l_shipinstruct NULLS FIRST;
