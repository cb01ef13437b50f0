-- each: #
SELECT * FROM a
SELECT * FROM "B b"
SELECT a.*, b.* FROM a JOIN b ON a.k = b.k
SELECT x AS "X", k AS x, id AS "a""b", 1 AS "{c}", 2 AS "from", 3 AS lambda, 4 AS "1" FROM a
SELECT s."X", s.x FROM (SELECT x AS "X", k AS x FROM a) s
SELECT "T".id, t.id FROM a "T" JOIN a t ON "T".x = t.x
SELECT at.id, map.q, "order".x FROM a at JOIN b map ON at.id = map.id JOIN a "order" ON "order".id = at.k
SELECT p, q FROM a AS t (p, q)
SELECT id FROM a ORDER BY k, id
SELECT id FROM a ORDER BY k DESC, id
SELECT id FROM a ORDER BY k NULLS FIRST, x DESC NULLS LAST, id
SELECT id, -x AS x FROM a ORDER BY x, 1
SELECT id, -x AS x FROM a ORDER BY a.x, x + 1, id
SELECT id, 1 AS one, 'a' AS t, NULL AS n FROM a ORDER BY one, t, n, id DESC
SELECT id FROM a ORDER BY id LIMIT 2 OFFSET 1
SELECT id FROM a ORDER BY id LIMIT ALL OFFSET 3
SELECT id FROM a ORDER BY id LIMIT NULL
SELECT id FROM a ORDER BY id LIMIT (SELECT count(*) / 2 FROM b)
SELECT x FROM a ORDER BY x DESC NULLS LAST FETCH FIRST 1 ROW WITH TIES
SELECT x FROM a ORDER BY x OFFSET 1 FETCH FIRST 2 ROWS WITH TIES
SELECT id FROM str ORDER BY t, id
SELECT id FROM str ORDER BY c DESC, e, x, id
SELECT id FROM str ORDER BY e, id
SELECT id FROM str ORDER BY x, id
SELECT DISTINCT k FROM a ORDER BY k DESC
SELECT DISTINCT x / 3, 1 FROM a ORDER BY x / 3
SELECT DISTINCT ON (k) k, id FROM a ORDER BY k, x DESC
SELECT DISTINCT ON (x / 7) id FROM a ORDER BY x / 7 DESC, id DESC
SELECT k, count(*) FROM a GROUP BY 1 HAVING sum(x) > 5 ORDER BY 2 DESC, 1
SELECT x / 7 AS k, sum(id) FROM a GROUP BY x / 7
SELECT x / 7 + 1, (x / 7) * 0.5, x / 7 / 2.0 FROM a GROUP BY x / 7
SELECT x / k, x / k > 10 FROM a GROUP BY x / k
SELECT "select" / 3 + 1, round("select" / 3 + 1, 1), count(*) FROM a GROUP BY 1
SELECT "select" * 2 * 3, "select" * 2 / 3, ("select" * 2)::text FROM a GROUP BY "select" * 2
SELECT 'a' AS t, 5 AS n, count(*) FROM a GROUP BY 1, 2
SELECT 1 FROM a HAVING true
SELECT 1 FROM a WHERE false GROUP BY ()
SELECT a.id, "Name", count(b.id) FROM a LEFT JOIN b ON a.k = b.k GROUP BY a.id
SELECT c::text, count(*) FROM str GROUP BY c
SELECT upper(t), initcap(t), split_part(t, ' ', 1), count(*) FROM str GROUP BY 1, 2, 3
SELECT m / 3, count(*) FROM (SELECT m FROM num UNION ALL SELECT n * 2 FROM num) s GROUP BY 1
SELECT date_trunc('year', d), extract(month FROM d) + 1, count(*) FROM moment GROUP BY 1, extract(month FROM d)
SELECT k, x, sum(id), grouping(k, x), grouping(x) / 2 FROM a GROUP BY ROLLUP (k, x)
SELECT k, x / 7, count(*) FROM a GROUP BY CUBE (k, x / 7)
SELECT k, "Name", count(*) FROM a GROUP BY k, GROUPING SETS (("Name"), (), ())
SELECT k, count(*) FROM a WHERE false GROUP BY ROLLUP (k)
SELECT * FROM a JOIN b USING (k)
SELECT * FROM a FULL JOIN b USING (k, id)
SELECT * FROM a NATURAL LEFT JOIN b
SELECT a.id, b.id FROM a RIGHT JOIN b ON a.k = b.k AND a.x > 10
SELECT a.id, b.id FROM a LEFT JOIN b ON a.x > b.y OR a.k IS NULL
SELECT a.id, b.id, c.id FROM a LEFT JOIN (b JOIN a c ON b.y = c.x) ON a.k = b.k
SELECT a.id, b.id, c.id FROM a, b RIGHT JOIN a c ON b.y = c.x WHERE a.id = 1
SELECT a.id, b.id, c.id FROM a CROSS JOIN b FULL JOIN a c ON b.y = c.x AND a.id = 1
SELECT a.id, b.id FROM a LEFT JOIN b ON false
SELECT a.id, s.one FROM a LEFT JOIN (SELECT k, 1 AS one FROM b) s ON a.k = s.k
SELECT a.id, b.id FROM a LEFT JOIN b ON a.k = b.k AND b.y = (SELECT max(y) FROM b m WHERE m.k = a.k)
SELECT a.id, b.id FROM a RIGHT JOIN b ON a.k = b.k AND EXISTS (SELECT FROM a m WHERE m.x = b.y AND m.id <> a.id)
SELECT a.id, b.id FROM a FULL JOIN b ON a.k = b.k AND a.x IN (SELECT y FROM b m WHERE m.id >= b.id)
SELECT a.id, b.id, c.id FROM a LEFT JOIN (b JOIN a c ON b.y = c.x) ON a.k = b.k AND c.id IN (SELECT k FROM b m WHERE m.id <= a.id)
SELECT id, (SELECT count(c.id) FROM b LEFT JOIN a c ON c.k = b.k AND c.x > a.x) FROM a
SELECT id, (SELECT count(*) FROM b FULL JOIN a c ON c.k = b.k AND c.x > a.x) FROM a
SELECT id, (SELECT count(*) FROM b RIGHT JOIN (SELECT k FROM a c WHERE c.x > a.x) s ON s.k = b.k) FROM a
SELECT id, (SELECT count(*) FROM (SELECT k FROM a c WHERE c.x > a.x) s FULL JOIN b ON s.k = b.k) FROM a
SELECT a.id, s.n FROM a, LATERAL (SELECT count(*) AS n FROM b WHERE b.k = a.k) s
SELECT a.id, s.y FROM a LEFT JOIN LATERAL (SELECT y FROM b WHERE b.k = a.k ORDER BY y DESC LIMIT 1) s ON true
SELECT a.id, s.y FROM a LEFT JOIN LATERAL (SELECT y FROM b WHERE b.k = a.k) s ON s.y >= a.x OR s.y IS NULL
SELECT a.id, s.z FROM a, LATERAL (VALUES (a.x), (a.k)) s (z)
SELECT id FROM a WHERE EXISTS (SELECT FROM b WHERE b.k = a.k) AND NOT EXISTS (SELECT 1 FROM b WHERE b.y > a.x)
SELECT id, k IN (SELECT k FROM b), k NOT IN (SELECT k FROM b WHERE k > 1), k IN (SELECT k FROM b WHERE false), x > ALL (SELECT y FROM b WHERE b.k = a.k), x <= ANY (SELECT y FROM b), x <> ALL (SELECT y FROM b WHERE y > 7), x = ALL (SELECT y FROM b WHERE b.k = a.k) FROM a
SELECT id, k IN (SELECT k FROM b WHERE b.id >= a.id), x NOT IN (SELECT y FROM b WHERE b.k = a.k), x <> ANY (SELECT y FROM b WHERE b.k = a.k) FROM a
SELECT id, (k, x) IN (SELECT k, y FROM b), (k, x) NOT IN (SELECT k, y FROM b WHERE b.id <> a.id), (k, x) < ALL (SELECT k, y FROM b WHERE k > 1), (k, x) = (SELECT k, y FROM b WHERE id = 1), "Name" LIKE ANY (SELECT q FROM b) FROM a
SELECT id, n IN (SELECT m / 3 FROM num), n / 1 IN (SELECT u FROM num), i IN (SELECT n FROM num), r IN (SELECT n FROM num), w IN (SELECT m FROM num) FROM num
SELECT id, c IN (SELECT v FROM str), c IN (SELECT t FROM str WHERE id > 1), v IN (SELECT c FROM str), e > ANY (SELECT e FROM str) FROM str
SELECT id FROM num WHERE n > (SELECT avg(n) FROM num x WHERE x.g = num.g)
SELECT id FROM num WHERE n <= 0.5 * (SELECT avg(n) FROM num x WHERE x.g = num.g)
SELECT id, (SELECT count(*) FROM b WHERE b.k = a.k), (SELECT count(*) + 1 FROM b WHERE b.k > a.k HAVING count(*) < 2), (SELECT coalesce(sum(y), 0) / 3 FROM b WHERE b.k = a.k), (SELECT a.x), (SELECT y FROM b WHERE b.id = a.k) FROM a
SELECT id, (SELECT avg(y) FROM b WHERE b.k = a.k) + 1, 1 - (SELECT avg(y) FROM b) FROM a
SELECT id, (SELECT sum(y + a.x) FROM b), (SELECT max((SELECT count(*) FROM a c WHERE c.x > b.y AND c.id > a.id)) FROM b) FROM a
SELECT k, (SELECT count(*) FROM b WHERE b.y < sum(a.x)), (SELECT max(a.x) FROM b LIMIT 1) FROM a GROUP BY k
SELECT k FROM a GROUP BY k HAVING sum(x) IN (SELECT y FROM b) OR EXISTS (SELECT FROM b WHERE b.k = a.k AND b.y = min(a.x))
SELECT (SELECT max(y) FROM b WHERE b.k = a.k), count(*) FROM a GROUP BY 1
SELECT DISTINCT (SELECT max(y) FROM b WHERE b.k = a.k) FROM a ORDER BY 1
SELECT id FROM a WHERE EXISTS (SELECT FROM a WHERE EXISTS (SELECT FROM b a WHERE a.y = 7) AND a.x = 5)
SELECT id FROM a WHERE k IN ((SELECT min(k) FROM b))
SELECT id FROM a WHERE k IN ((SELECT min(k) FROM b), 4)
SELECT k FROM a UNION SELECT k FROM b
SELECT k FROM a UNION ALL SELECT y FROM b UNION SELECT 1 ORDER BY 1 DESC LIMIT 4
SELECT k FROM a EXCEPT ALL SELECT k FROM b
SELECT x FROM a INTERSECT ALL SELECT y FROM b
SELECT k FROM a EXCEPT (SELECT k FROM b EXCEPT SELECT 1)
SELECT k FROM a UNION SELECT y FROM b INTERSECT SELECT x FROM a
(SELECT k FROM a UNION SELECT y FROM b) INTERSECT SELECT x FROM a
(SELECT x FROM a ORDER BY x LIMIT 1) UNION ALL (SELECT y FROM b ORDER BY y DESC LIMIT 2)
SELECT n FROM num UNION SELECT m FROM num UNION SELECT i FROM num UNION SELECT w FROM num UNION SELECT u FROM num
SELECT n FROM num INTERSECT SELECT m / 3 FROM num
SELECT sum(n) FROM num UNION SELECT sum(m) FROM num UNION SELECT NULL
SELECT d FROM num EXCEPT SELECT n FROM num
SELECT z / 2 FROM (SELECT i AS z FROM num UNION ALL SELECT 0.5) s
SELECT z::text FROM (SELECT c AS z FROM str UNION SELECT v FROM str) s
SELECT t FROM str EXCEPT SELECT c FROM str
SELECT d FROM moment UNION SELECT ts FROM moment UNION SELECT '2024-02-29'
SELECT NULL, 'a' UNION ALL SELECT 1, 'b'
SELECT id, (SELECT count(*) FROM (SELECT k FROM b WHERE b.id > a.id EXCEPT ALL SELECT a.k) s) FROM a
VALUES (1, 'a', 1.5), (2, NULL, 0.001), (NULL, 'c', 3)
SELECT column1 / 2, column2 FROM (VALUES (1, DATE '2024-01-01'), (3, NULL)) v
SELECT id FROM a WHERE (k, x) IN (VALUES (1, 10), (2, 20))
WITH s AS (SELECT k, sum(x) AS t FROM a GROUP BY k) SELECT k FROM s WHERE t = (SELECT max(t) FROM s)
WITH a AS (SELECT id + 1 AS id FROM a), b (z) AS MATERIALIZED (SELECT id FROM a) SELECT * FROM a, b WHERE id < z
WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 5) SELECT n / 2 FROM r
WITH RECURSIVE r AS (SELECT id, k FROM a WHERE id = 5 UNION SELECT a.id, a.k FROM r JOIN a ON a.id = r.k) SELECT x.id, y.id FROM r x, r y
WITH RECURSIVE r (n, v) AS (SELECT 1, 1.0::numeric UNION ALL SELECT n + 1, v * 1.1 FROM r WHERE n < 6) SELECT * FROM r
WITH RECURSIVE r (n, v) AS (SELECT 1, 100::numeric UNION ALL SELECT n + 1, v / 3 FROM r WHERE n < 4) SELECT * FROM r
WITH RECURSIVE r (id, path, label) AS (SELECT 3, ARRAY[3], 'a'::text UNION ALL SELECT a.k, path || a.k, label || a.k FROM r JOIN a ON a.id = r.id WHERE NOT a.k = ANY (path)) SELECT * FROM r
SELECT id, (WITH RECURSIVE r (n) AS (SELECT a.id UNION ALL SELECT n + 1 FROM r WHERE n < 4) SELECT sum(n) FROM r) FROM a
TABLE a
SELECT 1, 'a', NULL, true
SELECT count(*) FROM (SELECT FROM a) s
SELECT count(*) FROM ONLY a
SELECT id, (SELECT sum(2) FROM (SELECT max(y) FROM b WHERE b.k = a.k) s), (SELECT 5 FROM b WHERE b.k = a.k HAVING sum(y) IS NULL), EXISTS (SELECT FROM (SELECT min(y) AS m FROM b WHERE b.k = a.k) s WHERE m IS NULL) FROM a
SELECT a.id, s.m FROM a, LATERAL (SELECT max(y) AS m FROM b WHERE b.k = a.k) s
SELECT id, rank() OVER (ORDER BY (SELECT max(r) FROM (SELECT rank() OVER (ORDER BY y) AS r, k FROM b) s WHERE s.k = a.k), x) FROM a WHERE id > 1
SELECT k, grouping(k), (SELECT count(*) FROM b WHERE b.y < sum(a.x)) FROM a GROUP BY ROLLUP (k) HAVING count(*) > 0 ORDER BY 2, 1
