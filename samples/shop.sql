-- Server version 5.7.44

SET NAMES utf8mb4;

CREATE TABLE `customers` (
  `id` int NOT NULL AUTO_INCREMENT,
  `login` varchar(40) NOT NULL,
  `city` varchar(40) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `login` (`login`)
) ENGINE=InnoDB DEFAULT CHARSET=latin1;
INSERT INTO `customers` VALUES (1,'åsa','Malmö'),(2,'asa','Berlin '),(3,'jo','KÃ¶ln');

CREATE TABLE `orders` (
  `id` int NOT NULL,
  `state` enum('new','paid') NOT NULL DEFAULT 'new',
  `note` text COMMENT 'for the driver',
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=latin1;
INSERT INTO `orders` VALUES (1,'paid','Ring twice'),(2,'new',NULL);
