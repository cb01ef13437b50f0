-- The delay that nine items in ten stay within.
-- @players lineitem
-- @value days_late
SELECT percentile_disc(0.9) WITHIN GROUP (ORDER BY l_receiptdate - l_commitdate) AS days_late
FROM lineitem
WHERE l_shipdate >= date '1997-01-01' AND l_shipdate < date '1997-05-01';
