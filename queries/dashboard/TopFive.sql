-- The five dearest items of each shipping mode.
-- @players lineitem
-- @key l_shipmode
-- @value top_five
WITH ranked AS (
    SELECT l_shipmode, l_extendedprice,
           row_number() OVER (PARTITION BY l_shipmode ORDER BY l_extendedprice DESC, l_orderkey, l_linenumber) AS place
    FROM lineitem
    WHERE l_shipdate >= date '1996-01-01' AND l_shipdate < date '1996-04-01')
SELECT l_shipmode, sum(l_extendedprice) AS top_five
FROM ranked
WHERE place < 6
GROUP BY l_shipmode
ORDER BY l_shipmode;
