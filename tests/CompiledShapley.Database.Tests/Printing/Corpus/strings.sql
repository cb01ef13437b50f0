-- each: SELECT id, # FROM str
t, v, c::text, c::varchar, c || '|', v || c, t || p, t || i, i || t, t || NULL, t || f, t || e, t || x, 'a' || 'b' || t
c = 'abc', c = 'abc  ', c = t, c = v, v = 'abc', t = v, c < 'abd', c >= 'abc ', c <> '', c IN ('abc ', 'é'), c IN (v, 'Ab'), c BETWEEN 'a' AND 'abc', 'abc ' = c, c = 'abc '::text, c = 'abcdef'
t < 'b', t > 'B', t >= p, t COLLATE "C" < 'a', v < 'é', t IN ('abc', ''), t IS DISTINCT FROM v, c IS NOT DISTINCT FROM v, greatest(t, p), least(v, 'B')
! t COLLATE "Own order" < 'a'
coalesce(c, 'x ') = 'x', coalesce(c, t)::text, coalesce(t, c), nullif(c, 'abc ')::text, nullif(t, c), CASE WHEN f THEN c ELSE 'z ' END::text, CASE WHEN f THEN c ELSE t END, CASE c WHEN 'abc ' THEN 1 END
t::char(3)::text, t::varchar(2), t::char::text, v::char(6) = c, 'abcdef'::char(3)::text, 'ab '::char(4) || '|', i::char(1)::text, c::char(2)::text, t::bpchar::text
length(t), length(c), length(v), char_length(t), octet_length(t), octet_length(c), bit_length(t), length(t) / 2, ascii(t), ascii(c), chr(65 + abs(i)), md5(t), md5(c)
upper(t), lower(t), upper(c), lower(v), initcap(t), initcap(c), reverse(t), reverse(c), repeat(v, i), repeat(c, 2)
trim(t), trim(v), ltrim(v), rtrim(t), btrim(t, 'ac '), trim(LEADING 'a' FROM t), trim(TRAILING FROM v), trim(BOTH p FROM t), trim(c)
substring(t FROM 2), substring(t FROM 2 FOR 3), substring(t FROM i), substring(t FROM i FOR 3), substring(t FOR 2), substr(t, 0, 2), substr(t, -1, 4), substr(t, 2, abs(i)), substring(c, 3, 3), substr(t, 100)
left(t, 2), left(t, i), right(t, 2), right(t, i), left(c, 4), right(c, 2), lpad(t, 5), rpad(t, 5, '*'), lpad(v, i, 'xy'), lpad(c, 6, '0'), lpad(i::text, 3, '0')
rpad(t, 6, p)
position('b' IN t), strpos(t, p), position(p IN c), replace(t, 'b', 'XX'), replace(t, p, '-'), translate(t, 'abc', 'x'), overlay(t PLACING 'ZZ' FROM 2), overlay(t PLACING 'Z' FROM 2 FOR 3), starts_with(t, 'ab'), t ^@ p
split_part(t, ' ', 1), split_part(t, ' ', 2), split_part(t, ' ', 9), split_part(t, ' ', -1), split_part(t, p, 1), split_part(t, p, 2)
concat(t, i, NULL), concat(c, '|'), concat(f, e), concat_ws('-', t, i, v), concat_ws(p, 'a', 'b'), concat(1.50, DATE '2024-01-02')
! format('%s-%s', t, i)
! quote_literal(t)
t LIKE 'abc', t LIKE 'a%', t LIKE '_b_', t NOT LIKE '%c', t LIKE '%\%%', t LIKE '%\_%', t LIKE '%\\%', t LIKE p, t LIKE '%' || p || '%', t LIKE '%!%%' ESCAPE '!', t LIKE '%\%' ESCAPE '', t LIKE '', t LIKE '%two', v LIKE '_', t LIKE '\a%'
c LIKE 'abc', c LIKE 'abc%', c LIKE '_____', c LIKE '%c', c NOT LIKE '% ', t LIKE c, c ILIKE 'AB%', c ~ 'c$', c ~ ' $', c SIMILAR TO 'abc'
t ILIKE '%WORLD%', t NOT ILIKE 'A%', t ILIKE '%école%', v ILIKE 'É', t ILIKE p, t ILIKE '%\%%', t ~~ 'a%', t !~~* 'A%', t LIKE ANY (ARRAY['a%', '%2']), t NOT LIKE ALL (ARRAY['a%', '%2']), t ILIKE ANY ('{A%,H%}')
t ~ 'b', t ~ '^a.c$', t !~ '[0-9]+', t ~* 'WORLD', t !~* '^A', t ~ '\d\d', t ~ '^\w+\s\w+', t ~ '[[:upper:]]', t ~ '1.two', t ~ '^two', t ~ 'a|z', t ~ '', t ~ '\\d', t ~ '\{x\}', t ~ '(?i)hello', t ~ '[^\w ]', t ~ 'l{2}', t ~ '[]a]', t ~ v
! t ~ '\mWorld'
! t ~ '(l)\1'
! t ~ 'a(?=b)'
t SIMILAR TO 'a%', t SIMILAR TO '(abc|x)%', t NOT SIMILAR TO '%[0-9]+', t SIMILAR TO 'a.c', t SIMILAR TO '%\%%', t SIMILAR TO '_b_', t SIMILAR TO '%#_%' ESCAPE '#', t SIMILAR TO '%two'
regexp_replace(t, '[a-c]', 'x'), regexp_replace(t, '[a-c]', 'x', 'g'), regexp_replace(t, '(\w+) (\w+)', '\2 \1'), regexp_replace(t, 'L+', '<\&>', 'gi'), regexp_replace(t, '\s+$', ''), regexp_replace(t, '[^0-9]', '', 'g')
substring(t FROM '[0-9]+'), substring(t FROM '(\w+),'), substring(t FROM '^a.'), regexp_like(t, 'B', 'i'), regexp_count(t, '[lb]')
! substring(t FROM 'a|ab')
'it''s', E'a\\b\n', 'a\b', '{x}', '{@p}', '$1', '-- no', '/* no */', U&'\00e9', $q$a'b$q$, t = E'it''s {x} $1\ntwo', 'NULL', ''
f AND i > 0, f OR i > 0, NOT f, f IS TRUE, f IS NOT FALSE, f IS UNKNOWN, f = 't', f < true, f::integer, f::text, 'yes'::boolean, 'off'::boolean, (f OR i > 2) AND NOT (f AND i = 1), f = ANY (ARRAY[true])
e = 'ok', e < 'ok', e >= 'ok', e IN ('sad', 'happy'), e::text, e::text < 'ok', greatest(e, 'ok'), coalesce(e, 'sad') > 'ok', CASE WHEN f THEN e ELSE 'ok' END < 'happy', 'sad'::mood < 'happy'::mood
x, x = 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11', x < '80000000-0000-0000-0000-000000000000', x::text, x IN ('00000000-0000-0000-0000-000000000001')
y, y = 'abc', y = '\x7a', y < 'b', length(y), y || y, md5(y)
-- each: SELECT # FROM str WHERE id = 6
v::integer, v::numeric, v::float8, v::numeric(5, 1), v::bigint + 1
-- each: SELECT id, # FROM str
substring(lower(t), i - 1, i * i), substring(t, i + 1), split_part(lower(t), ' ', abs(i) + 1), split_part(t || 'x', lower(p), 1), overlay(upper(t) PLACING lower(p) FROM abs(i) + 1), substring(t, (SELECT min(k) FROM a) - 1, 3)
