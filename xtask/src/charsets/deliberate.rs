use super::judge::Reading;
use collatrix::Charset;
pub fn in_encoding(
    _charset: Charset,
    _text: &str,
    _ours: Option<&[u8]>,
    _theirs: Option<&[u8]>,
) -> Option<&'static str> {
    None
}
pub fn in_decoding(
    _charset: Charset,
    _input: &[u8],
    _ours: &Reading,
    _theirs: &Reading,
) -> Option<&'static str> {
    None
}
