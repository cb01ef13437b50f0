-- each: SELECT g, # FROM num GROUP BY g
count(*), count(i), count(DISTINCT i), count(*) FILTER (WHERE j > 0), count(1), count(NULL), count('a'), count(DISTINCT (i, s)), count(DISTINCT n / 1)
sum(s), sum(i), sum(b), sum(n), sum(m), sum(u), sum(w), sum(d), sum(abs(r)), sum(DISTINCT i), sum(n * m), sum(n * (1 - n)), sum(i) FILTER (WHERE false), sum(1), sum(0.5)
sum(i) / count(*), sum(b) / count(*), sum(s) / 2, sum(n) / count(*), count(*) / 2, sum(i) % 3, sum(b) % 7, sum(n) / sum(j), 100.0 * sum(n) / sum(m), sum(i) / sum(j - j), max(i) / 2, sum(b) / 2
avg(s), avg(i), avg(b), avg(n), avg(m), avg(u), avg(d), avg(r), avg(DISTINCT i), avg(n / 3), sum(n / 3), sum(n / j), max(n / j), round(avg(n), 2), avg(i)::integer
avg(n) = 0.2, avg(n) > 0.2, sum(n) = 0.6, sum(n / 2) = 0.3, avg(n) * 3 = sum(n) AND g = 1, avg(n) - 0.2 = 0, avg(n) IN (0.2, 2.5), max(n) > avg(n), floor(avg(n) * 10), avg(i) = 2
min(i), max(n), min(d), max(u), min(r), max(n) - min(m), coalesce(sum(n), 0), coalesce(sum(i), 0) / 2, greatest(sum(n), sum(m)), CASE WHEN g = 1 THEN sum(n) ELSE sum(m) END, sum(n) * sum(n), sum(n) + sum(m), sum(u) * sum(n)
sum(CASE WHEN i > 0 THEN n ELSE 0 END), sum(CASE WHEN i > 0 THEN 1 END), sum(CASE WHEN i > 0 THEN n * m ELSE u END), sum((i > 0)::integer), sum(n)::text, sum(b)::text
stddev(i), stddev_pop(n), stddev_samp(d), variance(j), var_pop(j), var_samp(n), stddev(DISTINCT j), var_pop(j) = 0
corr(i, j), covar_pop(i, j), covar_samp(d, j), regr_slope(i, j), regr_intercept(i, j), regr_r2(i, j), regr_count(i, j), regr_avgx(i, j), regr_sxx(i, j), regr_sxy(d, j)
corr(i, 1), regr_slope(i, 1), regr_r2(1, j), regr_intercept(i, 1)
bool_and(i > 0), bool_or(i > 5), every(j <> 0), bit_and(i), bit_or(j), bit_xor(i), bit_or(i) / 2
percentile_cont(0.5) WITHIN GROUP (ORDER BY n), percentile_cont(0.3) WITHIN GROUP (ORDER BY i DESC), percentile_cont(1) WITHIN GROUP (ORDER BY d), percentile_cont(0.9) WITHIN GROUP (ORDER BY j) FILTER (WHERE j > 0)
percentile_cont(ARRAY[0, 0.3, NULL, 1]) WITHIN GROUP (ORDER BY n DESC), percentile_disc(ARRAY[0, 0.34, NULL, 1]) WITHIN GROUP (ORDER BY i), (percentile_cont('{0.25,0.5}'::float8[]) WITHIN GROUP (ORDER BY i) FILTER (WHERE i > 1000000))[2], percentile_disc(ARRAY[0.5]) WITHIN GROUP (ORDER BY i) FILTER (WHERE false)
percentile_disc(0.5) WITHIN GROUP (ORDER BY n), percentile_disc(0) WITHIN GROUP (ORDER BY i), percentile_disc(0.34) WITHIN GROUP (ORDER BY i DESC), mode() WITHIN GROUP (ORDER BY j), mode() WITHIN GROUP (ORDER BY i DESC), mode() WITHIN GROUP (ORDER BY n)
! rank(5) WITHIN GROUP (ORDER BY i)
array_agg(i ORDER BY id), array_agg(n ORDER BY n DESC), array_agg(DISTINCT j ORDER BY j), (array_agg(i ORDER BY j DESC, id))[1], array_agg(i ORDER BY id) FILTER (WHERE i > 5)
! jsonb_agg(i ORDER BY id)
-- each: SELECT g, # FROM str GROUP BY g
min(t), max(v), max(c)::text, count(DISTINCT c), count(DISTINCT v), min(e), max(e), bool_and(f), count(DISTINCT x), max('a'), max(c) = 'abc '
string_agg(t, ',' ORDER BY id), string_agg(c, '|' ORDER BY id DESC), string_agg(DISTINCT p, '' ORDER BY p), string_agg(i::text, ', ' ORDER BY i), string_agg(t, ',' ORDER BY e DESC, id), mode() WITHIN GROUP (ORDER BY e)
! string_agg(t, p ORDER BY id)
-- each: SELECT g, # FROM moment GROUP BY g
min(d), max(ts), max(tz), min(tm), max(d) - min(d), max(ts) - min(ts), sum(iv), avg(d - e), sum(d - e), max(ts - d), percentile_disc(0.5) WITHIN GROUP (ORDER BY d)
avg(iv), extract(epoch FROM avg(ts - e))
-- each: SELECT # FROM num WHERE false
count(*), sum(i), sum(n), avg(n), max(d), stddev(i), bool_or(i > 0), array_agg(i), sum(n / 3), percentile_cont(0.5) WITHIN GROUP (ORDER BY n), mode() WITHIN GROUP (ORDER BY i), regr_count(i, j), sum(i) / count(*)
-- each: SELECT id, # FROM num
row_number() OVER (ORDER BY i, id), row_number() OVER (ORDER BY i DESC, id), rank() OVER (ORDER BY i NULLS FIRST), dense_rank() OVER (PARTITION BY g ORDER BY j DESC NULLS LAST), ntile(3) OVER (ORDER BY id), percent_rank() OVER (ORDER BY i), cume_dist() OVER (ORDER BY i), row_number() OVER (ORDER BY id) / 2, rank() OVER (ORDER BY m / 3), rank() OVER ()
lag(n) OVER (ORDER BY id), lead(i, 2) OVER (ORDER BY id), lag(n, 1, 0) OVER (ORDER BY id), lag(i, 1, 0.5) OVER (ORDER BY id), lead(n, 1, m) OVER (ORDER BY id), lag(i, -1) OVER (ORDER BY id), n - lag(n) OVER (PARTITION BY g ORDER BY id), lag(n / 3, 1, 1) OVER (ORDER BY id)
first_value(n) OVER (PARTITION BY g ORDER BY id), last_value(n) OVER (ORDER BY id), last_value(i) OVER (ORDER BY id ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING), nth_value(i, 2) OVER (PARTITION BY g ORDER BY id)
sum(i) OVER (), sum(n) OVER (ORDER BY i), sum(i) OVER (ORDER BY id) / 2, avg(n) OVER (PARTITION BY g), count(*) OVER (PARTITION BY g), count(i) FILTER (WHERE j > 0) OVER (ORDER BY id), n / sum(n) OVER (), n >= avg(n) OVER (PARTITION BY g), sum(n / 3) OVER (ORDER BY id), stddev(j) OVER (ORDER BY id), max(u) OVER (ORDER BY id), sum(b) OVER (ORDER BY id) / 2
sum(i) OVER (ORDER BY id ROWS 1 PRECEDING), sum(i) OVER (ORDER BY id ROWS BETWEEN 1 FOLLOWING AND 2 FOLLOWING), sum(j) OVER (ORDER BY i RANGE BETWEEN 2 PRECEDING AND 2 FOLLOWING), count(*) OVER (ORDER BY n DESC RANGE 0.1 PRECEDING), sum(j) OVER (ORDER BY i GROUPS 1 PRECEDING), sum(j) OVER (ORDER BY i ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING EXCLUDE TIES)
-- each: #
SELECT id, count(*) OVER (ORDER BY d RANGE interval '1 month' PRECEDING) FROM moment
SELECT id, sum(i) OVER w, rank() OVER (w ORDER BY j) FROM num WINDOW w AS (PARTITION BY g)
SELECT g, sum(n), sum(sum(n)) OVER (ORDER BY g), rank() OVER (ORDER BY avg(n) DESC), sum(n) / sum(sum(n)) OVER (), sum(count(*)) OVER () / 3 FROM num GROUP BY g
