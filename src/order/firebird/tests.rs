//! What `Order` promises, for every table, and what the keys take for granted.

use super::Legacy;
use super::table::Weights;
use crate::charset::Charset;
use crate::collation::Collation;
use crate::data::FIREBIRD;
use crate::order::tests::{check, written};
use crate::order::{Form, Mode, Order};

fn tables() -> impl Iterator<Item = (&'static str, Legacy, Charset)> {
    super::tables(&FIREBIRD)
        .unwrap()
        .enumerate()
        .map(|(line, (name, _))| {
            let collation = Collation::named(&format!("firebird:{name}")).unwrap();
            let charset = collation.info().charset();
            (name, Legacy::new(line, charset).unwrap(), charset)
        })
}

#[test]
fn every_table_keeps_the_laws() {
    let checked = tables().map(|(name, order, charset)| check(name, &order, charset, 120));
    assert!(checked.count() > 300);
}

#[test]
fn spaces_are_as_padded_keys_assume() {
    let mut sharing = 0;
    for (name, Legacy { table, .. }, _) in tables() {
        match table.bytes[usize::from(b' ')] {
            Weights::One(space) if space.lower != [1; 3] => {
                assert!(!table.backward, "{name}");
                sharing += 1;
            }
            space => assert!(!matches!(space, Weights::Two(..)), "{name}"),
        }
        assert!(table.contractions.iter().all(|c| !c.0.contains(&b' ')));
    }
    assert!(sharing > 0);
}

#[test]
fn legacy_keys_have_no_zero_bytes_and_stems_are_whole() {
    let every_byte: Vec<u8> = (0..=255).chain(*b"1").collect();
    let (form, pad) = (Form::Encoded, false);
    for (name, order, _) in tables() {
        let key = written(|sink| order.write_key(&every_byte, Mode { form, pad }, sink));
        let stem = written(|sink| order.write_stem(&every_byte, Mode { form, pad }, sink));
        assert!(!key.contains(&0), "{name}");
        assert!(key.starts_with(&stem) && key.get(stem.len()).is_none_or(|&end| end == 1));
    }
}
