//! Questions to the server about one collation. Firebird shows no weights, only orders.

use std::cmp::Ordering;

use anyhow::{Result, ensure};

use crate::engines::{Firebird, Server};

/// No string in a question is longer, in bytes.
const WIDTH: usize = 160;

pub type Text = Vec<u8>;

/// A collation of a running server, on bytes in its charset.
pub struct Oracle<'a> {
    pub server: &'a mut Firebird,
    pub charset: &'a str,
    pub collation: &'a str,
}

impl Oracle<'_> {
    /// Runs `work` on the collation that `definition` gives, which is what follows FROM in
    /// `CREATE COLLATION`. The result is `None` if the server refuses the definition.
    pub fn derived<T>(
        server: &mut Firebird,
        charset: &str,
        definition: &str,
        work: impl FnOnce(&mut Oracle<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        let create = format!("CREATE COLLATION derived FOR {charset} FROM {definition}");
        match server.execute(&create) {
            Err(error) if format!("{error:#}").contains("DERIVED failed") => return Ok(None),
            created => created?,
        }
        let result = work(&mut Oracle {
            server,
            charset,
            collation: "derived",
        });
        // A charset has room for some 120 collations.
        server.execute("DROP COLLATION derived")?;
        result.map(Some)
    }

    /// An expression that puts `bytes` in the collation.
    pub fn collate(&self, bytes: &str) -> String {
        self.collate_within(bytes, WIDTH)
    }

    fn collate_within(&self, bytes: &str, width: usize) -> String {
        let (charset, collation) = (self.charset, self.collation);
        format!("CAST({bytes} AS VARCHAR({width}) CHARACTER SET {charset}) COLLATE {collation}")
    }

    /// What the operators `=` and `<` say of each pair.
    pub fn compare<T: AsRef<[u8]>>(
        &mut self,
        pairs: impl IntoIterator<Item = [T; 2]>,
    ) -> Result<Vec<Ordering>> {
        let (a, b) = (self.collate("a"), self.collate("b"));
        let bytes = format!("CAST(? AS VARCHAR({WIDTH}) CHARACTER SET OCTETS)");
        let sql = format!(
            "SELECT CASE WHEN {a} < {b} THEN -1 WHEN {a} = {b} THEN 0 ELSE 1 END \
             FROM (SELECT {bytes} a, {bytes} b FROM RDB$DATABASE)"
        );
        let rows = self.server.query_each::<T>(&sql, pairs)?;
        rows.iter().map(|row| Ok(row.number(0)?.cmp(&0))).collect()
    }

    /// How each string compares with the next, by the operators.
    pub fn neighbours(&mut self, texts: &[Text]) -> Result<Vec<Ordering>> {
        self.compare(texts.windows(2).map(|pair| [&pair[0], &pair[1]]))
    }

    /// Replaces the table `texts (id, s)` with these strings.
    pub fn load(&mut self, texts: &[Text]) -> Result<()> {
        self.server.execute(&format!(
            "RECREATE TABLE texts (id INT, s VARCHAR({WIDTH}) CHARACTER SET OCTETS)"
        ))?;
        let rows = texts.iter().enumerate();
        let rows = rows.map(|(id, text)| [id.to_string().into_bytes(), text.clone()]);
        let insert = "INSERT INTO texts VALUES (?, ?)";
        self.server.query_each(insert, rows).map(drop)
    }

    /// Where ORDER BY puts each of the loaded strings, with ties in this direction.
    pub fn places(&mut self, texts: &[Text], direction: &str) -> Result<Vec<usize>> {
        // A sort costs by the declared length, and cuts its keys to a multiple of that.
        let width = texts.iter().map(Vec::len).max().unwrap_or(0) * 2 + 16;
        let order = self.collate_within("s", width);
        let rows = self.server.query(&format!(
            "SELECT id FROM texts ORDER BY {order}, id {direction}"
        ))?;
        ensure!(rows.len() == texts.len(), "the server lost rows");
        let mut places = vec![0; rows.len()];
        for (place, row) in rows.iter().enumerate() {
            places[row.number(0)? as usize] = place;
        }
        Ok(places)
    }

    /// How each string compares with the next, by ORDER BY.
    ///
    /// `DENSE_RANK` would ask the operators which rows are equal. So the rows are sorted twice, with
    /// ties broken each way.
    pub fn neighbours_in_sort(&mut self, texts: &[Text]) -> Result<Vec<Ordering>> {
        self.load(texts)?;
        let (up, down) = (self.places(texts, "ASC")?, self.places(texts, "DESC")?);
        let order =
            |(up, down): (&[usize], &[usize])| match (up[0].cmp(&up[1]), down[0].cmp(&down[1])) {
                (one, other) if one == other => one,
                _ => Ordering::Equal,
            };
        Ok(up.windows(2).zip(down.windows(2)).map(order).collect())
    }

    /// Sorts strings by the operators, each with `suffix` after it, into groups of equals.
    pub fn sort(&mut self, texts: Vec<Text>, suffix: &[u8]) -> Result<Vec<Vec<Text>>> {
        sort_in_rounds(texts, |pairs| {
            let suffixed = |text: &Text| [text, suffix].concat();
            self.compare(pairs.iter().map(|pair| pair.map(suffixed)))
        })
    }
}

/// Sorts into groups of equals. It is a quicksort that asks all the questions of one depth at once,
/// because a statement costs far more than a comparison.
pub fn sort_in_rounds<T: Clone>(
    items: Vec<T>,
    mut compare: impl FnMut(&[[&T; 2]]) -> Result<Vec<Ordering>>,
) -> Result<Vec<Vec<T>>> {
    let mut groups = vec![(items, false)];
    loop {
        groups.retain(|(group, _)| !group.is_empty());
        let open = groups.iter().filter(|(_, settled)| !settled);
        let pairs: Vec<[&T; 2]> = open
            .flat_map(|(group, _)| group.iter().map(|item| [item, &group[group.len() / 2]]))
            .collect();
        if pairs.is_empty() {
            return Ok(groups.into_iter().map(|(group, _)| group).collect());
        }
        let mut answers = compare(&pairs)?.into_iter();
        for (group, settled) in std::mem::take(&mut groups) {
            if settled {
                groups.push((group, true));
                continue;
            }
            let mut parts = [vec![], vec![], vec![]];
            for (item, answer) in group.into_iter().zip(&mut answers) {
                parts[(answer as isize + 1) as usize].push(item);
            }
            ensure!(!parts[1].is_empty(), "a string is not equal to itself");
            for (at, part) in parts.into_iter().enumerate() {
                let settled = at == 1 || part.len() == 1;
                groups.push((part, settled));
            }
        }
    }
}
