//! Collations on Arrow arrays.
//!
//! Each kernel takes any string or binary array, views and dictionaries included, and keeps NULLs.
//! Strings are UTF-8, and binary values are text in the collation's own charset.
//!
//! ```
//! use collatrix::Collation;
//! use datafusion::arrow::array::StringArray;
//!
//! let names = StringArray::from(vec![Some("Örjan"), None, Some("Zorn")]);
//! let swedish = Collation::named("icu:sv")?;
//! let order = collatrix_datafusion::kernels::sort_indices(&swedish, &names, Default::default())?;
//! assert_eq!(order.values(), &[1, 2, 0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod texts;

use collatrix::{Collation, Like};
use datafusion::arrow::array::{
    Array, AsArray, BooleanArray, Datum, Int8Array, LargeBinaryArray, UInt32Array, UInt64Array,
};
use datafusion::arrow::buffer::OffsetBuffer;
use datafusion::arrow::compute::{SortOptions, take};
use datafusion::arrow::error::ArrowError;

use self::texts::{Form, Texts, in_form};

type Result<T> = std::result::Result<T, ArrowError>;

/// The sort key of each value.
///
/// The keys are not views, which DataFusion merges only after converting them to its row format.
pub fn keys(collation: &Collation, array: &dyn Array) -> Result<LargeBinaryArray> {
    if let Some(dictionary) = array.as_any_dictionary_opt()
        && dictionary.values().len() <= array.len()
    {
        let distinct = keys(collation, dictionary.values())?;
        return Ok(take(&distinct, dictionary.keys(), None)?
            .as_binary()
            .clone());
    }
    let (texts, mut keys) = (Texts::new(array)?, Vec::new());
    let mut offsets = Vec::with_capacity(array.len() + 1);
    offsets.push(0);
    in_form!(texts.form, |input| for text in texts.iter() {
        if let Some(text) = text {
            collation.write_key(&input(text), &mut keys);
        }
        offsets.push(keys.len() as i64);
    });
    keys.shrink_to_fit();
    LargeBinaryArray::try_new(OffsetBuffer::new(offsets.into()), keys.into(), texts.nulls)
}

/// The [stable hash](Collation::hash) of each value.
pub fn hashes(collation: &Collation, array: &dyn Array) -> Result<UInt64Array> {
    let texts = Texts::new(array)?;
    Ok(in_form!(texts.form, |input| texts
        .iter()
        .map(|text| Some(collation.hash(&input(text?))))
        .collect()))
}

/// Whether each value matches a pattern.
pub fn like(pattern: &Like, array: &dyn Array) -> Result<BooleanArray> {
    let texts = Texts::new(array)?;
    Ok(in_form!(texts.form, |input| texts
        .iter()
        .map(|text| Some(pattern.matches(&input(text?))))
        .collect()))
}

/// Whether each value is text that the collation's charset can hold.
pub fn holds(collation: &Collation, array: &dyn Array) -> Result<BooleanArray> {
    let (texts, charset) = (Texts::new(array)?, collation.info().charset());
    let refuses_nul = collation.info().dialect() == collatrix::Dialect::Postgres;
    let holds = |text: &[u8]| match texts.form {
        _ if refuses_nul && text.contains(&0) => false,
        Form::Utf8 => str::from_utf8(text).is_ok_and(|text| charset.can_hold(text)),
        Form::Encoded => charset.validate(text).is_valid(),
    };
    Ok(texts.iter().map(|text| text.map(holds)).collect())
}

/// -1, 0 or 1 for each pair of values. Either side may be a scalar.
pub fn compare(collation: &Collation, a: &dyn Datum, b: &dyn Datum) -> Result<Int8Array> {
    let ((a, is_one_a), (b, is_one_b)) = (a.get(), b.get());
    let len = if is_one_a { b.len() } else { a.len() };
    if !is_one_a && !is_one_b && a.len() != b.len() {
        let message = format!("cannot compare {} values with {}", a.len(), b.len());
        return Err(ArrowError::InvalidArgumentError(message));
    }
    let (a, b) = (Texts::new(a)?, Texts::new(b)?);
    let pairs = (0..len).map(|row| {
        a.get(if is_one_a { 0 } else { row })
            .zip(b.get(if is_one_b { 0 } else { row }))
    });
    if a.form == b.form {
        let orders = |pair: Option<_>| {
            pair.map(|(x, y)| {
                in_form!(a.form, |input| collation.compare(&input(x), &input(y))) as i8
            })
        };
        return Ok(pairs.map(orders).collect());
    }
    // A text has the same key in both forms.
    let key = |form, text| in_form!(form, |input| collation.key(&input(text)));
    Ok(pairs
        .map(|pair| pair.map(|(x, y)| key(a.form, x).cmp(&key(b.form, y)) as i8))
        .collect())
}

/// The indices that sort an array. Equal values keep their order.
pub fn sort_indices(
    collation: &Collation,
    array: &dyn Array,
    options: SortOptions,
) -> Result<UInt32Array> {
    let too_many =
        |_| ArrowError::InvalidArgumentError("the array has more rows than 32 bits count".into());
    let (texts, len) = (
        Texts::new(array)?,
        u32::try_from(array.len()).map_err(too_many)?,
    );
    let nulls = (0..len).filter(|row| texts.get(*row as usize).is_none());
    let mut sorted: Vec<u32> = in_form!(texts.form, |input| {
        let mut rows: Vec<_> = (0..len)
            .filter_map(|row| Some((input(texts.get(row as usize)?), row)))
            .collect();
        if options.descending {
            rows.reverse();
        }
        collation.sort_by_key(&mut rows, |row| &row.0);
        rows.into_iter().map(|row| row.1).collect()
    });
    if options.descending {
        sorted.reverse();
    }
    let at = if options.nulls_first { 0 } else { sorted.len() };
    sorted.splice(at..at, nulls);
    Ok(sorted.into())
}
