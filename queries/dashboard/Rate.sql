-- The percentage of returned items, by shipping instruction.
-- @players lineitem
-- @key l_shipinstruct
-- @value returned_percent
SELECT l_shipinstruct, round(100.0 * sum(CASE WHEN l_returnflag = 'R' THEN 1 ELSE 0 END) / count(*), 2) AS returned_percent
FROM lineitem
WHERE l_shipdate >= date '1994-01-01' AND l_shipdate < date '1995-01-01'
GROUP BY l_shipinstruct
ORDER BY l_shipinstruct;
