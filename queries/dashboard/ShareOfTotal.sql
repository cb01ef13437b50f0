-- Each shipping mode's share of two months' revenue.
-- @players lineitem
-- @key l_shipmode
-- @value percent
SELECT l_shipmode, 100 * sum(l_extendedprice) / sum(sum(l_extendedprice)) OVER () AS percent
FROM lineitem
WHERE l_shipdate >= date '1996-01-01' AND l_shipdate < date '1996-03-01'
GROUP BY l_shipmode
ORDER BY l_shipmode;
