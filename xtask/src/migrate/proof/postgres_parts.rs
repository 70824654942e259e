//! The kinds of schema that the proof makes for PostgreSQL.

use super::maker::{Kind, Maker};

pub const KINDS: [Kind; 10] = [
    keys,
    keys,
    keys,
    exclusion,
    foreign_key,
    check,
    family,
    generated,
    views,
    routines,
];

fn keys(maker: &mut Maker<'_>) {
    let kind = maker
        .dice
        .pick(&["text", "varchar(20)", "char(12)", "\"Odd\".#login"]);
    let key = maker.dice.pick(&[
        "(s)",
        "(n, s DESC)",
        "(lower(s))",
        "(s COLLATE \"C\")",
        "((s || 'x'))",
        "(left(s, 3))",
        "(s) WHERE id > 1",
        "(u, s) NULLS NOT DISTINCT",
        "(n) WHERE s = 'anna'",
        "(s) WHERE u IS NULL AND s NOT IN ('ab', 'öl')",
        "(reverse(s))",
        "(md5(s))",
        "(s text_pattern_ops)",
        "(s) INCLUDE (u)",
    ]);
    maker.add("CREATE DOMAIN \"Odd\".#login AS text CHECK (VALUE <> '')");
    let columns = format!(
        "s {kind} @ NOT NULL DEFAULT 'it''s', n numeric DEFAULT 1.0, u varchar(9) @, \"odd \"\"name;\" text[] @"
    );
    maker.table(&columns, &format!("CREATE UNIQUE INDEX #k ON #t {key}; ALTER TABLE #t ALTER s SET STORAGE MAIN; COMMENT ON COLUMN #t.s IS 'so'"));
}

fn exclusion(maker: &mut Maker<'_>) {
    let range = maker.dice.pick(&[
        "int4range(id, id + 1)",
        "int4range(id, id + 2)",
        "tsrange('2020-01-01'::timestamp + id * interval '1 day', NULL)",
    ]);
    maker.add(&format!("CREATE TABLE #t (id int PRIMARY KEY, s text @, r {} GENERATED ALWAYS AS ({range}) STORED, EXCLUDE USING gist (s WITH =, r WITH &&))", range.split('(').next().unwrap_or_default()));
    let words = maker.dice.words();
    maker.fill("#t", &words);
}

fn foreign_key(maker: &mut Maker<'_>) {
    let (words, action) = (
        maker.dice.words(),
        maker
            .dice
            .pick(&["", "ON DELETE CASCADE DEFERRABLE", "MATCH FULL"]),
    );
    maker.add("CREATE TABLE #t (id int PRIMARY KEY, s text @ UNIQUE)");
    maker.add(&format!("CREATE TABLE #c (id int PRIMARY KEY, s varchar(20) @ CONSTRAINT #f REFERENCES #t (s) {action}); COMMENT ON CONSTRAINT #f ON #c IS 'so'"));
    maker.fill("#t", &words);
    maker.fill_children(&words);
    maker.probe("orphan", "SELECT bool_or(c.s = t.s) FROM #t t, (SELECT upper(s COLLATE \"C\") AS big, s FROM #c) c WHERE c.big = 'PLAIN'");
    if !maker.from.is_empty() {
        maker.maybe_except("#c");
    }
}

fn check(maker: &mut Maker<'_>) {
    let condition = maker.dice.pick(&[
        "s IN ('Gruß', 'anna', 'Öl', 'Åsa', 'ab', 'fin', 'plain')",
        "s NOT IN ('asa', 'gruss', 'ol')",
        "s <> ''",
        "s NOT LIKE 'a%'",
        "s BETWEEN 'A' AND 'q'",
        "length(s) < 9 AND id + 1 > 0",
        "s = lower(s)",
        "s ~ '^[a-z]'",
        "s <> u",
        "s <> initcap(s)",
    ]);
    maker.table(
        "s varchar(20) @, u text @ DEFAULT 'ab'",
        &format!("ALTER TABLE #t ADD CHECK ({condition})"),
    );
    maker.maybe_except("#t.u");
}

fn family(maker: &mut Maker<'_>) {
    let words = maker.dice.words();
    let tables = maker.dice.pick(&[
            "CREATE TABLE #t (id int, s text @, n int DEFAULT 1, UNIQUE (n, s)) PARTITION BY LIST (n); CREATE TABLE #rest PARTITION OF #t DEFAULT",
            "CREATE TABLE #t (id int PRIMARY KEY, s text @) PARTITION BY RANGE (id); CREATE TABLE #low PARTITION OF #t FOR VALUES FROM (0) TO (3); \
             CREATE TABLE #rest PARTITION OF #t DEFAULT; CREATE UNIQUE INDEX ON #rest (s)",
            "CREATE TABLE #t (id int, s text @) PARTITION BY LIST (s); CREATE TABLE #rest PARTITION OF #t DEFAULT",
            "CREATE TABLE #t (id int PRIMARY KEY, s text @ CHECK (s <> 'ANNA')); CREATE TABLE #c (u text @, UNIQUE (s)) INHERITS (#t)",
        ]);
    maker.add(tables);
    maker.fill("#t", &words);
    maker.fill("#c", &words);
}

fn generated(maker: &mut Maker<'_>) {
    let value = maker.dice.pick(&["lower(s)", "id::text"]);
    maker.table(
        &format!("s text @, g text @ GENERATED ALWAYS AS ({value}) STORED UNIQUE"),
        "",
    );
    maker.maybe_except("#t.s");
}

fn views(maker: &mut Maker<'_>) {
    maker.table(
        "s text @",
        "CREATE TABLE #log (id int, s text @); INSERT INTO #log VALUES (1, 'plain')",
    );
    let condition = maker.dice.pick(&[
        "t.id >= 0",
        "t.s LIKE 'p%'",
        "t.s ILIKE 'P%'",
        "t.s COLLATE \"default\" ~ '^p'",
        "t.s = l.s",
    ]);
    maker.add(&format!(
            "CREATE VIEW \"Odd\".#v WITH (security_barrier) AS SELECT t.* FROM #t t, #log l WHERE {condition};\n\
             CREATE MATERIALIZED VIEW #m AS SELECT id, s FROM \"Odd\".#v; CREATE INDEX #i ON #m (s);\n\
             CREATE VIEW #top AS SELECT count(*) AS n FROM #m; ALTER VIEW #top OWNER TO pg_monitor;\n\
             GRANT SELECT ON #m TO PUBLIC; GRANT UPDATE (s) ON \"Odd\".#v TO pg_monitor WITH GRANT OPTION;\n\
             COMMENT ON VIEW #top IS 'it''s'; COMMENT ON COLUMN \"Odd\".#v.s IS 'so'; ALTER VIEW \"Odd\".#v ALTER s SET DEFAULT 'x';\n\
             CREATE RULE #r AS ON INSERT TO \"Odd\".#v DO INSTEAD (INSERT INTO #log VALUES (NEW.id, NEW.s); DELETE FROM #log WHERE id < 0)"
        ));
    maker.probe(
        "code",
        "SELECT s FROM \"Odd\".#v WHERE s = 'plain' COLLATE \"C\"",
    );
    maker.probe("code", "SELECT n >= 0 FROM #top");
    maker.maybe_except("#log");
}

fn routines(maker: &mut Maker<'_>) {
    maker.table("s text @", "");
    let test = maker.dice.pick(&["= 'x'", "ILIKE 'x%'"]);
    match maker.dice.rng.usize(..4) {
            0 => maker.add(&format!("CREATE FUNCTION #f() RETURNS bigint LANGUAGE sql AS $$ SELECT count(*) FROM #t WHERE s {test} $$")),
            1 => maker.add("CREATE FUNCTION #f() RETURNS bigint LANGUAGE sql BEGIN ATOMIC SELECT 1; SELECT count(s) FROM #t; END"),
            2 => maker.add("ALTER TABLE #t ENABLE ROW LEVEL SECURITY; CREATE POLICY #p ON #t FOR SELECT TO pg_monitor USING (s <> 'x')"),
            _ => maker.add(&format!(
                "CREATE FUNCTION #g() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN IF NEW.s {test} THEN RETURN NULL; END IF; RETURN NEW; END $$;\n\
                 CREATE TRIGGER #on BEFORE UPDATE OF s ON #t FOR EACH ROW WHEN (NEW.s <> '') EXECUTE FUNCTION #g();\n\
                 ALTER TABLE #t ENABLE ALWAYS TRIGGER #on; COMMENT ON TRIGGER #on ON #t IS 'so'"
            )),
        }
    maker.probe("code", "SELECT #f()");
    maker.probe("code", "UPDATE #t SET s = s");
}
