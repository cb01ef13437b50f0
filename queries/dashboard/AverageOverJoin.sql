-- The average order in each region, with customers as players too.
-- @players customer, orders
-- @key r_name
-- @value average_order
SELECT r_name, avg(o_totalprice) AS average_order
FROM region
JOIN nation ON n_regionkey = r_regionkey
JOIN customer ON c_nationkey = n_nationkey
JOIN orders ON o_custkey = c_custkey
WHERE o_orderdate >= date '1995-01-01' AND o_orderdate < date '1996-07-01'
GROUP BY r_name
ORDER BY r_name;
