-- Revenue so far, week by week.
-- @players orders
-- @key week
-- @value so_far
WITH weekly AS (
    SELECT date_trunc('week', o_orderdate)::date AS week, sum(o_totalprice) AS revenue
    FROM orders
    WHERE o_orderdate >= date '1997-01-01' AND o_orderdate < date '1997-08-01'
    GROUP BY 1)
SELECT week, sum(revenue) OVER (ORDER BY week) AS so_far
FROM weekly
ORDER BY week DESC;
