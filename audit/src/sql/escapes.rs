//! The inside of a string literal, or of a field of COPY.

use collatrix::Charset;
use collatrix::internal::charset::first_len;

/// What a backslash means.
#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Escapes {
    None,
    Mysql,
    Postgres,
}

/// Appends the content of the literal that `bytes` starts with, and returns its length with its
/// quotes, unless it does not end. In a `wide` charset a character's second byte may look like `\`.
#[inline]
pub fn read_quoted(
    bytes: &[u8],
    escapes: Escapes,
    wide: Option<Charset>,
    out: &mut Vec<u8>,
) -> Option<usize> {
    let (quote, mut at) = (*bytes.first()?, 1);
    let escape = if escapes == Escapes::None {
        quote
    } else {
        b'\\'
    };
    loop {
        let len = find(bytes.get(at..)?, [quote, escape], wide)?;
        out.extend_from_slice(&bytes[at..at + len]);
        at += len + 1;
        if bytes[at - 1] != quote {
            at += read_escape(&bytes[at..], escapes, out)?;
        } else if bytes.get(at) == Some(&quote) {
            out.push(quote);
            at += 1;
        } else {
            return Some(at);
        }
    }
}

/// The place of the first of two ASCII characters.
#[inline]
pub fn find(bytes: &[u8], [a, b]: [u8; 2], wide: Option<Charset>) -> Option<usize> {
    let Some(charset) = wide else {
        return memchr::memchr2(a, b, bytes);
    };
    let mut at = 0;
    while ![a, b].contains(bytes.get(at)?) {
        at += first_len(charset, &bytes[at..]);
    }
    Some(at)
}

/// Appends what follows a backslash, and returns its length.
pub fn read_escape(bytes: &[u8], escapes: Escapes, out: &mut Vec<u8>) -> Option<usize> {
    let number = |skipped: usize, most: usize, radix: u32| {
        let digits = bytes[skipped..]
            .iter()
            .take(most)
            .map_while(|byte| char::from(*byte).to_digit(radix));
        digits.fold((0, skipped), |(value, len), digit| {
            (value * radix + digit, len + 1)
        })
    };
    let (byte, len) = match (*bytes.first()?, escapes) {
        (b'n', _) => (b'\n'.into(), 1),
        (b'r', _) => (b'\r'.into(), 1),
        (b't', _) => (b'\t'.into(), 1),
        (b'b', _) => (8, 1),
        (b'0', Escapes::Mysql) => (0, 1),
        (b'Z', Escapes::Mysql) => (0x1A, 1),
        // These keep their backslash, for LIKE.
        (b'%' | b'_', Escapes::Mysql) => (b'\\'.into(), 0),
        (b'f', Escapes::Postgres) => (12, 1),
        (b'v', Escapes::Postgres) => (11, 1),
        (b'0'..=b'7', Escapes::Postgres) => number(0, 3, 8),
        (b'x', Escapes::Postgres) if bytes.get(1).is_some_and(u8::is_ascii_hexdigit) => {
            number(1, 2, 16)
        }
        (letter @ (b'u' | b'U'), Escapes::Postgres) => {
            let (point, len) = number(1, if letter == b'u' { 4 } else { 8 }, 16);
            let character = char::from_u32(point).unwrap_or(char::REPLACEMENT_CHARACTER);
            out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            return Some(len);
        }
        (other, _) => (other.into(), 1),
    };
    out.push(byte as u8);
    Some(len)
}
