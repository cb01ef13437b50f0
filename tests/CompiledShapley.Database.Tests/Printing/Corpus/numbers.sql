-- each: SELECT id, # FROM num
i + j, i - j, i * j, -i, - -i, +i, i - -1, i - (j - 1), (i + j) * 2
s + s, s * 1000, s * i, s + 32767, -s, b + i, b * s, 100000 * s, 2147483648 + i
i / j, i % j, b / j, b % j, s / j, s / s, i / 2, i % 2, i / -2, -i / 2, 7 / j, 7 % j, 7 / 2, i / j * j, i * 3 / 2 / 2, 1 + i / 2, i / (j / 2), i / 0
(i / j)::text, (i / 2) || 'x', i / 2 = 3, i / 2 IN (3, 2), i / 2 BETWEEN 1 AND 3, -(i / 2), i / 2 IS NULL
n + m, n - m, n * m, n * n * n, n * (1 - n) * (1 + n), m * m, -n, n + 1, n * 100, n * 0.001, n + 0.00001, n * b, n + b
u + n, u * u, u * n, u + 0.000001, u * u * u, u - u, u * i
w + n, w * n, w - m, w * 2, w + u, w + b
n / j, n / m, i / n, i / 2.0, 1.0 * i / j, i::numeric / j, 100.0 * n / m, n / 3, u / 7, w / 3, b / 7.0, 1 / 3.0, n / 0
n / j + 1, n / j * 2, n / j - n, n / j / 2, (n / j) * (m / 7), -(n / j), abs(n / j), 1 - n / 3, 1 / (n / 3)
n / 3 = 0.1, n / 2 = 0.1, m / 3 = 0.2, m / 3 >= n, n / 3 * 3 = 0.3, n / 3 + 0.2 = 0.3, n / 3 - 0.1 = 0, m / 3 IN (0.2, 0.5), 1 / 3.0 * 3 < 1
n % 0.07, n % j, m % n, u % 2, i % 2.5, mod(i, j), mod(n, 2), mod(b, 7), (n / 3) % 1
div(n, 0.07), div(i, 2), div(m, 3), div(-7.5, 2)
0.1 + 0.2 = 0.3, n + 0.2 = 0.3, n + 0.2 > 0.3, u + 0.2 = 0.3, d + 0.2 = 0.3, d + 0.2 > 0.3
d + n, d * i, d / j, d / d, d - u, -d, d + w, d * 0.1, d / 0
r + r, r * r, r + d, r * 2, r + i, r + n, r / j, r / r, r * 0.1
r = 0.1, r = n, r = d, d = n, d = u, d = 0.1, r = 0.1::real, r < 0.1, r > i, d = i, d = m, d = w, r IN (0.1, 2.5), d IN (0.1, 2.5), r IN (0.1)
i = n, n = m, n < m, u = n, u < w, b < n, b = w, m > 12345678901.2344, w > 12345678901234.0123456788, n = 0.100, n < 0.10000000000000001
i IN (7, 5), i NOT IN (7, NULL), n IN (0.1, 2.5), n IN (1, 0.2, 3), i IN (j, s, 0), i IN (5.0, 7.5), u IN (n, m, w), m NOT IN (n, 3), i IN ('5', '7')
i BETWEEN j AND 7, i NOT BETWEEN 0 AND 5, n BETWEEN SYMMETRIC 1 AND 0.2, i IS DISTINCT FROM s, n IS NOT DISTINCT FROM u, (i = j) = (s = j), NOT i = j, (i > 0) IS NOT TRUE
(i, j) < (5, 3), (i, j) >= (s, 2), (i, j) = (5, 5), (i, j) <> (7, NULL), (i, j) IN ((7, 2), (5, NULL)), (i, j) IS DISTINCT FROM (7, 2), (i, g) IS NULL, (i, g) IS NOT NULL
CASE WHEN i > 1 THEN n ELSE m END, CASE WHEN i > 1 THEN i ELSE n END, CASE i WHEN 7 THEN 1.5 WHEN 5 THEN 0.001 END, CASE WHEN i > 1 THEN u ELSE 0 END, CASE WHEN i > 1 THEN w ELSE n * m END
CASE WHEN j = 0 THEN 0 ELSE n / j END, CASE WHEN i > 1 THEN r ELSE n END, CASE WHEN i > 1 THEN d ELSE r END, CASE WHEN i > 1 THEN i ELSE b END / 2, CASE WHEN i > 1 THEN i ELSE 0.5 END / 2
coalesce(n, 0), coalesce(i, 0.5), coalesce(n, m, u), coalesce(NULL, n), coalesce(n / j, -1), coalesce(r, 0.1), coalesce(s, 100000), coalesce(i, 0) / 2, coalesce(n * m, 0.123456789)
nullif(i, 5), nullif(n, 0.1), nullif(i, 5.0), nullif(i, n), nullif(n / 3, 0.1), nullif(r, 0.1), nullif(d, 0.1), nullif(n, d), nullif(i, 5.0) / 2, nullif(s, b) / 2
greatest(i, j), least(i, j, NULL), greatest(n, m), least(n, 0.123), greatest(i, n), greatest(n / 3, 0.05), least(d, n), greatest(u, w), least(r, i)
n::integer, m::bigint, u::integer, d::integer, r::integer, (n / 1)::integer, (i / 2.0)::integer, 2.5::integer, (-0.5)::integer, s::bigint, (i > 0)::integer, i::boolean
i::numeric, b::numeric * 1000000000000, n::numeric(9, 1), m::numeric(12, 0), u::numeric(10, 2), n::numeric, (n / 3)::numeric(12, 4), (n / 4)::numeric(12, 2), (n / 3)::numeric, n::numeric(10)
d::numeric, d::numeric(10, 2), r::numeric, r::numeric(10, 3), (d / 3)::numeric, (d / 3)::numeric(12, 6), d::numeric * n
i::float, n::float8, n::real, i::real / 3, d::real, r::float8, u::float8, w::float8, i::float / j, CAST(n AS float(10)), (n / 3)::float8
i::text, n::text, m::text, (n * m)::text, (n + 1)::text, round(n / 3, 3)::text, d::text, r::text, (i > 0)::text, n::varchar(3), 'n=' || n, i || '', 1.50::text
! u::text
! (n / 3)::text
'12'::integer, ' 12 '::integer, '1.50'::numeric, '1e3'::numeric, '1e-3'::float8, '0.125'::numeric(4, 2), 1e3, 1.5e-3, .5, 5., 00012, -2147483648, 9223372036854775807, 92233720368547758070
'Infinity'::float8 > d, 'NaN'::float8 > d, '-infinity'::float8 < r
abs(i), abs(n), abs(d), abs(s), @ n, sign(n), sign(d), sign(i), sign(n / 3), sign(i) / 2, abs(i) / 2
round(n), round(u), round(d), round(r), round(i), round(n / 1), round(i / 2.0), round(i) / 2, round(n) / 2
round(n, 1), round(u, 2), round(m, -2), round(i, 1), round(n, 5), round(n / 3, 2), round(n / 4, 2), round(u / 1, 2), round(w, 9), round(i, -1), round(n * m, 3), round(d::numeric, 2)
ceil(n), ceiling(u), floor(n), floor(d), ceil(d), floor(i), floor(n / 0.1), ceil(n / 0.1), floor(m / 0.2), trunc(n), trunc(d), trunc(n, 1), trunc(u / 1, 3), trunc(m, -1), floor(i / 2), floor(i / 2.0)
! round(n, j)
sqrt(abs(n)), sqrt(abs(i)), sqrt(abs(d)), |/ abs(i), cbrt(i), exp(j), exp(least(n, 3)), ln(abs(n) + 1), ln(abs(d) + 1), log(abs(i) + 1), log10(abs(n) + 1), log(2, abs(n) + 1)
power(j, 2), power(n, 2), n ^ 2, 2 ^ j, power(abs(d), 0.5), power(1.1, j), -j ^ 2, 2 ^ 3 ^ 2, power(n, 2) = 0.01, sqrt(n * n) = n, power(j, 2) / 2
sin(d), cos(i), tan(n), atan(d), atan2(d, 1), degrees(d), radians(n), pi(), tanh(d), asin(least(abs(d), 1))
gcd(i, j), lcm(i, j), gcd(b, 6), i & 6, i | j, i # j, ~i, abs(i) << 2, i >> 1, b >> 3, (i & 3) + 1, i & 3 = 1
i << 1
width_bucket(n, 0, 1, 10), width_bucket(d, -3, 3, 4), width_bucket(i, 10, 0, 5), num_nulls(i, g), num_nonnulls(i, n, 1)
! factorial(abs(j))
! to_char(n, '999D99')
nullif(n + 1, d), nullif(i * 2, n / 0.25), nullif(n * m, (SELECT avg(k) FROM a)), nullif(nullif(n, r), d)
