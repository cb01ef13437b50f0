-- each: SELECT id, # FROM moment
d, ts, tz, tm, iv, d::text, ts::text, tz::text, tm::text, iv::text
d + 1, d - i, i + d, d - e, (d - e) / 7, d + i::smallint, d - '2020-01-01', (d + 1)::text
d + interval '1 month', d - interval '1 year', d + interval '3' month, d + iv, ts + iv, ts - iv, tz + iv, iv + d, d + interval '36 hours', d + tm, tm + interval '2 hours', d - interval '90' day
ts - d, ts - ts, tz - ts, tz - '2020-01-01', tm - time '06:00', ts - TIMESTAMP '2024-01-01 12:00', d - ts
iv + iv, iv - interval '1 hour', -iv, iv * 2, i * iv, i * interval '1 day', d + i * interval '1 month'
iv * 1.5, iv / 2, iv / 4, iv * 0.1
iv / 3, iv / 7
d < e, d = e, d < ts, d = ts, d = tz, ts < tz, d >= '2024-01-01', ts > '2024-01-31 13:45', tz < '2024-02-29 01:00+02', d BETWEEN '2021-01-01' AND e, d IN ('2024-02-29', '2000-12-31'), tm > '12:00', d < 'infinity', d < DATE '2024-01-01' + interval '1' month
iv > interval '1 day', iv = interval '30 days', iv >= '720 hours', ts - d < interval '12 hours', iv < interval '1 year', greatest(iv, interval '2 days')
greatest(d, e), least(d, ts), coalesce(d, '2000-01-01'), coalesce(d, ts), CASE WHEN i > 0 THEN d ELSE tz END, nullif(d, e), nullif(d, ts)
ts::date, tz::date, d::timestamp, d::timestamptz, ts::time, tz::timestamp, ts::timestamptz, date(ts), d::text::date, ts::text::timestamp, tz::time
tz::text::timestamptz, tm::text::time, ts::text::date, ('2024-01-0' || (id % 9 + 1) || ' 00:30:00+02')::timestamp, ('2024-01-0' || (id % 9 + 1) || 'T00:30:00Z')::timestamp
! ('10/11/1' || id % 9)::date
! ('09:00:0' || id % 9 || ' PM')::time
! ts::timestamp(0)
extract(year FROM d), extract(month FROM d), extract(day FROM d), extract(quarter FROM d), extract(week FROM d), extract(dow FROM d), extract(isodow FROM d), extract(doy FROM d), extract(isoyear FROM d), extract(decade FROM d), extract(century FROM d), extract(epoch FROM d)
extract(hour FROM ts), extract(minute FROM ts), extract(second FROM ts), extract(milliseconds FROM ts), extract(microseconds FROM ts), extract(epoch FROM ts), extract(epoch FROM tz), extract(hour FROM tz), extract(hour FROM tm), extract(epoch FROM tm)
extract(epoch FROM iv), extract(day FROM iv), extract(month FROM iv), extract(year FROM iv), extract(hour FROM iv), extract(epoch FROM ts - d) / 3600, extract(day FROM ts - e)
extract(year FROM d) / 10, extract(year FROM d) % 4, extract(year FROM d)::integer / 10, extract(year FROM d) * 100 + extract(month FROM d), extract(year FROM d) || '', date_part('year', d) / 10, date_part('second', ts), date_part('dow', tz), date_part('epoch', iv)
date_trunc('month', d), date_trunc('year', ts), date_trunc('week', ts), date_trunc('quarter', tz), date_trunc('day', ts), date_trunc('hour', tz), date_trunc('second', ts), date_trunc('month', d)::date, date_trunc('decade', ts), date_trunc('MONTH', ts)::text
! date_trunc('century', ts)
date_bin('15 minutes', ts, TIMESTAMP '2001-01-01'), date_bin('7 days', ts, TIMESTAMP '1960-01-01')
age(d, e), age(ts, e), extract(year FROM age(e, d)), isfinite(d)
make_date(2020, 2, abs(i) % 28 + 1), make_timestamp(2020, 1, 2, 3, 4, 5.5), make_time(1, 2, 3), make_interval(days => i), make_interval(0, i), to_timestamp(i * 1000.5)
to_char(d, 'YYYY-MM'), to_char(ts, 'YYYY-MM-DD HH24:MI:SS'), to_char(d, 'Mon DD, YYYY'), to_char(d, 'Month'), to_char(d, 'FMDay'), to_char(d, 'DY'), to_char(d, 'YYYY"Q"Q'), to_char(d, 'IYYY-IW'), to_char(ts, 'HH12:MI am'), to_char(tz, 'FMDD/FMMM/YY'), to_char(d, 'D'), to_char(ts, 'SS.MS'), to_char(d, 'yyyymmdd')
! to_char(d, 'WW')
! to_char(ts, 'SSSS')
to_date('2024-02-03', 'YYYY-MM-DD'), to_date(to_char(d, 'DD/MM/YYYY'), 'DD/MM/YYYY'), to_timestamp('2024-02-03 04:05', 'YYYY-MM-DD HH24:MI')
tz AT TIME ZONE 'UTC', tz AT TIME ZONE 'America/New_York', ts AT TIME ZONE 'Europe/Berlin', (tz AT TIME ZONE 'Asia/Tokyo')::date
! tz AT TIME ZONE '+02'
interval '1 year 2 months', interval '1.5 days', interval '90 minutes', interval '1 week', interval '02:30', interval '-1 day +02:00:00', interval '2' hour, interval '1 day 1 second', interval '0', interval '1.5 weeks', interval '1d', interval '-1 mon'
! interval '1.5 months'
! interval 'P1D'
DATE '2024-1-5', TIMESTAMP '2024-01-05T10:00:00', TIMESTAMP '2024-01-05 10:00:00+02', TIMESTAMPTZ '2024-01-05 10:00:00+02', TIMESTAMPTZ '2024-01-05', TIME '10:00'
! DATE 'January 5, 2024'
! TIME '09:00:00 PM'
d < current_date, ts < now(), tz < current_timestamp - interval '1 day', current_date - current_date, ts < localtimestamp
! (d, e) OVERLAPS (DATE '2021-01-01', DATE '2023-06-01')
