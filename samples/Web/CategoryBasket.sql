-- @name CategoryBasket
-- @players sale(customer_id)
SELECT p.category, avg(s.amount) AS basket
FROM sale s
JOIN product p ON p.id = s.product_id
GROUP BY p.category
ORDER BY p.category
