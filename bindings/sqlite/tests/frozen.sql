-- `cargo xtask freeze` made frozen.db from this. Every later release must open that file whole.
PRAGMA page_size = 1024;
CREATE TABLE people (
    swedish TEXT COLLATE "icu:sv",
    mysql TEXT COLLATE "mysql:utf8mb4_0900_ai_ci",
    glibc TEXT COLLATE "postgres:en_US.UTF-8",
    firebird TEXT COLLATE "firebird:WIN_PTBR"
);
CREATE INDEX by_swedish ON people (swedish);
CREATE INDEX by_mysql ON people (mysql);
CREATE INDEX by_glibc ON people (glibc);
CREATE INDEX by_firebird ON people (firebird);
CREATE INDEX by_key ON people (collatrix_key(swedish, 'icu:de-u-co-phonebk'));
CREATE INDEX by_hash ON people (collatrix_hash(swedish, 'mariadb:utf8mb4_general_ci'));
WITH part (text) AS (
    VALUES (''), ('a'), ('Z'), ('å'), ('ß'), ('ss'), (' '), ('-'), ('É'), ('ç'), ('я'), ('東'), ('😀')
)
INSERT INTO people SELECT word, word, word, word FROM (SELECT a.text || b.text AS word FROM part a, part b);
SELECT collatrix_record();
