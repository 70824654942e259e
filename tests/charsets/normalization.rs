//! Unicode's NormalizationTest.txt: see docs/data.md.

use std::collections::HashSet;

use collatrix::text::Normalization::{Nfc, Nfd, Nfkc, Nfkd};
use collatrix::text::Text;

use crate::charset;

fn unpack(packed: &[u8]) -> String {
    String::from_utf8(miniz_oxide::inflate::decompress_to_vec_zlib(packed).unwrap()).unwrap()
}

fn code_point(digits: &str) -> u32 {
    u32::from_str_radix(digits, 16).unwrap()
}

#[test]
fn unicodes_test_file_passes() {
    let file = unpack(include_bytes!("NormalizationTest.txt.z"));
    let (mut part, mut lines, mut listed) = ("", 0, HashSet::new());
    let gb18030 = charset("GB18030");
    for line in file.lines().filter(|line| !line.starts_with('#')) {
        if line.starts_with('@') {
            part = line;
            continue;
        }
        let column = |text: &str| {
            text.split(' ')
                .filter_map(|c| char::from_u32(code_point(c)))
                .collect()
        };
        let columns: Vec<String> = line.split(';').take(5).map(column).collect();
        let rules = [
            (Nfc, [1, 1, 1, 3, 3]),
            (Nfd, [2, 2, 2, 4, 4]),
            (Nfkc, [3; 5]),
            (Nfkd, [4; 5]),
        ];
        for (form, expected) in rules {
            for (text, expected) in columns.iter().zip(expected.map(|at| &columns[at])) {
                assert_eq!(form.apply(text).unwrap(), **expected, "{form:?} {line}");
                assert_eq!(
                    form.holds_for(text),
                    Ok(text == expected),
                    "{form:?} {line}"
                );
            }
            let [from, to] = [0, expected[0]].map(|at| gb18030.encode(&columns[at]).unwrap());
            assert_eq!(Text::new(gb18030, &from).unwrap().normalize(form), Ok(to));
        }
        if part.starts_with("@Part1") {
            listed.insert(columns[0].clone());
        }
        lines += 1;
    }
    assert_eq!(lines, 19_074);

    // The file also requires that every other character of its version be left alone.
    let mut others = 0;
    for range in unpack(include_bytes!("assigned.txt.z")).lines() {
        let (first, last) = range.split_once("..").unwrap_or((range, range));
        let chars = (code_point(first)..=code_point(last)).filter_map(char::from_u32);
        for text in chars
            .map(String::from)
            .filter(|text| !listed.contains(text))
        {
            for form in [Nfc, Nfd, Nfkc, Nfkd] {
                assert_eq!(form.apply(&text).unwrap(), text);
            }
            others += 1;
        }
    }
    assert!(others > 250_000, "{others}");
}
