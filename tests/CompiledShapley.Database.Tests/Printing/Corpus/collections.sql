-- each: SELECT id, # FROM bag
a, ta, na, ARRAY[i, 1], ARRAY[t, 'x'], ARRAY[i, 2.5]::numeric(4, 1)[], '{1,2}'::integer[], '{a,"b c",NULL}'::text[], ARRAY[]::integer[], a::text[], na::integer[]
a[1], a[i], a[0], a[9], ta[2], a[1:2], a[2:], a[:i], a[1] / 2, (ARRAY[5, 6])[i]
i = ANY (a), i <> ALL (a), i > ANY (a), i >= ALL (a), t = ANY (ta), NOT (i = ANY (a)), 2 = ANY (na), i = ANY ('{2,5}'), i <> ALL (ARRAY[2, NULL]), i = ANY ('{}'), t LIKE ANY (ta), i = ANY (ARRAY(SELECT k FROM a))
cardinality(a), array_length(a, 1), array_upper(ta, 1), array_position(a, 2), array_position(a, NULL), array_remove(a, 2), array_remove(a, NULL), array_to_string(a, ','), array_to_string(ta, '|'), string_to_array(t || ',b', ','), string_to_array('', ',')
a || 9, 9 || a, a || a, a || ARRAY[i], array_append(ta, t), array_prepend(i, a), array_cat(a, NULL), na || 0.50
a @> ARRAY[2], a <@ ARRAY[1, 2, 3, 4], a && ARRAY[2, 4], ta @> '{a}', a @> '{}', a @> a
a = ARRAY[1, 2, 3], a = a, a <> '{}', a < ARRAY[2, 1], a IS NULL, coalesce(a, '{0}')
! ARRAY[[1, 2], [3, 4]]
js ->> 'a', js -> 'b' ->> 'c', js ->> 'z', js ->> 't', js ->> 0, js ->> -2, js ->> 1, js ->> t, js #>> '{b,c}', js #>> '{l,1}', js #>> '{2,a}', jsonb_extract_path_text(js, 'b', 'c'), js -> 'z' IS NULL, js ->> 'missing'
(js ->> 'a')::integer / 2, (js ->> 'n')::numeric * 2, (js -> 'a')::integer, (js ->> 't')::boolean, js ? 'a', js ? t, jsonb_typeof(js), jsonb_typeof(js -> 'n'), jsonb_typeof(js -> 'z'), jsonb_typeof(js -> 't'), jsonb_array_length(js -> 'l')
! js @> '{"a": 1}'
! js -> 'a' = '1'
! js::text
-- each: #
SELECT id, x FROM bag, unnest(a) AS x
SELECT id, x, n FROM bag LEFT JOIN unnest(ta) WITH ORDINALITY AS u (x, n) ON true
SELECT id, x, y FROM bag, unnest(a, ta) AS u (x, y)
SELECT id, unnest(a) / 2, generate_series(1, i) FROM bag
SELECT id, s / 2 FROM bag, generate_series(1, i) AS s
SELECT s FROM generate_series(10, 1, -4) AS s
SELECT s FROM generate_series(DATE '2024-01-01', DATE '2024-03-01', interval '1 month') AS s
SELECT s FROM generate_series(TIMESTAMP '2024-01-31', TIMESTAMP '2024-04-30', interval '1 month') AS s
SELECT id, a[s] FROM bag, generate_subscripts(a, 1) AS s
SELECT id, e FROM bag, jsonb_array_elements_text(js -> 'l') AS e
SELECT id, e.value ->> 'a' FROM bag, jsonb_array_elements(js) AS e WHERE id = 3
SELECT id, ARRAY(SELECT k FROM a WHERE k < bag.i ORDER BY k DESC) FROM bag
SELECT w FROM string_to_table('a,b,,c', ',') AS w
