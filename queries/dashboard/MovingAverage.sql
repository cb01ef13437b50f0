-- Daily revenue, averaged over five days.
-- @players orders
-- @key day
-- @value smoothed
WITH daily AS (
    SELECT o_orderdate AS day, sum(o_totalprice) AS revenue
    FROM orders
    WHERE o_orderdate >= date '1997-01-01' AND o_orderdate < date '1997-03-01'
    GROUP BY o_orderdate)
SELECT day, avg(revenue) OVER (ORDER BY day ROWS 4 PRECEDING) AS smoothed
FROM daily
ORDER BY day DESC;
