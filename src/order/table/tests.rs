//! Law 4: the fast path gives the plain path's results.

use fastrand::Rng;

use super::{Level, Quirk, Settings, TableOrder, embedded};
use crate::charset::Charset;
use crate::order::{Form, Mode, Order, Sink};

const PIECES: &str = "a|A|c|h|C|H|s|ß|z|d|l|j|·| | |\t|\0|\u{1}|-|é|É|å|æ|č|\u{301}|\u{306}|и|й|я|α|ก|เ|か|ー|中|가|😀|\u{FFFD}";

fn text(rng: &mut Rng, pieces: &[&str], start: &[u8]) -> Vec<u8> {
    let mut text = start.to_vec();
    for _ in 0..rng.usize(..4) {
        match rng.u8(..12) {
            0 => text.push(rng.u8(..)),
            _ => text.extend(pieces[rng.usize(..pieces.len())].bytes()),
        }
    }
    text
}

#[test]
fn the_fast_path_agrees_with_the_plain_one() -> crate::error::Result<()> {
    let three = vec![Level::Secondary, Level::Tertiary];
    let (mut rng, all) = (Rng::with_seed(4), Vec::from_iter(PIECES.split('|')));
    for (table, charset, levels) in [
        ("mariadb/latin1_swedish_ci", "latin1", vec![]),
        ("mariadb/latin1_german2_ci", "latin1", vec![]),
        ("mariadb/cp1250_czech_cs", "cp1250", vec![Level::Secondary]),
        ("mariadb/sjis_japanese_ci", "sjis", vec![]),
        ("mariadb/general_ci", "utf8mb4", vec![]),
        ("mariadb/czech_ci", "utf8mb3", vec![]),
        ("mariadb/uca1400", "utf8mb4", three.clone()),
        ("mysql/0900", "utf8mb4", vec![]),
        ("mysql/0900_hu", "utf8mb4", three.clone()),
        ("mysql/0900_ja", "utf8mb4", three),
    ] {
        let quirk = match table {
            "mysql/0900_ja" => Quirk::WrapsContext,
            _ => Quirk::None,
        };
        let (settings, charset) = (
            Settings::new(levels, quirk),
            Charset::named(&format!("mysql:{charset}"))?,
        );
        let fast = TableOrder::new(embedded(table)?, settings.clone(), charset);
        let plain = TableOrder::plain(embedded(table)?, settings, charset);
        for _ in 0..8000 {
            let pieces = rng.choose_multiple(all.iter().copied(), 4);
            let start = text(&mut rng, &pieces, b"");
            let (a, b) = (
                text(&mut rng, &pieces, &start),
                text(&mut rng, &pieces, &start),
            );
            let mode = Mode {
                form: if rng.bool() {
                    Form::Utf8
                } else {
                    Form::Encoded
                },
                pad: rng.bool(),
            };
            let key = |order: &TableOrder| {
                Sink::collect(0, |sink| order.write_key(&a, mode, sink), <[u8]>::to_vec)
            };
            assert_eq!(key(&fast), key(&plain), "{table}, {mode:?}: {a:02X?}");
            assert_eq!(
                fast.compare(&a, &b, mode),
                plain.compare(&a, &b, mode),
                "{table}, {mode:?}: {a:02X?} {b:02X?}"
            );
        }
    }
    Ok(())
}
