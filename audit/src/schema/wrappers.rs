//! How code is known to use PostgreSQL's casts and extensions, which it need not name.

use crate::sql::Cursor;

/// The name under which casts are kept. All code counts as using it, since a cast may be implicit, and
/// a type has many names.
pub const ANY_CAST: &str = "(cast)";
/// The name under which an extension is kept whose functions are not listed, as in a dump. Code counts as
/// using it if it has one of the [`rare_calls`].
pub const ANY_CALL: &str = "(call)";

/// The keywords and common functions that may stand before a bracket. One that is missing here only
/// leaves more code unjudged.
const COMMON_CALLS: &str = "all|and|any|array|as|by|case|check|conflict|distinct|else|elsif|exists|filter|\
    from|having|if|in|join|lateral|not|on|or|over|return|row|select|table|then|union|using|values|when|where|with|\
    cast|char|character|numeric|timestamp|varchar|varying|\
    avg|btrim|char_length|coalesce|concat|count|greatest|least|left|length|lower|max|min|now|nullif|right|\
    string_agg|substr|substring|sum|trim|upper";
const COMMON_OPERATORS: &str = "= <> != < > <= >= => + - * / % || ~~ !~~ -> ->>";

/// The functions and operators in a text that may be an extension's.
pub fn rare_calls(text: Cursor<'_>) -> impl Iterator<Item = String> {
    let rare = move |at: usize| {
        let token = &text.tokens[at];
        if token.is_name() && text.after(at + 1).at("(") && !token.is(COMMON_CALLS) {
            return Some(token.value.to_lowercase());
        }
        let is_common = || COMMON_OPERATORS.split(' ').any(|own| own == token.value);
        token.operator_name().filter(|_| !is_common())
    };
    (0..text.tokens.len()).filter_map(rare)
}
