//! The running C library.

use std::ffi::{CString, c_char, c_int, c_void};

use anyhow::{Result, ensure};

use super::definitions::with_codeset;
use crate::engines::install;

const LC_COLLATE_MASK: c_int = 1 << 3;

unsafe extern "C" {
    fn newlocale(mask: c_int, name: *const c_char, base: *mut c_void) -> *mut c_void;
    fn freelocale(locale: *mut c_void);
    fn strxfrm_l(to: *mut u8, from: *const u8, room: usize, locale: *mut c_void) -> usize;
}

/// The release whose answers the library holds.
pub const VERSION: &str = "2.36";

/// Fails unless that release is the one running: another has other answers.
pub fn require_version() -> Result<()> {
    let mut getconf = std::process::Command::new("getconf");
    let output = String::from_utf8(install::output(getconf.arg("GNU_LIBC_VERSION"))?)?;
    let running = output.trim();
    ensure!(
        running == format!("glibc {VERSION}"),
        "this needs glibc {VERSION}, as in Debian 12, and the system has {running}"
    );
    Ok(())
}

/// A locale of the C library.
pub struct Libc {
    locale: *mut c_void,
    text: Vec<u8>,
    key: Vec<u8>,
}

impl Libc {
    /// Compiles the UTF-8 form of a locale if need be, and loads it.
    pub fn open(name: &str) -> Result<Self> {
        let name = with_codeset(name, "UTF-8");
        install::locale(&name)?;
        let folder = install::locales()?;
        if std::env::var_os("LOCPATH").is_none_or(|path| path != folder) {
            // SAFETY: no other thread of this program reads the environment.
            unsafe { std::env::set_var("LOCPATH", folder) };
        }
        let c_name = CString::new(name.as_str())?;
        // SAFETY: the name ends in NUL, and there is no base locale to consume.
        let locale = unsafe { newlocale(LC_COLLATE_MASK, c_name.as_ptr(), std::ptr::null_mut()) };
        ensure!(!locale.is_null(), "the C library cannot load {name}");
        Ok(Self {
            locale,
            text: Vec::new(),
            key: vec![0; 4096],
        })
    }

    /// What `strxfrm` makes of a short text.
    pub fn transform(&mut self, text: &[u8]) -> &[u8] {
        self.text.clear();
        self.text.extend(text.iter().chain(&[0]));
        let (key, room) = (self.key.as_mut_ptr(), self.key.len());
        // SAFETY: the text ends in NUL, and the key has the stated room.
        let len = unsafe { strxfrm_l(key, self.text.as_ptr(), room, self.locale) };
        &self.key[..len]
    }
}

impl Drop for Libc {
    fn drop(&mut self) {
        // SAFETY: the locale came from `newlocale`, and is not used again.
        unsafe { freelocale(self.locale) }
    }
}
