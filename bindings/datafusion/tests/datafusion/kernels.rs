use std::sync::Arc;

use collatrix::Collation;
use collatrix_datafusion::kernels;
use datafusion::arrow::array::{Array, ArrayRef, BinaryArray, Int32Array, StringArray};
use datafusion::arrow::compute::{SortOptions, cast};
use datafusion::arrow::datatypes::DataType::{self, *};

fn dictionary(values: DataType) -> DataType {
    Dictionary(Int16.into(), values.into())
}

#[test]
fn every_array_type_gives_the_librarys_answers() {
    let collation = Collation::named("mysql:utf8mb4_unicode_ci").unwrap();
    let (all, pattern) = (crate::texts(400), collation.like("s%").unwrap());
    let (plain, texts) = (StringArray::from(all.clone()), &all[5..305]);
    let each = || texts.iter().map(Option::as_deref);
    let types = [
        Utf8,
        LargeUtf8,
        Utf8View,
        Binary,
        LargeBinary,
        BinaryView,
        dictionary(Utf8),
        dictionary(Binary),
    ];
    for data_type in types {
        let array = cast(&plain, &data_type).unwrap().slice(5, 300);
        let keys = kernels::keys(&collation, &array).unwrap();
        assert!(
            keys.iter()
                .map(|k| k.map(Vec::from))
                .eq(each().map(|t| Some(collation.key(t?)))),
            "{data_type}"
        );
        let hashes = kernels::hashes(&collation, &array).unwrap();
        assert!(
            hashes.iter().eq(each().map(|t| Some(collation.hash(t?)))),
            "{data_type}"
        );
        let matches = kernels::like(&pattern, &array).unwrap();
        assert!(
            matches.iter().eq(each().map(|t| Some(pattern.matches(t?)))),
            "{data_type}"
        );
        let orders = kernels::compare(&collation, &array, &StringArray::new_scalar("ß")).unwrap();
        assert!(
            orders
                .iter()
                .eq(each().map(|t| Some(collation.compare(t?, "ß") as i8))),
            "{data_type}"
        );
        let orders = kernels::compare(&collation, &array, &plain.slice(0, 300)).unwrap();
        let expected = each()
            .zip(&all)
            .map(|(a, b)| Some(collation.compare(a?, b.as_deref()?) as i8));
        assert!(orders.iter().eq(expected), "{data_type}");

        for (descending, nulls_first) in
            [(false, false), (false, true), (true, false), (true, true)]
        {
            let mut expected: Vec<u32> = (0..300).collect();
            expected.sort_by(|a, b| match (&texts[*a as usize], &texts[*b as usize]) {
                (Some(a), Some(b)) if descending => collation.compare(b, a),
                (Some(a), Some(b)) => collation.compare(a, b),
                (a, b) => (a.is_some() == nulls_first).cmp(&(b.is_some() == nulls_first)),
            });
            let sorted = kernels::sort_indices(
                &collation,
                &array,
                SortOptions {
                    descending,
                    nulls_first,
                },
            );
            assert_eq!(sorted.unwrap().values(), &expected[..], "{data_type}");
        }
    }
}

#[test]
fn binary_values_are_in_the_collations_charset() {
    let latin1 = Collation::named("mysql:latin1_swedish_ci").unwrap();
    let (bytes, text) = (
        BinaryArray::from(vec![&b"\xE9"[..]]),
        StringArray::from(vec!["E"]),
    );
    assert_eq!(
        kernels::compare(&latin1, &bytes, &text).unwrap().value(0),
        0
    );
}

#[test]
fn what_is_not_text_is_refused() {
    let collation = Collation::named("icu:und").unwrap();
    let numbers: ArrayRef = Arc::new(Int32Array::from(vec![1]));
    assert!(
        kernels::keys(&collation, &numbers)
            .unwrap_err()
            .to_string()
            .contains("not to Int32")
    );
    let (one, two) = (
        StringArray::from(vec!["a"]),
        StringArray::from(vec!["a", "b"]),
    );
    assert!(kernels::compare(&collation, &one, &two).is_err());
    assert!(
        kernels::hashes(&collation, &one.slice(0, 0))
            .unwrap()
            .is_empty()
    );
}
