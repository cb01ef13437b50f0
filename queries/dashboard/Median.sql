-- The median order of each quarter.
-- @players orders
-- @key quarter
-- @value median
SELECT extract(quarter FROM o_orderdate) AS quarter, percentile_cont(0.5) WITHIN GROUP (ORDER BY o_totalprice) AS median
FROM orders
WHERE o_orderdate >= date '1996-01-01' AND o_orderdate < date '1997-01-01'
GROUP BY 1
ORDER BY 1;
