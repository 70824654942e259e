//! The kinds of schema that the proof makes for MySQL and MariaDB.

use super::maker::{Kind, Maker};
use crate::engines::{Engine, hex};

pub const KINDS: [Kind; 15] = [
    keys,
    keys,
    foreign_key,
    generated,
    check,
    members,
    key_size,
    row_size,
    long_text,
    partitions,
    code,
    code,
    token,
    bytes,
    history,
];

fn keys(maker: &mut Maker<'_>) {
    let (kind, key) = maker.dice.pick(&[
        ("VARCHAR(20)", "UNIQUE (s)"),
        ("CHAR(12)", "UNIQUE (s)"),
        ("TEXT", "UNIQUE (s(3))"),
        ("VARCHAR(20)", "KEY (s)"),
        (
            "VARCHAR(20)",
            "n DECIMAL(4, 2) DEFAULT 1.5, UNIQUE `a ``key` (n, s)",
        ),
        ("VARCHAR(20)", "n INT, UNIQUE (n, s)"),
        (
            "VARCHAR(20)",
            "b VARBINARY(4) DEFAULT 0xFF00, e ENUM('a', 'b') DEFAULT 'b', UNIQUE (b(1), e, s DESC)",
        ),
        ("TEXT", "u VARCHAR(9), j JSON, FULLTEXT (s, u)"),
    ]);
    let default = maker.dice.words()[0];
    let default = maker.text(default);
    let more = maker
        .dice
        .pick(&["", "NOT NULL", "COMMENT 'it''s \\\\ \"so\"; é'"]);
    maker.table(
        &format!(
            "s {kind} {more}, `odd ``name;` VARCHAR(20) NOT NULL DEFAULT {default} INVISIBLE, {key}"
        ),
        "",
    );
    maker.maybe_except("#t.s");
}

fn foreign_key(maker: &mut Maker<'_>) {
    let (words, action) = (
        maker.dice.words(),
        maker
            .dice
            .pick(&["", "ON DELETE CASCADE", "ON UPDATE SET NULL"]),
    );
    let key = maker.dice.pick(&["UNIQUE", "UNIQUE", ""]);
    maker.add(&format!("CREATE TABLE #t (id INT PRIMARY KEY, s VARCHAR(20), {key} KEY (s)); /*!80400 SET restrict_fk_on_non_standard_key = OFF */"));
    maker.add(&format!("CREATE TABLE #c (id INT PRIMARY KEY, s VARCHAR(20), FOREIGN KEY (s) REFERENCES #t (s) {action})"));
    maker.fill("#t", &words);
    maker.fill_children(&words);
    maker.maybe_except("#c");
}

fn generated(maker: &mut Maker<'_>) {
    let word = maker.dice.words()[0];
    let word = maker.text(word);
    if maker.dice.chance(6) {
        // The literal is kept in the charset of the connection that made the table.
        maker.add("SET NAMES latin1; CREATE TABLE #t (id INT PRIMARY KEY, s VARCHAR(20), g INT AS (s = 'Ö'), u VARCHAR(20) AS (IF(id, s, 'Ö'))); SET NAMES utf8mb4");
        return maker.fill("#t", &["plain"]);
    }
    let value = maker
        .dice
        .pick(&[
            "LOWER(s)",
            "UPPER(TRIM(s))",
            "CONCAT(s, '-', id % 2)",
            "LEFT(s, 3)",
            "IF(s = 'anna', NULL, s)",
            "LENGTH(s)",
            "MD5(s)",
            "REVERSE(s)",
            "s < 'b'",
            "NULLIF(s, @)",
            "CASE WHEN s LIKE 'A%' THEN s END",
        ])
        .replace('@', &word);
    let (kept, key) = (
        maker.dice.pick(&["VIRTUAL", "STORED"]),
        maker.dice.pick(&["", "UNIQUE"]),
    );
    match maker.engine == Engine::Mysql && maker.dice.chance(3) {
        true => maker.table(&format!("s VARCHAR(20), UNIQUE k (({value}))"), ""),
        false => maker.table(
            &format!("s VARCHAR(20), g VARCHAR(40) AS ({value}) {kept} {key}"),
            "",
        ),
    }
}

fn check(maker: &mut Maker<'_>) {
    let words = maker.dice.words();
    let condition = maker
        .dice
        .pick(&[
            "s IN (@)",
            "s NOT IN ('asa', 'gruss', 'ol')",
            "s <> ''",
            "s NOT LIKE 'a%'",
            "s BETWEEN 'A' AND 'p'",
            "LENGTH(s) < 6",
            "CHAR_LENGTH(s) < 9 AND id + 1 > 0",
            "s = LOWER(s)",
            "s REGEXP '^[a-z]'",
            "s = TRIM(s)",
            "s <> u",
        ])
        .replace(
            '@',
            &Vec::from_iter(words.iter().map(|word| maker.text(word))).join(", "),
        );
    maker.add(&format!("CREATE TABLE #t (id INT PRIMARY KEY, s VARCHAR(20), u VARCHAR(9) DEFAULT 'ab', CHECK ({condition}))"));
    let words = Vec::from_iter(words.iter().map(|word| maker.dice.vary(word)));
    maker.fill("#t", &words);
    maker.maybe_except("#t.u");
}

fn members(maker: &mut Maker<'_>) {
    let (mut words, kind) = (maker.dice.words(), maker.dice.pick(&["ENUM", "SET"]));
    words.retain(|word| !word.contains(['🐟', '🐠']));
    let list = Vec::from_iter(words.iter().map(|word| maker.text(word))).join(", ");
    maker.add("CREATE TABLE #anchor (id INT PRIMARY KEY)");
    maker.add(&format!(
        "CREATE TABLE #t (id INT PRIMARY KEY, s {kind}({list}) DEFAULT 'plain')"
    ));
    maker.fill("#t", &words);
    maker.probe("members", "SELECT id, s + 0 FROM #t ORDER BY id");
}

fn key_size(maker: &mut Maker<'_>) {
    let other = if maker.engine == Engine::Mysql {
        "ENGINE MEMORY"
    } else {
        "ENGINE Aria"
    };
    let (options, limit) = maker.dice.pick(&[
        ("", 3072),
        ("ROW_FORMAT COMPACT", 767),
        ("ENGINE MyISAM", 1000),
        (other, if other.ends_with('a') { 2300 } else { 3072 }),
    ]);
    let (key, length) = (
        maker
            .dice
            .pick(&["KEY (s)", "UNIQUE (s)", "KEY (id, s)", "UNIQUE (s, u)"]),
        limit / 4 + maker.dice.rng.usize(..7) - 4,
    );
    maker.add("CREATE TABLE #anchor (id INT PRIMARY KEY)");
    maker.add(&format!(
            "CREATE TABLE #t (id INT PRIMARY KEY, s VARCHAR({length}) COLLATE latin1_general_ci, u CHAR(2), {key}) {options}"
        ));
}

fn row_size(maker: &mut Maker<'_>) {
    let columns = match maker.dice.rng.usize(..4) {
        0 => format!(
            "s VARCHAR({}), d DATETIME(3), n DECIMAL(12, 3), t TEXT",
            16_370 + maker.dice.rng.usize(..18)
        ),
        1 => format!(
            "s VARCHAR(8000), u VARCHAR({})",
            8_378 + maker.dice.rng.usize(..6)
        ),
        _ => {
            let (kind, count) = maker.dice.pick(&[
                ("VARCHAR(60)", 30),
                ("CHAR(50)", 38),
                ("VARCHAR(9)", 215),
                ("VARCHAR(200)", 8),
                ("VARCHAR(70)", 26),
            ]);
            let columns = (0..count + maker.dice.rng.usize(..8)).map(|at| format!("c{at} {kind}"));
            format!("s VARCHAR(20), {}", Vec::from_iter(columns).join(", "))
        }
    };
    let format = maker.dice.pick(&["DYNAMIC", "DYNAMIC", "COMPACT"]);
    maker.add("CREATE TABLE #anchor (id INT PRIMARY KEY)");
    maker.add(&format!(
        "CREATE TABLE #t (id INT PRIMARY KEY, {columns}) ROW_FORMAT {format}"
    ));
}

fn long_text(maker: &mut Maker<'_>) {
    maker.add("CREATE TABLE #t (id INT PRIMARY KEY, s TINYTEXT)");
    let letter = if maker.dice.charset.can_hold("é") {
        "é"
    } else {
        "я"
    };
    let count = maker.dice.pick(&[100, 127, 128, 250]);
    maker.fill("#t", &[&letter.repeat(count)]);
}

fn partitions(maker: &mut Maker<'_>) {
    let words = maker.dice.words();
    let [even, odd] = [0, 1].map(|at| {
        Vec::from_iter(
            words
                .iter()
                .skip(at)
                .step_by(2)
                .map(|word| maker.text(word)),
        )
        .join(", ")
    });
    let method = match maker.dice.rng.usize(..3) {
            0 => format!("LIST COLUMNS (s) (PARTITION a VALUES IN ({}), PARTITION b VALUES IN ({}))", even, odd),
            1 => "RANGE COLUMNS (s) (PARTITION a VALUES LESS THAN ('B'), PARTITION b VALUES LESS THAN ('p'), PARTITION c VALUES LESS THAN (MAXVALUE))".to_owned(),
            _ => "KEY (s) PARTITIONS 3".to_owned(),
        };
    maker.add("CREATE TABLE #anchor (id INT PRIMARY KEY)");
    maker.add(&format!(
        "CREATE TABLE #t (id INT, s VARCHAR(20), PRIMARY KEY (id, s)) PARTITION BY {method}"
    ));
    let words = Vec::from_iter(words.iter().map(|word| maker.dice.vary(word)));
    maker.fill("#t", &words);
    for name in ["a", "b"] {
        maker.probe(
            "constraint",
            &format!("SELECT id FROM #t PARTITION ({name}) ORDER BY id"),
        );
    }
}

fn code(maker: &mut Maker<'_>) {
    maker.table("s VARCHAR(20)", "");
    maker.add("CREATE TABLE #log (id INT PRIMARY KEY, s VARCHAR(20))");
    let declared = format!(
        "CHARACTER SET {} COLLATE {}",
        maker.dice.charset.bare_name(),
        maker.from
    );
    let own = maker.dice.pick(&["", "", &declared]);
    // A variable that names the old collation may go on working, but it is left behind.
    let same = if own.is_empty() {
        ""
    } else {
        " AND COLLATION(x) = COLLATION(s)"
    };
    match maker.dice.rng.usize(..5) {
        0 => {
            maker.add(&format!(
                "CREATE VIEW #v AS SELECT id, s COLLATE {} AS s FROM #t",
                maker.from
            ));
            maker.probe(
                "code",
                "SELECT COLLATION(MAX(v.s)) = COLLATION(MAX(t.s)) FROM #v v JOIN #t t USING (id)",
            );
        }
        1 => {
            maker.add("CREATE VIEW #v AS SELECT t.id, CONCAT(t.s, 'x') AS s FROM #t t LEFT JOIN #log l ON l.s = t.s");
            maker.probe("code", "SELECT id, s FROM #v ORDER BY id");
        }
        2 | 3 => {
            maker.add(&format!("CREATE FUNCTION #f(x VARCHAR(20) {own}) RETURNS VARCHAR(20) READS SQL DATA COMMENT 'a;;b' RETURN (SELECT MAX(s) FROM #t WHERE s = x{same})"));
            maker.probe(
                "code",
                "SELECT #f('plain'), COUNT(*) FROM #t WHERE id = 0 AND s <> #f('none')",
            );
        }
        _ => {
            maker.add(
                "CREATE TRIGGER #first BEFORE INSERT ON #log FOR EACH ROW SET NEW.id = NEW.id + 1",
            );
            maker.add(&format!(
                    "DELIMITER //\nCREATE TRIGGER #g BEFORE INSERT ON #log FOR EACH ROW BEGIN DECLARE x, y VARCHAR(20) {own}; -- a comment\n\
                     SET x = NEW.s; SET NEW.id = NEW.id * (SELECT COUNT(*) + 1 FROM #t WHERE s = x{same}); END//\nDELIMITER "
                ));
            maker.probe("code", "INSERT INTO #log VALUES (1, 'plain')");
            maker.probe("code", "SELECT id FROM #log");
            maker.probe("code", "DELETE FROM #log");
        }
    }
    if own.is_empty() {
        maker.maybe_except("#log");
    }
}

fn token(maker: &mut Maker<'_>) {
    maker.add(&format!(
        "CREATE TABLE #t (id INT PRIMARY KEY, s VARCHAR(20) COLLATE {}_bin)",
        maker.dice.charset.bare_name()
    ));
    maker.fill("#t", &["aB3xZ"]);
    if maker.from.ends_with("_ci") {
        maker.probe("meaning", "SELECT id FROM #t WHERE s = 'AB3XZ'");
    }
    maker.maybe_except("#t.s");
}

fn bytes(maker: &mut Maker<'_>) {
    let (charset, bytes) = maker.dice.pick(&[
        ("latin1", "Müller".as_bytes()),
        ("latin1", "Иван".as_bytes()),
        ("utf8mb3", "MÃ¼ller".as_bytes()),
        ("latin1", b"Fu\xDF\x93"),
        ("latin1", b"M\xFCller"),
        ("cp1250", b"A\x81"),
    ]);
    maker.add(&format!(
        "CREATE TABLE #t (id INT PRIMARY KEY, s VARCHAR(20) COLLATE {charset}_{} UNIQUE)",
        if charset == "utf8mb3" {
            "danish_ci"
        } else {
            "general_ci"
        }
    ));
    maker.add(&format!(
        "INSERT INTO #t VALUES (1, _{charset} x'{}'), (2, 'Muller2')",
        hex(bytes)
    ));
    maker.part.sql += if str::from_utf8(bytes).is_ok() && !bytes.starts_with(b"Fu") {
        "-- garbled\n"
    } else {
        ""
    };
}

fn history(maker: &mut Maker<'_>) {
    if maker.engine == Engine::Mysql {
        return generated(maker);
    }
    let words = maker.dice.words();
    maker.add("CREATE TABLE #t (id INT PRIMARY KEY, s VARCHAR(20) UNIQUE) WITH SYSTEM VERSIONING");
    maker.fill("#t", &words);
    maker.add("UPDATE #t SET s = CONCAT('x', id)");
    maker.probe(
        "meaning",
        "SELECT id, s, s = TRIM(s) FROM #t FOR SYSTEM_TIME ALL ORDER BY id, row_end",
    );
}
