-- @name Harvest
-- @show grower.name
SELECT g.county, sum(c.kilos) AS kilos
FROM grower g JOIN crate c ON c.grower = g.id
WHERE c.picked >= @since
GROUP BY g.county ORDER BY g.county;

-- @name Unrecalled
SELECT c.grower, sum(c.apples) AS apples
FROM crate c
WHERE NOT EXISTS (SELECT 1 FROM recall r WHERE r.crate = c.id)
GROUP BY c.grower ORDER BY c.grower;

-- @name RunningApples
-- @value so_far
-- @key picked
SELECT picked, sum(sum(apples)) OVER (ORDER BY picked) AS so_far FROM crate GROUP BY picked ORDER BY picked DESC LIMIT 2;

-- @name Crates
SELECT grower, count(*) AS crates FROM crate GROUP BY grower ORDER BY grower;

-- @name Arithmetic
SELECT abs(sum(kilos) - 20) + sign(min(apples) - 50) * floor(avg(kilos)) + sum(apples) / count(*) + max(apples) % 7
    + round(sum(kilos) / 3, 1) + trunc(sum(kilos) / 7, 1) + greatest(min(kilos), 10) + least(count(DISTINCT apples), 2) AS mixed
FROM crate;

-- @name Floats
SELECT sqrt(sum(apples)::float8) + ln(count(*) + 1.0) + exp(count(*) / 4.0) + power(count(kilos), 1.5) AS mixed FROM crate;

-- @name Logic
SELECT CASE
        WHEN avg(kilos) > 10 AND (count(*) = 2 OR NOT bool_and(apples > 10)) THEN 5
        WHEN min(kilos) IS NULL THEN 3
        WHEN (max(kilos) > 15) IS TRUE THEN nullif(count(*), 4)
        WHEN bool_or(apples > 60) THEN coalesce(sum(kilos) FILTER (WHERE apples < (SELECT max(apples) FROM crate)), 2)
    END AS mixed
FROM crate;

-- @name GrowersByMean
SELECT mean, count(*) AS growers FROM (SELECT avg(apples) AS mean FROM crate GROUP BY grower) AS t GROUP BY mean ORDER BY mean;

-- @name LargestTie
SELECT max(growers) AS growers
FROM (SELECT n * count(*) AS growers FROM (SELECT count(*) AS n FROM crate GROUP BY grower) AS t GROUP BY n) AS u;

-- @name AboveAnother
SELECT count(*) AS growers
FROM (SELECT grower, sum(apples) AS apples FROM crate GROUP BY grower) AS t
WHERE EXISTS (SELECT 1 FROM crate c WHERE c.apples * 2 < t.apples);

-- @name Padded
SELECT sum(coalesce(r.lines, 0) + (SELECT count(*) * c.apples + length(g.name) FROM recall WHERE crate = c.id)) AS score
FROM grower g JOIN crate c ON c.grower = g.id
LEFT JOIN (SELECT crate, count(*) AS lines, 'x' AS mark FROM recall GROUP BY crate) AS r ON r.crate = c.id
CROSS JOIN (SELECT 1 AS one, count(*) AS n FROM recall) AS total
WHERE total.n < 3 + total.one;

-- @name Sets
SELECT count(*) AS ids
FROM (SELECT id FROM crate INTERSECT SELECT crate FROM recall UNION ALL (SELECT grower FROM crate EXCEPT ALL SELECT id FROM grower)) AS t;

-- @name Derivers
-- @scope lineage
SELECT DISTINCT g.county FROM grower g WHERE g.id IN (SELECT grower FROM crate WHERE apples = ANY (@counts)) ORDER BY 1;
