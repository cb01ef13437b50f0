-- @name Takings
-- @by customer.city, customer.name, sale.amount >= 50 AS large, sale.day
SELECT sum(amount) AS total FROM sale WHERE date_trunc('month', day) = @month::date;

-- @name MonthlyMean
-- @by customer.city
SELECT date_trunc('month', day)::date AS month, avg(amount) AS mean FROM sale GROUP BY 1 ORDER BY 1;

-- @name MonthlyMedian
-- @by customer.city
SELECT date_trunc('month', day)::date AS month, percentile_cont(0.5) WITHIN GROUP (ORDER BY amount) AS median
FROM sale GROUP BY 1 HAVING count(*) >= @least
