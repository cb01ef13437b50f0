SELECT date_trunc('month', sold)::date AS month, sum(amount) AS revenue
FROM sale
GROUP BY 1
