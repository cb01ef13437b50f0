INSERT INTO grower VALUES (1, 'Alder', 'Kent'), (2, 'Brook', 'Kent'), (3, 'Cole', NULL);
INSERT INTO crate VALUES
    (10, 1, '2025-09-01', 12.5, 80), (11, 1, '2025-09-20', 7, 41), (12, 2, '2025-09-21', 20, 150),
    (13, 3, '2025-10-02', NULL, 7), (14, 2, '2025-10-03', 7, 41);
INSERT INTO recall VALUES (10, 1), (10, 2), (12, 1);
