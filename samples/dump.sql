CREATE TABLE `notes` (
  `title` varchar(80) COLLATE utf8mb4_0900_as_cs NOT NULL,
  `body` text
) DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
INSERT INTO `notes` VALUES ('Größe','this COLLATE utf8mb4_0900_ai_ci is data');
