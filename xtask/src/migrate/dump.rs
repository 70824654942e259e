//! A dump in the style of MySQL 8, once rewritten, must load into MariaDB with its data unchanged.

use anyhow::{Result, ensure};

use super::Collatrix;
use crate::engines::{Mysql, Server};

const DUMP: &str = r"/*!50503 SET NAMES utf8mb4 */;
-- Table structure for table `notes`
CREATE TABLE `notes` (
  `id` int NOT NULL,
  `title` varchar(80) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_as_cs DEFAULT NULL,
  `body` text COMMENT 'was COLLATE utf8mb4_0900_ai_ci',
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
INSERT INTO `notes` VALUES (1,'Straße 😀','COLLATE utf8mb4_0900_ai_ci'),(2,'it\'s \\','COLLATE=utf8mb4_0900_as_cs;');
";

const ROWS: [&str; 2] = [
    "Straße 😀|COLLATE utf8mb4_0900_ai_ci",
    r"it's \|COLLATE=utf8mb4_0900_as_cs;",
];

fn load(server: &mut Mysql, dump: &str) -> Result<()> {
    dump.split_inclusive(";\n")
        .try_for_each(|sql| server.execute(sql))
}

pub fn verify(collatrix: &Collatrix, mysql: &mut Mysql, mariadb: &mut Mysql) -> Result<()> {
    load(mysql, DUMP)?;
    check_rows(mysql)?;
    ensure!(
        load(mariadb, DUMP).is_err(),
        "MariaDB takes the dump as it is"
    );
    let path = collatrix.folder.path().join("dump.sql");
    std::fs::write(&path, DUMP)?;
    collatrix.text(
        &[
            "schema", "--from", "mysql", "--to", "mariadb", "-o", "dump.sql", "dump.sql",
        ],
        0,
    )?;
    load(mariadb, &std::fs::read_to_string(&path)?)?;
    check_rows(mariadb)?;
    println!("a rewritten dump of MySQL 8 loads into MariaDB");
    Ok(())
}

fn check_rows(server: &mut Mysql) -> Result<()> {
    let rows = server
        .query("SELECT CONCAT(title, '|', body COLLATE utf8mb4_bin) FROM notes ORDER BY id")?;
    ensure!(
        rows.iter()
            .map(|row| row.get(0))
            .eq(ROWS.map(|row| Some(row.as_bytes()))),
        "the data has changed"
    );
    let equal = server.query(
        "SELECT id FROM notes WHERE body = 'collate UTF8MB4_0900_AI_CÍ' AND title <> 'straße 😀'",
    )?;
    ensure!(equal.len() == 1, "the columns compare otherwise");
    Ok(())
}
