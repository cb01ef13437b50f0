-- @name CityRevenue
-- @show customer.name, sale.day
SELECT c.city, sum(s.amount) AS revenue
FROM customer c
JOIN sale s USING (customer_id)
WHERE s.day >= @since
GROUP BY c.city
ORDER BY revenue DESC;

-- @name FilteredSales
-- @players sale
SELECT count(*)
FROM customer c
JOIN sale s USING (customer_id)
WHERE (@city IS NULL OR c.city = @city) AND s.id = ANY (@ids);

-- @name IdleCustomers
SELECT c.name
FROM customer c
WHERE NOT EXISTS (SELECT 1 FROM sale s WHERE s.customer_id = c.customer_id);

-- @name SalesByCity
-- @players customer(city)
-- @show customer.name
SELECT count(*)
FROM customer c
JOIN sale s USING (customer_id);

-- @name BigSpending
-- @players sale
SELECT sum(amount) / count(*) AS mean
FROM sale
HAVING sum(amount) > @least;

-- @name Specimens
-- @players specimen(flag, small, big, price, huge, single, wide, code, label, day, clock, wall, moment, uid, bytes)
-- @param shift interval
-- @param huge text
SELECT flag, small, big, price, huge, single, wide, code, label, day, clock, wall, moment, uid, bytes, count(*) AS found
FROM specimen
WHERE flag = @flag AND small = @small AND big = @big AND price = @price AND huge = @huge::numeric(38, 0) AND single = @single AND wide = @wide
  AND code = @code AND label = @label AND day = @day AND clock = @clock AND wall + @shift = @wall AND moment = @moment
  AND uid = @uid AND bytes = @bytes
GROUP BY flag, small, big, price, huge, single, wide, code, label, day, clock, wall, moment, uid, bytes;

-- @name Readings
-- @show reading.expiry, reading.ratio
SELECT ratio, count(*) AS found
FROM reading
GROUP BY ratio
ORDER BY ratio;
