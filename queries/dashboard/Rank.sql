-- Each supplier nation's place by half a month's revenue, from the third on.
-- @players lineitem
-- @key n_name
-- @value place
SELECT n_name, rank() OVER (ORDER BY sum(l_extendedprice) DESC) AS place
FROM nation
JOIN supplier ON s_nationkey = n_nationkey
JOIN lineitem ON l_suppkey = s_suppkey
WHERE l_shipdate >= date '1997-01-01' AND l_shipdate < date '1997-01-16'
GROUP BY n_name
ORDER BY place, n_name
OFFSET 2;
