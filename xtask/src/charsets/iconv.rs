//! The C library's `iconv`, which is the judge of the standards.

use std::ffi::{CString, c_char, c_int, c_void};
use std::ptr::null_mut;

use anyhow::{Result, ensure};

use super::judge::{Judge, Reading};

type Bytes = *mut *mut u8;

unsafe extern "C" {
    fn iconv_open(to: *const c_char, from: *const c_char) -> *mut c_void;
    fn iconv(cd: *mut c_void, from: Bytes, left: *mut usize, to: Bytes, room: *mut usize) -> isize;
    fn iconv_close(cd: *mut c_void) -> c_int;
}

/// iconv composes and decomposes letters in these, which no standard asks for.
const COMPOSING: [&str; 2] = ["windows-1255", "windows-1258"];

pub struct Iconv;

fn convert(from: &str, to: &str, inputs: &[impl AsRef<[u8]>]) -> Result<Vec<Option<Vec<u8>>>> {
    let names = (CString::new(to)?, CString::new(from)?);
    // SAFETY: both names end in NUL.
    let cd = unsafe { iconv_open(names.0.as_ptr(), names.1.as_ptr()) };
    ensure!(cd as isize != -1, "iconv cannot convert {from} to {to}");
    let mut buffer = [0; 1024];
    let one = |input: &[u8]| {
        let (mut from, mut left) = (input.as_ptr().cast_mut(), input.len());
        let (mut to, mut room) = (buffer.as_mut_ptr(), buffer.len());
        // SAFETY: the pointers and lengths are those of live buffers, and the input is only read.
        // The second call writes out whatever is held back, and resets the state.
        let outcomes = unsafe {
            let first = iconv(cd, &mut from, &mut left, &mut to, &mut room);
            [first, iconv(cd, null_mut(), null_mut(), &mut to, &mut room)]
        };
        (!outcomes.contains(&-1)).then(|| buffer[..buffer.len() - room].to_vec())
    };
    let outputs = inputs.iter().map(AsRef::as_ref).map(one).collect();
    // SAFETY: it is open, and not used again.
    unsafe { iconv_close(cd) };
    Ok(outputs)
}

impl Judge for Iconv {
    fn decode(&mut self, charset: &str, inputs: &[Vec<u8>]) -> Result<Vec<Reading>> {
        let read = |output: Option<Vec<u8>>| {
            let text = output.and_then(|bytes| String::from_utf8(bytes).ok());
            let chars = text.as_ref().map(|text| text.chars().count());
            Reading { chars, text }
        };
        let mut outputs = convert(charset, "UTF-8", inputs)?;
        if COMPOSING.contains(&charset) {
            let alone = convert(
                charset,
                "UTF-8",
                &Vec::from_iter((0..=0xFF).map(|byte| [byte])),
            )?;
            let apart = |input: &Vec<u8>| {
                let parts: Option<Vec<_>> = input
                    .iter()
                    .map(|b| alone[usize::from(*b)].clone())
                    .collect();
                Some(parts?.concat())
            };
            outputs = inputs.iter().map(apart).collect();
        }
        Ok(outputs.into_iter().map(read).collect())
    }

    fn encode(&mut self, charset: &str, texts: &[String]) -> Result<Vec<Option<Vec<u8>>>> {
        let mut outputs = convert("UTF-8", charset, texts)?;
        // Nor does any ask that tags be dropped.
        let is_narrow = COMPOSING.contains(&charset);
        for (output, text) in outputs.iter_mut().zip(texts) {
            let chars = text.chars().count();
            output.take_if(|bytes| bytes.len() < chars || (is_narrow && bytes.len() > chars));
        }
        Ok(outputs)
    }
}
