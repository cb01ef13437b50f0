-- @name Knocks
SELECT sum(times) AS total FROM knock
