//! What each kind of schema is written with.

use collatrix::Charset;
use fastrand::Rng;

use super::Part;
use super::words::Dice;
use crate::engines::Engine;

pub type Kind = fn(&mut Maker<'_>);

pub struct Maker<'a> {
    pub dice: Dice<'a>,
    pub engine: Engine,
    /// The source's collation or, in PostgreSQL, its COLLATE clause.
    pub from: &'static str,
    /// Such as `p0_`.
    prefix: String,
    pub part: Part,
}

/// The parts of one case.
pub fn make(
    kinds: &[Kind],
    rng: &mut Rng,
    engine: Engine,
    charset: Charset,
    from: &'static str,
) -> Vec<Part> {
    let part = |at| {
        let dice = Dice {
            is_tricky: rng.usize(..5) < 3,
            rng,
            charset,
        };
        let mut maker = Maker {
            dice,
            engine,
            from,
            prefix: format!("p{at}_"),
            part: Part::default(),
        };
        maker.dice.pick(kinds)(&mut maker);
        maker.part
    };
    (0..2).map(part).collect()
}

impl Maker<'_> {
    pub fn text(&self, word: &str) -> String {
        let word = word.replace('\'', "''");
        match self.engine.speaks_mysql() {
            true => format!("'{}'", word.replace('\\', "\\\\").replace('\n', "\\n")),
            false => format!("'{word}'"),
        }
    }

    /// Adds SQL, in which `#` stands for the prefix and `@` for [`from`](Self::from).
    pub fn add(&mut self, sql: &str) {
        self.part.sql += &format!(
            "{};\n",
            sql.replace('#', &self.prefix).replace('@', self.from)
        );
    }

    pub fn probe(&mut self, kinds: &'static str, sql: &str) {
        self.part
            .probes
            .push((kinds, sql.replace('#', &self.prefix)));
    }

    /// Each row has a statement of its own, since the source refuses some.
    pub fn fill(&mut self, table: &str, words: &[&str]) {
        for (id, word) in words.iter().enumerate() {
            self.add(&format!(
                "INSERT INTO {table} (id, s) VALUES ({id}, {})",
                self.text(word)
            ));
        }
    }

    /// Makes and fills `#t`. `more` runs before there are rows.
    pub fn table(&mut self, columns: &str, more: &str) {
        let words = self.dice.words();
        self.add(&format!(
            "CREATE TABLE #t (id INT PRIMARY KEY, {columns}); {more}"
        ));
        self.fill("#t", &words);
    }

    /// Fills `#c` with children of the rows of `#t`, each of which must keep a parent that it has.
    pub fn fill_children(&mut self, parents: &[&'static str]) {
        let children = Vec::from_iter(parents.iter().map(|word| self.dice.vary(word)));
        self.fill("#c", &children);
        self.add(
            "CREATE TABLE #pairs AS SELECT c.id, t.id AS parent FROM #c c JOIN #t t USING (s)",
        );
        self.probe("orphan", "SELECT DISTINCT c.id FROM #pairs p JOIN #c c USING (id) JOIN #t t ON t.id = parent WHERE c.s = t.s ORDER BY 1");
    }

    pub fn maybe_except(&mut self, column: &str) {
        self.part.except = self
            .dice
            .chance(3)
            .then(|| column.replace('#', &self.prefix));
    }
}
