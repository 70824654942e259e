//! Fitting a value to a CHAR or VARCHAR column.

use std::borrow::Cow;

use super::Text;
use crate::error::{Error, ErrorKind, Result};

/// The widest CHAR of any engine, which is PostgreSQL's.
const MAX_WIDTH: usize = 10 * 1024 * 1024;

impl<'a> Text<'a> {
    /// The value that a `VARCHAR(width)` column stores.
    ///
    /// As SQL requires, an excess of nothing but pad characters is cut off, and any other is an
    /// error. MySQL's `binary` allows no excess at all.
    ///
    /// ```
    /// use collatrix::{ErrorKind, text::Text};
    ///
    /// assert_eq!(Text::from("né   ").fit_varchar(3)?, Text::from("né "));
    /// assert_eq!(Text::from("née").fit_varchar(2).unwrap_err().kind(), ErrorKind::TooLong);
    /// # Ok::<(), collatrix::Error>(())
    /// ```
    pub fn fit_varchar(self, width: usize) -> Result<Self> {
        let (kept, excess) = self.split_after(width);
        let pad = self.charset.pad();
        let may_cut = self.charset.bare_name() != "binary";
        if excess.bytes.chunks(pad.len()).all(|c| may_cut && c == pad) {
            return Ok(kept);
        }
        let len = self.char_len();
        let message = format!("the value has {len} characters, and its column holds {width}");
        Err(Error::new(ErrorKind::TooLong, message).at(kept.byte_len() as u64))
    }

    /// The value that a `CHAR(width)` column stores: [fitted](Self::fit_varchar), then filled up
    /// with the charset's pad character. The width is at most 10,485,760.
    pub fn pad_char(self, width: usize) -> Result<Cow<'a, [u8]>> {
        if width > MAX_WIDTH {
            let message =
                format!("a CHAR column holds at most {MAX_WIDTH} characters, not {width}");
            return Err(Error::new(ErrorKind::InvalidOption, message));
        }
        let kept = self.fit_varchar(width)?;
        Ok(match width.saturating_sub(kept.char_len()) {
            0 => kept.bytes.into(),
            missing => [kept.bytes, &self.charset.pad().repeat(missing)]
                .concat()
                .into(),
        })
    }
}
