-- The average quantity that a supplier ships in a quarter.
-- @players lineitem
-- @value quantity
WITH shipped AS (
    SELECT l_suppkey, sum(l_quantity) AS quantity
    FROM lineitem
    WHERE l_shipdate >= date '1995-10-01' AND l_shipdate < date '1996-01-01'
    GROUP BY l_suppkey)
SELECT avg(quantity) AS quantity
FROM shipped;
