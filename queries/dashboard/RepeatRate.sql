-- The share of customers with three orders or more.
-- @players orders
-- @value loyal
SELECT count(*) FILTER (WHERE placed >= 3)::numeric / count(*) AS loyal
FROM (
    SELECT o_custkey, count(*) AS placed
    FROM orders
    WHERE o_orderdate >= date '1996-01-01' AND o_orderdate < date '1996-08-01'
    GROUP BY o_custkey) AS customers;
