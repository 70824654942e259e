//! Conversion.

use std::ffi::c_char;

use collatrix::Charset;
use collatrix::charset::OnError;

use crate::boundary::{fill, string};
use crate::status::{guard, invalid};
use crate::{CollatrixBuffer, CollatrixBytes, CollatrixStatus};

/// Invalid or unmappable input is an error, whose message has its offset.
pub const COLLATRIX_ON_ERROR_FAIL: u32 = 0;
/// It becomes `?` or U+FFFD.
pub const COLLATRIX_ON_ERROR_REPLACE: u32 = 1;
/// It is left out.
pub const COLLATRIX_ON_ERROR_SKIP: u32 = 2;

/// Converts text between two charsets, such as `mysql:latin1` and `UTF-8`. `lost` may be NULL; it
/// is set to how many characters were replaced or left out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn collatrix_convert(
    from: *const c_char,
    to: *const c_char,
    on_error: u32,
    text: CollatrixBytes,
    converted: *mut CollatrixBuffer,
    lost: *mut u64,
) -> CollatrixStatus {
    // SAFETY: the caller keeps the contract.
    guard(|| unsafe {
        let on_error = match on_error {
            COLLATRIX_ON_ERROR_FAIL => OnError::Fail,
            COLLATRIX_ON_ERROR_REPLACE => OnError::Replace,
            COLLATRIX_ON_ERROR_SKIP => OnError::Skip,
            _ => return Err(invalid("on_error is not a COLLATRIX_ON_ERROR")),
        };
        let (from, to) = (Charset::named(string(from)?)?, Charset::named(string(to)?)?);
        let (bytes, losses) = from.convert(text.get()?, to, on_error)?;
        if !lost.is_null() {
            lost.write(losses.count());
        }
        fill(converted, &bytes)
    })
}
