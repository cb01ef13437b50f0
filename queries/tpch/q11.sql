-- TPC-H query 11, important stock identification, with the benchmark's validation parameters.
-- The benchmark sets the fraction to 0.0001 divided by the scale.
-- @name Q11
-- @players partsupp, supplier, nation
-- @key ps_partkey
-- @value value
-- @param fraction numeric
SELECT ps_partkey, sum(ps_supplycost * ps_availqty) AS value
FROM partsupp, supplier, nation
WHERE ps_suppkey = s_suppkey
  AND s_nationkey = n_nationkey
  AND n_name = 'GERMANY'
GROUP BY ps_partkey
HAVING sum(ps_supplycost * ps_availqty) > (
    SELECT sum(ps_supplycost * ps_availqty) * @fraction
    FROM partsupp, supplier, nation
    WHERE ps_suppkey = s_suppkey
      AND s_nationkey = n_nationkey
      AND n_name = 'GERMANY')
ORDER BY value DESC;
