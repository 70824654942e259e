//! The library, behind the same interface as the servers.

use anyhow::Result;
use collatrix::Charset;
use collatrix::charset::OnError;
use collatrix::text::Text;

use super::judge::{Judge, Reading};

/// It takes full names.
pub struct Library;

impl Judge for Library {
    fn decode(&mut self, charset: &str, inputs: &[Vec<u8>]) -> Result<Vec<Reading>> {
        let charset = Charset::named(charset)?;
        let read = |input: &Vec<u8>| Reading {
            chars: Text::new(charset, input).ok().map(Text::char_len),
            text: charset.decode(input).ok().map(String::from),
        };
        Ok(inputs.iter().map(read).collect())
    }

    fn encode(&mut self, charset: &str, texts: &[String]) -> Result<Vec<Option<Vec<u8>>>> {
        let charset = Charset::named(charset)?;
        // Most are refused, and counting a loss is cheaper than wording an error.
        let write = |text: &String| {
            let (bytes, losses) = Charset::utf8()
                .convert(text.as_bytes(), charset, OnError::Skip)
                .ok()?;
            (losses.count() == 0).then(|| bytes.into_owned())
        };
        Ok(texts.iter().map(write).collect())
    }
}
