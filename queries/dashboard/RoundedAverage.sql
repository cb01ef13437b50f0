-- The average order of each quarter, rounded to cents.
-- @players orders
-- @key quarter
-- @value average_order
SELECT date_trunc('quarter', o_orderdate)::date AS quarter, round(avg(o_totalprice), 2) AS average_order
FROM orders
GROUP BY 1
ORDER BY 1;
