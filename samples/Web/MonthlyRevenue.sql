-- @name MonthlyRevenue
-- @players sale
-- @by customer.region, customer.kind, product.category, sale.channel
SELECT date_trunc('month', sold)::date AS month, sum(amount) AS revenue
FROM sale
GROUP BY 1
ORDER BY 1
