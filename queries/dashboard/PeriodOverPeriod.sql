-- The change in the number of orders from month to month.
-- @players orders
-- @key month
-- @value change
SELECT date_trunc('month', o_orderdate)::date AS month,
       count(*) - lag(count(*)) OVER (ORDER BY date_trunc('month', o_orderdate)::date) AS change
FROM orders
WHERE o_orderdate >= date '1997-01-01' AND o_orderdate < date '1997-08-01'
GROUP BY 1
ORDER BY 1 DESC;
