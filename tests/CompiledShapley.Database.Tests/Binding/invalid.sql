-- One query a line. PostgreSQL rejects each, and so must the binder.
SELECT id FROM team WHERE 1 < id < 3
SELECT id FROM team, person
SELECT team.id FROM team t
SELECT 1 FROM team, team
SELECT 1 FROM team t, (SELECT t.id) x
SELECT 1 FROM team t, person p JOIN kinds k ON k.id = t.id
SELECT 1 FROM team t RIGHT JOIN LATERAL (SELECT t.id) x ON true
SELECT t.id FROM (team t JOIN person p ON true) j
SELECT 1 FROM team JOIN person USING (city)
SELECT 1 FROM team JOIN person ON true JOIN kinds USING (id)
SELECT 1 FROM team t (a, b, c, d, e)
SELECT left FROM person
SELECT id + 1 AS next FROM team WHERE next > 1
SELECT id FROM team WHERE id
SELECT id FROM team WHERE name = 1
SELECT id FROM team WHERE id = '1.5'
SELECT id FROM team WHERE id LIKE '1%'
SELECT id FROM team WHERE id IN (1, name)
SELECT id FROM team WHERE id = ANY (1)
SELECT id FROM team WHERE (id, name) = (1, 'a', 2)
SELECT id FROM team WHERE id IN (SELECT id, name FROM person)
SELECT id FROM kinds WHERE m = 'happy'
SELECT id FROM kinds WHERE m = t
SELECT id FROM kinds WHERE day = '2023-02-29'
SELECT id FROM kinds WHERE j = j
SELECT day::integer FROM kinds
SELECT i[1] FROM kinds
SELECT (p).c FROM kinds
SELECT round(d, 2) FROM kinds
SELECT sum(t) FROM kinds
SELECT CASE WHEN b THEN i ELSE t END FROM kinds
SELECT ARRAY[] FROM kinds
SELECT count() FROM team
SELECT lower(DISTINCT name) FROM team
SELECT rank() FROM team
SELECT percentile_cont(0.5) FROM team
SELECT sum(id) WITHIN GROUP (ORDER BY id) FROM team
SELECT percentile_cont(id) WITHIN GROUP (ORDER BY id) FROM team
SELECT name, count(*) FROM team
SELECT name FROM team GROUP BY city
SELECT name FROM team GROUP BY ROLLUP (id)
SELECT total FROM payroll GROUP BY team
SELECT (SELECT parent + 1) FROM team GROUP BY parent + 1
SELECT city FROM team GROUP BY city ORDER BY id
SELECT city FROM team GROUP BY city HAVING id > 1
SELECT count(*) FROM team GROUP BY 1
SELECT grouping(id) FROM team GROUP BY city
SELECT id FROM team WHERE count(*) > 1
SELECT id FROM team t WHERE EXISTS (SELECT max(t.id) FROM person)
SELECT max(count(*)) FROM team
SELECT sum(rank() OVER ()) FROM team
SELECT id FROM team WHERE rank() OVER () = 1
SELECT rank() OVER w FROM team
SELECT count(DISTINCT id) OVER () FROM team
SELECT id FROM team WHERE generate_series(1, 2) = 1
SELECT DISTINCT city FROM team ORDER BY id
SELECT DISTINCT ON (city) id FROM team ORDER BY id, city
SELECT id FROM team ORDER BY 2
SELECT id FROM team ORDER BY 'id'
SELECT id AS x, name AS x FROM team ORDER BY x
SELECT id FROM team LIMIT id
SELECT id FROM team UNION SELECT id, name FROM person
SELECT id FROM team UNION SELECT name FROM person
SELECT id FROM team UNION SELECT id FROM person ORDER BY name
SELECT 1 FROM team, (VALUES (1), (1, 2)) v
WITH a AS (SELECT * FROM b), b AS (TABLE team) TABLE a
WITH a AS (TABLE team), a AS (TABLE team) TABLE a
WITH RECURSIVE a AS (SELECT id FROM a UNION SELECT id FROM team) TABLE a
WITH RECURSIVE a AS (SELECT id FROM team UNION SELECT x.id FROM a x, a y) TABLE a
WITH RECURSIVE a AS (SELECT id FROM team UNION SELECT id + 0.5 FROM a) TABLE a
SELECT x.* FROM kinds, jsonb_to_record(jb) x
