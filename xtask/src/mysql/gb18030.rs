//! Makes MySQL's `gb18030_chinese_ci` as its manual describes it: Han characters last, in pinyin
//! order, and the others by the code of their upper case.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::Result;
use collatrix::Charset;
use collatrix::internal::table::{Draft, Element, Style, Table};

use super::cldr::{CLDR_25, Decompositions};
use super::ducet::{hex, ucd};
use super::tables::{self, Named};
use super::tailor::steps;
use super::uca900::han;

const FOUR_BYTES: u32 = 0xFF00_0000;
const PINYIN: u32 = 0xFFA0_0000;

fn weight(charset: Charset, c: char) -> Option<u32> {
    let mut buffer = [0; 4];
    let bytes = charset.encode(c.encode_utf8(&mut buffer));
    Some(match bytes.ok()?[..] {
        [0] => 1,
        [a] => u32::from_be_bytes([a, 0, 0, 0]),
        [a, b] => u32::from_be_bytes([a, b, 0, 0]),
        [a, b, c, d] => {
            let [a, b, c, d] = [a - 0x81, b - b'0', c - 0x81, d - b'0'].map(u32::from);
            FOUR_BYTES + ((a * 10 + b) * 126 + c) * 10 + d
        }
        _ => return None,
    })
}

pub fn table() -> Result<Named> {
    let charset = Charset::named("mysql:gb18030")?;
    let unicode = Decompositions::load(|_| false)?;
    let pinyin = han(&steps(&CLDR_25.rules("zh", "pinyin")?, &unicode));
    let pinyin: HashMap<u32, u32> = pinyin.into_iter().zip(PINYIN..).collect();
    let mut upper = HashMap::new();
    for fields in ucd("UnicodeData.txt")?.iter().filter(|f| !f[12].is_empty()) {
        upper.insert(hex(&fields[0])?, hex(&fields[12])?);
    }
    let weigh = |code: u32| {
        let c = char::from_u32(*upper.get(&code).unwrap_or(&code))?;
        let element = Element {
            primary: pinyin.get(&code).copied().or_else(|| weight(charset, c))?,
            ..Element::default()
        };
        Some((code, vec![element]))
    };
    let mut draft = Draft {
        style: Style::MultiByte,
        ..Draft::default()
    };
    tables::fill(&mut draft, (0..tables::CODE_POINTS).filter_map(weigh));
    let table = Arc::new(Table::new(draft, None));
    Ok(("mysql/gb18030_chinese_ci".to_owned(), table))
}
