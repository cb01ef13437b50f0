-- One query a line. Each gives the same names, types and rows once it is bound and printed.
-- Constants
SELECT 1, 2147483648, -2147483648, 9223372036854775808, 1., .5, 1e3, 1.50e-2, 007, - 3, -0.0, +4 FROM team
SELECT 'it''s', E'a\tb\'c\x41\101\u00e9\\', $$a'b$$, $x$ $$ $x$, U&'\00e9\+01F600', N'n'::text, true AS yes, NULL FROM team
SELECT date '2024-01-31', timestamp '2024-01-31 10:00', timestamp with time zone '2024-01-31 10:00+02', time '10:00', char 'abc', numeric '1.50', double precision '1e2', bool 't' FROM team
SELECT interval '3' month, interval '1-2' year to month, interval '-1-2' year to month, interval '1 2' day to hour, interval '1:30' hour to minute, interval '1:30' minute to second, interval '1.5' second, interval '1 2:03:04' day to second, interval '2 days' day FROM team
SELECT '1.239'::numeric(5, 2), 'abcdef'::varchar(2), 'abc'::char, ' 12 '::int, 'off'::boolean, 'NaN'::numeric, '-inf'::float8, '{1,2}'::int[], 'sad'::mood, CAST('2024-01-31 10:00:00.678' AS timestamp(1)), 1.5::float(10), 3::price FROM team
SELECT (B'101' | B'010')::text, X'1F'::int FROM team
-- Precedence
SELECT 1 + 2 * 3, 2 ^ 3 ^ 2, -2 ^ 2, 7 - 2 - 1, 8 / 2 / 2, 7 % 4 * 2, 1 << 2 + 1, 5 & 3 | 8, 'a' || 1 + 2, 2*-3, @ -5, |/ 16, ~ 1 + 1, - id::numeric FROM team
SELECT NOT id = 1 AND id < 4 OR id = 1, id = 1 IS TRUE, NOT city IS NULL, id BETWEEN 1 AND 2 AND true, true = id IN (1, 2), name LIKE 'C' || '%', id != 2, true = NOT false, id OPERATOR(pg_catalog.+) 1 FROM team
SELECT id/*a /* nested */ comment*/+1, city ISNULL, city NOTNULL, (city = 'Oslo') IS UNKNOWN, (city = 'Oslo') IS NOT FALSE FROM team
-- Predicates
SELECT id BETWEEN SYMMETRIC 3 AND parent, id NOT BETWEEN 2 AND 3, id NOT IN (1, parent), id IN (2), id IN ('1', 2.0), city IS DISTINCT FROM 'Oslo', parent IS NOT DISTINCT FROM 1 FROM team
SELECT name NOT LIKE 'C%', name ILIKE 'c!%' ESCAPE '!', name SIMILAR TO '(C|W)%', name NOT SIMILAR TO 'L_b', name ~ '^C', name !~* 'e', name ~~ 'C%', name !~~* 'c%' FROM team
SELECT id = ANY (ARRAY[1, 2]), id <> ALL ('{1,2}'), name LIKE ANY (ARRAY['C%', 'W%']), name NOT ILIKE ALL (ARRAY['c%']), parent > SOME (ARRAY[0, NULL]), city = ANY ('{Oslo}') FROM team
SELECT (id, parent) = (2, 1), (id, parent) <> (1, 1), (parent, id) < (1, 3), (city, parent, id) >= ('Oslo', 1, 3), (id, city) IN ((1, 'Oslo'), (2, 'Rome')), ROW(id, parent) IS DISTINCT FROM ROW(1, NULL) FROM team
SELECT (city, parent) IS NULL, (city, parent) IS NOT NULL, t IS NULL, t.* IS NOT NULL, (id, id) BETWEEN (1, 2) AND (3, 2) FROM team t
SELECT (hired, interval '1 year') OVERLAPS (date '2021-01-01', date '2021-07-01') FROM person
SELECT c = 'ch  ', c = 'ch  '::text, t = 'Text', v = 'var', c IN ('ch ', 'x'), c LIKE 'ch', m > 'sad', u = '00000000-0000-0000-0000-000000000001', r IN (1.5, 0.1), ip << '10.0.0.0/8', span @> 2 FROM kinds
-- Choices
SELECT CASE city WHEN 'Oslo' THEN 1 WHEN 'Rome' THEN 2.50 END, CASE WHEN id > 2 THEN 'big' ELSE name END, CASE WHEN id > 2 THEN id ELSE '0' END, CASE WHEN id = 1 THEN NULL END FROM team
SELECT coalesce(s, l), coalesce(n, 0), coalesce(n, '0.125'), coalesce(r, n), coalesce(v, t), coalesce(c, 'longer'), coalesce(day, ts), coalesce(ints, '{}'), greatest(i, n, NULL), least(day, '2020-01-01') FROM kinds
SELECT nullif(i, 3), nullif(i, 2.5), nullif(s, l), nullif(v, 'x'), nullif(c, t), nullif(n, d), nullif(m, 'sad'), nullif(1, n) FROM kinds
-- Functions
SELECT substring(name FROM 2 FOR 2), substring(name FOR 1), substring(name, 2), substring(name FROM 'o.'), substring(name SIMILAR '%#"o_#"%' ESCAPE '#'), position('e' IN name), overlay(name PLACING 'x' FROM 2 FOR 1) FROM team
SELECT trim(name), trim(LEADING 'C' FROM name), trim(TRAILING FROM name), trim(BOTH 'Ce' FROM name), trim('e' FROM name), trim(name, 'b'), left(name, 1), pg_catalog.upper(name), normalize(name) FROM team
SELECT extract(year FROM day), extract(SECOND FROM ts), extract('epoch' FROM tz), extract(epoch FROM day), extract(days FROM iv), extract(milliseconds FROM tm), date_part('dow', day), date_trunc('Month', day), date(ts), ts AT TIME ZONE 'Asia/Tokyo', tz AT TIME ZONE 'UTC' FROM kinds
SELECT day + 1, day - day, day + iv, ts - ts, iv * 2, iv / 2, day + tm, tz - '1 day'::interval, age(ts, day), make_interval(days => i, hours := 2), to_char(day, 'YYYY'), make_date(2024, s, 1) FROM kinds
SELECT round(n), round(n, 1), round(i, 2), round(i), round(n / 3, 2), trunc(n, -1), ceil(n), abs(-n), mod(n, 2), sqrt(n), power(i, 2), n ^ 2, n * n * 1.5, n + l, n % 2, i::numeric, d::numeric, cost * 2, float8(i), div(n, 2) FROM kinds
SELECT concat(t, i, NULL, 'x'), concat_ws('-', t, v), format('%s', i), t || i, c || v, length(c), lower(v), string_to_array(t, 'e'), to_jsonb(i), num_nulls(i, t), t COLLATE "C", current_date > day, current_timestamp(0) > tz FROM kinds
SELECT j -> 'a' ->> 0, jb #>> '{a,1}', jb ? 'a', jb @> '{"b": "x"}', jb - 'a', (jb ->> 'b') || '!', jb['b'], (jb -> 'a' -> 0)::int, jsonb_extract_path_text(jb, 'a', '0'), jsonb_path_exists(jb, '$.a'), jb ?| ARRAY['a'], jsonb_build_object('k', i) FROM kinds
SELECT ints[1], ints[2:], ints[:1], ints[NULL:1], ints || 4, ints || '{5}', 0 || ints, texts @> ARRAY['a'], ints<@ARRAY[1,2,3], cardinality(ints), array_length(ints, 1), array_append(ints, l), ARRAY[i, n], ARRAY[]::text[], ARRAY['1', '2']::int[], ARRAY[[1, 2], [3, 4]]::text, (p).b, (k).id, lower(span) FROM kinds k
SELECT to_jsonb(t), row_to_json(t)::jsonb, to_jsonb(p.*) FROM team t LEFT JOIN person p ON p.team = t.id
SELECT id, generate_series(1, id), generate_series(1, 2) FROM team
-- The schema's functions and views
SELECT net(pay, 0.1), net(rate => 0.5, amount => id), label(team), rounded(pay), twice(team), twice(name), twice(name, sep => '-') FROM person
SELECT id, headcount(id), best_paid(id), headcount(parent) FROM team
SELECT net(sum(pay), 0.5), product(pay) FROM person
SELECT t.id, m.* FROM team t, members(t.id) m
SELECT t.id, s.name, s.pay FROM team t LEFT JOIN staff(t.parent) s ON true
SELECT * FROM payroll JOIN below ON below.id = payroll.team
-- FROM
TABLE team
SELECT * FROM ONLY public.team AS t (a, b)
SELECT public.team.name, team.* FROM team
SELECT * FROM team NATURAL JOIN person
SELECT * FROM team JOIN person USING (id)
SELECT *, team.id, person.id FROM team LEFT JOIN person USING (id)
SELECT * FROM team RIGHT OUTER JOIN person USING (name, id)
SELECT id, u.id, count(*) FROM team FULL JOIN person USING (id) AS u FULL JOIN kinds USING (id) GROUP BY 1, 2
SELECT j.city, j.pay FROM (team t JOIN person p ON p.team = t.id) AS j
SELECT a.id, b.id, p.id FROM team a LEFT JOIN team b JOIN person p ON p.team = b.id ON b.id = a.parent
SELECT a.id, p.name FROM team a CROSS JOIN team b RIGHT JOIN person p ON p.team = a.id AND b.id = 1, kinds
SELECT * FROM ((SELECT id FROM team) a JOIN ((SELECT team AS id FROM person)) b USING (id))
SELECT t.id, x.* FROM team t LEFT JOIN LATERAL (SELECT name, pay FROM person WHERE team = t.id ORDER BY pay DESC LIMIT 1) x ON true
SELECT id, g, e.*, w.* FROM kinds, generate_series(1, s) g, jsonb_each_text(jb) e, unnest(texts) WITH ORDINALITY w (word, place)
SELECT z.*, value FROM kinds, unnest(ints, texts) z, jsonb_array_elements(jb -> 'a')
SELECT e, e.value, to_jsonb(e), e IS NULL, t ^@ 'T', array_cat(ints, NULL), ints = ints, m < 'glad'::mood FROM kinds, jsonb_array_elements_text(jb -> 'a') AS e
SELECT x.* FROM kinds, jsonb_to_record(jb) AS x (b text, z integer)
SELECT * FROM team JOIN (VALUES (1, 'one', NULL), (2.5, NULL, 3), ('2', 'two', 4)) v (n, word) ON v.n = team.id
-- Grouping
SELECT count(*), count(city), count(DISTINCT city), sum(id), avg(id), min(city), max(name), bool_and(id > 0), stddev(id), count(*) FILTER (WHERE id > 1), count(DISTINCT (city, parent)) FROM team
SELECT sum(s), sum(l), sum(n), sum(r), avg(r), avg(iv), min(c), max(m), min(ints), variance(d), corr(i, n), bit_or(s), array_agg(n), sum(cost) FROM kinds
SELECT string_agg(name, ',' ORDER BY pay DESC, id), array_agg(DISTINCT team ORDER BY team), percentile_cont(0.5) WITHIN GROUP (ORDER BY pay), percentile_disc(ARRAY[0.5]) WITHIN GROUP (ORDER BY hired), mode() WITHIN GROUP (ORDER BY pay), rank(80) WITHIN GROUP (ORDER BY pay DESC) FROM person
SELECT t.id, t.name, count(p), count(p.*), count(t.*) FROM team t LEFT JOIN person p ON p.team = t.id GROUP BY t.id HAVING t.city IS NOT NULL ORDER BY t.parent
SELECT upper(city) || '!' AS place, id % 2 AS id, count(*) FROM team GROUP BY upper(city), id
SELECT lower(name) AS word, 'all' AS tag, sum(pay) FROM person GROUP BY word, 2
SELECT (SELECT city FROM team WHERE id = team), count(*) FROM person GROUP BY (select city from team where id = team)
SELECT team, (SELECT max(id) + sum(p.pay) FROM team t WHERE t.id <= p.team) FROM person p GROUP BY team
SELECT headcount(parent), 1 + (SELECT parent), 2 + (SELECT parent), count(*) FROM team GROUP BY headcount(parent), (SELECT parent) HAVING (SELECT parent) > 0
SELECT (SELECT sum(pay)) FROM person
SELECT 1 FROM team HAVING true
SELECT 1 FROM team WHERE false GROUP BY ()
SELECT name, coalesce(city, '?'), grouping(name), count(*) FROM team GROUP BY ROLLUP (name, coalesce(city, '?'))
SELECT city, parent, name, count(*) FROM team GROUP BY CUBE ((city, parent), name)
SELECT id, name, city, count(*) FROM team GROUP BY id, GROUPING SETS ((), (), (parent), ROLLUP (city))
SELECT city, count(*) FROM team GROUP BY DISTINCT ROLLUP (city), ROLLUP (city)
-- Windows
SELECT id, rank() OVER w, sum(pay) OVER (w ROWS BETWEEN 1 PRECEDING AND CURRENT ROW EXCLUDE TIES), lag(pay, 1, 0) OVER w, ntile(2) OVER v FROM person WINDOW p AS (PARTITION BY team), w AS (p ORDER BY pay DESC, id), v AS (ORDER BY id ROWS 1 PRECEDING)
SELECT id, avg(pay) OVER (ORDER BY hired RANGE BETWEEN '1 year' PRECEDING AND UNBOUNDED FOLLOWING), count(*) FILTER (WHERE pay > 50) OVER (), first_value(name) OVER (ORDER BY id GROUPS 2 PRECEDING), cume_dist() OVER (ORDER BY "Left" NULLS FIRST) FROM person
SELECT team, sum(sum(pay)) OVER (ORDER BY team) FROM person GROUP BY team
-- Subqueries
SELECT id, EXISTS (SELECT FROM person WHERE team = t.id), id IN (SELECT team FROM person), id > ALL (SELECT id FROM person WHERE false), ARRAY(SELECT name FROM person WHERE team = t.id ORDER BY 1), ((SELECT 1) + 1), (SELECT max(pay) AS top FROM person)::int FROM team t
SELECT id FROM team WHERE (id, 'Ada') NOT IN ((SELECT team, name FROM person WHERE team > 0) UNION (SELECT 3, 'Ada')) AND id IN ((SELECT 2), (SELECT 4))
SELECT id, (id, name) = (SELECT team, 'Core' FROM person WHERE id = 1), name LIKE ANY (SELECT name FROM person), (SELECT count(*) FROM person) BETWEEN id AND 5 FROM team
-- Set operations, CTEs and order
SELECT id, NULL, 'a' FROM team UNION ALL SELECT pay, hired, name FROM person ORDER BY 1 DESC, 3 LIMIT 4
SELECT id FROM team UNION SELECT id FROM person INTERSECT SELECT 7 EXCEPT SELECT 2 UNION ALL SELECT 1 EXCEPT ALL SELECT 3
(SELECT id FROM team ORDER BY id LIMIT 2) UNION ALL (SELECT id FROM person ORDER BY id DESC OFFSET 3) ORDER BY id
(SELECT id FROM team LIMIT 2) ORDER BY id DESC
VALUES (1), ((SELECT count(*) FROM team)) ORDER BY column1 DESC FETCH FIRST ROW ONLY
SELECT name FROM person ORDER BY pay USING > OFFSET 1 ROW FETCH NEXT 1 ROWS WITH TIES
SELECT -id AS id FROM team ORDER BY id LIMIT 2
SELECT -id AS id FROM team ORDER BY id + 0 LIMIT ALL OFFSET (SELECT 2)
SELECT DISTINCT ON (1) team, name FROM person ORDER BY team NULLS FIRST, pay DESC
SELECT DISTINCT city FROM team ORDER BY team.city DESC LIMIT 1
WITH team AS (SELECT id + 1 AS id FROM team), b (x) AS MATERIALIZED (SELECT id FROM team), unused AS (SELECT 1) SELECT * FROM b, b c, public.team WHERE b.x = c.x
SELECT (WITH mine AS (SELECT pay FROM person WHERE team = t.id) SELECT sum(pay) FROM mine) FROM team t
WITH RECURSIVE later AS (SELECT * FROM up), up (id, path, share, boss) AS (SELECT id, ARRAY[id], 1.0, 0 FROM team WHERE id = 4 UNION SELECT t.parent, path || t.parent, share * 0.5, t.parent FROM up JOIN team t USING (id)) SELECT * FROM later
WITH RECURSIVE plain AS (SELECT NULL AS x UNION SELECT id FROM team) SELECT x FROM plain
SELECT id AS "select", name label, city AS from, parent "A ""b""" FROM team value
