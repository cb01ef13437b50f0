-- Customers by the year of their last order.
-- @players orders
-- @key last_year
-- @value customers
WITH last_seen AS (SELECT o_custkey, max(o_orderdate) AS last_order FROM orders GROUP BY o_custkey)
SELECT date_trunc('year', last_order)::date AS last_year, count(*) AS customers
FROM last_seen
GROUP BY 1
ORDER BY 1 DESC
OFFSET 1;
