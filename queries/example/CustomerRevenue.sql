-- Each customer's revenue from the orders placed since a date.
-- @name CustomerRevenue
-- @players customer, orders, lineitem
-- @show orders.orderdate
SELECT c.name, sum(l.extendedprice * (1 - l.discount)) AS revenue
FROM customer c
JOIN orders o ON o.custkey = c.custkey
JOIN lineitem l ON l.orderkey = o.orderkey
WHERE o.orderdate >= @since
GROUP BY c.name
ORDER BY revenue DESC;
