-- each: SELECT id, # FROM spelled
ci = 'otter', ci <> 'OTTER', ci IN ('otter', 'x'), ci < 'm', ci IS DISTINCT FROM 'LYNX', ci = ANY ('{otter}'), 'LYNX' = ci
ci = t, ci = 'otter'::text, ci::text = 'otter', t::citext = ci
ci LIKE 'ot%', ci NOT LIKE 'OT_ER', ci ILIKE 'L%', ci ~ '^ot', ci !~ 'X$', ci SIMILAR TO 'ot+er', 'OTTER' LIKE ci, t LIKE ci
lower(ci) = t, length(ci)::integer, (ci || '!')::text, left(ci, 2)::text
ci IN (SELECT ci FROM spelled WHERE id = 2), count(*) OVER (PARTITION BY ci), rank() OVER (ORDER BY ci)
nullif(ci, 'otter') IS NULL, CASE ci WHEN 'LYNX' THEN 1 END
!strpos(ci, 'ot')::integer
!replace(ci, 'ot', '')::text
!regexp_replace(ci, 'ot', '')::text
!split_part(ci, 't', 1)::text
!greatest(ci, 'm')::text
!(ARRAY[ci] && '{otter}') IS TRUE
nd, dom, upper(t), length(nd), nd IS NULL, nd COLLATE "C" = 'Otter', nd = 'Otter' COLLATE "C", nd COLLATE "C" LIKE 'O%'
!nd = 'otter'
!dom IN ('otter', 'x')
!t COLLATE anycase = 'otter'
!t::caseless = 'otter'
!(nd || '') = t
!coalesce(t, nd) = 'lynx'
!nullif(t, nd)
!t IN (SELECT nd FROM spelled)
!(id, nd) = (1, 'otter')
!ARRAY[nd] = ARRAY[t]
!count(*) OVER (PARTITION BY nd)
en = 'b', en IN ('B', 'x'), en LIKE 'S%', lower(en), en ILIKE 'b', en COLLATE "C" < 'a', count(*) OVER (PARTITION BY en)
!en < 'a'
!en BETWEEN 'a' AND 'c'
!least(en, 'a')
!upper(en)
!rank() OVER (ORDER BY en)
!lower(tr)
c < 'a', lower(c), upper(c), c ILIKE 'éa', c ILIKE 'Z'
!c ~* 'é'
!initcap(c)
h IS NULL
!h = 'a=>1'
!h::text
j #>> ARRAY['a', 'b'], j #>> ARRAY['a', '0']::text[], (j #> ARRAY['a']) IS NULL

-- each: SELECT # FROM spelled
count(DISTINCT ci), count(DISTINCT en), min(c), count(nd)
!count(DISTINCT nd)
!count(DISTINCT (id > 0, dom))
!max(en)
!string_agg(t, '' ORDER BY en)
!percentile_disc(0.5) WITHIN GROUP (ORDER BY en)

-- each: #
SELECT en, count(*) FROM spelled GROUP BY en
SELECT id FROM spelled ORDER BY ci, id DESC LIMIT 2
SELECT count(*) FROM (SELECT nd FROM spelled UNION ALL SELECT t FROM spelled) s
!SELECT count(*) FROM spelled GROUP BY nd
!SELECT count(*) FROM spelled GROUP BY ci
!SELECT count(*) FROM (SELECT DISTINCT dom FROM spelled) s
!SELECT count(*) FROM (SELECT nd FROM spelled UNION SELECT t FROM spelled) s
!SELECT count(*) FROM (SELECT nd FROM spelled UNION ALL SELECT t FROM spelled) s WHERE nd = 'LYNX'
!SELECT id FROM spelled ORDER BY en LIMIT 1
!SELECT ARRAY(SELECT id FROM spelled ORDER BY en)
!SELECT id FROM held ORDER BY ip LIMIT 1
!SELECT DISTINCT ON (id > 0) id FROM held ORDER BY id > 0, r, id
SELECT count(*) FROM held GROUP BY r
SELECT count(*) FROM (SELECT DISTINCT nr, ts FROM held) s
SELECT count(*) FROM (SELECT r FROM held INTERSECT SELECT r FROM held WHERE id = 1) s
!SELECT count(*) FROM held GROUP BY loose
!SELECT count(*) FROM held GROUP BY hollow
!SELECT count(*) FROM (SELECT DISTINCT loose FROM held) s
!SELECT count(*) FROM (SELECT r FROM held UNION SELECT loose FROM held) s

-- each: SELECT id, # FROM held
r = '[1,4)', r <> 'empty', nr = '[1.5,2]', ts = 'empty', loose IS NULL, r::text
ip = '10.0.0.1', ip IN ('2001:db8::1', '9.0.0.0/8'), ip::text, concat(ip), mac = '08:00:2b:01:02:03', tz = '08:00:00+00', bits = B'101'
!r = '[1,3]'
!r = '[2,2)'
!r = loose
!nr = '[1.50,2]'
!loose::text
!r < '[2,3)'
!r @> 2
!ip = '10.0.0.1/32'
!ip = '2001:db8:0::1'
!mac = '0800.2b01.0203'
m::numeric, m::numeric * 2, m::numeric(8, 1), m > '$3', m = '$3.00', m IN ('$1,200.55', '($0.05)'), m::text
m + '1', m - m, m * n, n * m, m * 0.5, m / n, m / 2.0, m / '$2'::money, coalesce(m, '0'), greatest(m, '1')
n::money, (n / 3.0)::money, 1.005::money, (n || '.50')::money, '$1,000'::money

-- each: SELECT # FROM held
sum(m), min(m), max(m)::numeric, sum(m)::numeric / count(m), count(DISTINCT m), count(DISTINCT r), count(DISTINCT ip)
!count(DISTINCT loose)
