-- The sum of each customer's first order in a period.
-- @players orders
-- @value first_orders
SELECT sum(o_totalprice) AS first_orders
FROM (
    SELECT DISTINCT ON (o_custkey) o_custkey, o_totalprice
    FROM orders
    WHERE o_orderdate >= date '1995-01-01' AND o_orderdate < date '1996-08-01'
    ORDER BY o_custkey, o_orderdate, o_orderkey) AS earliest;
