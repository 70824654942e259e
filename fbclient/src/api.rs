//! The part of Firebird's C API that is called.

use std::ffi::{CStr, c_char, c_void};
use std::path::Path;

use libloading::Library;

use crate::Result;

pub type Handle = u32;
type Status = *mut isize;

pub const DIALECT: u16 = 3;
pub const MAX_COLUMNS: usize = 1024;

/// `XSQLVAR`: one column or parameter.
#[repr(C)]
pub struct Variable {
    pub kind: i16,
    pub scale: i16,
    pub subtype: i16,
    pub len: u16,
    pub data: *mut u8,
    pub null: *mut i16,
    names: [[i16; 17]; 4],
}

/// `XSQLDA`: the columns or parameters of a statement.
#[repr(C)]
pub struct Area {
    version: i16,
    id: [u8; 8],
    size: i32,
    room: i16,
    pub count: i16,
    pub variables: [Variable; MAX_COLUMNS],
}

impl Area {
    pub fn new() -> Box<Self> {
        // SAFETY: every field is a number or a raw pointer.
        let mut area: Box<Self> = Box::new(unsafe { std::mem::zeroed() });
        (area.version, area.room) = (1, MAX_COLUMNS as i16);
        area
    }
}

macro_rules! api {
    ($($name:ident($($argument:ty),*);)*) => {
        /// The client library's functions.
        pub struct Api {
            $(pub(crate) $name: unsafe extern "C" fn(Status, $($argument),*) -> isize,)*
            fb_interpret: unsafe extern "C" fn(*mut c_char, u32, *mut *const isize) -> i32,
        }

        impl Api {
            /// # Safety
            /// The library must be Firebird's client.
            unsafe fn bind(library: &'static Library) -> Result<Self> {
                // SAFETY: the signatures are those that Firebird documents.
                unsafe {
                    Ok(Self {
                        $($name: *library.get(stringify!($name).as_bytes())?,)*
                        fb_interpret: *library.get(b"fb_interpret")?,
                    })
                }
            }
        }
    };
}

api! {
    isc_create_database(u16, *const u8, *mut Handle, u16, *const u8, u16);
    isc_attach_database(u16, *const u8, *mut Handle, u16, *const u8);
    isc_detach_database(*mut Handle);
    isc_start_multiple(*mut Handle, i16, *const c_void);
    isc_commit_transaction(*mut Handle);
    isc_rollback_transaction(*mut Handle);
    isc_dsql_allocate_statement(*mut Handle, *mut Handle);
    isc_dsql_prepare(*mut Handle, *mut Handle, u16, *const c_char, u16, *mut Area);
    isc_dsql_describe_bind(*mut Handle, u16, *mut Area);
    isc_dsql_execute(*mut Handle, *mut Handle, u16, *const Area);
    isc_dsql_fetch(*mut Handle, u16, *const Area);
    isc_dsql_free_statement(*mut Handle, u16);
    isc_open_blob(*mut Handle, *mut Handle, *mut Handle, *const u8);
    isc_get_segment(*mut Handle, *mut u16, u16, *mut u8);
    isc_close_blob(*mut Handle);
}

impl Api {
    /// Loads the library for good: it has threads of its own, and cannot be unloaded.
    ///
    /// # Safety
    /// The file must be Firebird's client.
    pub unsafe fn load(path: &Path) -> Result<&'static Self> {
        // SAFETY: the caller vouches for the library. An embedded engine may have its own tomcrypt
        // beside it, which its plugins find only if it is loaded first.
        unsafe {
            if let Some(folder) = path.parent().filter(|folder| folder.is_dir()) {
                std::mem::forget(Library::new(folder.join("libtomcrypt.so.1")));
            }
            let client = Box::leak(Box::new(Library::new(path)?));
            Ok(Box::leak(Box::new(Self::bind(client)?)))
        }
    }

    /// Makes a call with a fresh status vector, and turns a failure into the engine's message.
    pub(crate) fn call(&self, function: impl FnOnce(Status) -> isize) -> Result<isize> {
        let mut status = [0isize; 20];
        let code = function(status.as_mut_ptr());
        if status[1] == 0 {
            return Ok(code);
        }
        let (mut lines, mut next, mut line) = (Vec::new(), status.as_ptr(), [0u8; 1024]);
        // SAFETY: the vector is as the engine left it, and the buffer has the stated length.
        while unsafe { (self.fb_interpret)(line.as_mut_ptr().cast(), 1024, &mut next) } > 0 {
            let text = CStr::from_bytes_until_nul(&line)?;
            lines.push(text.to_string_lossy().into_owned());
        }
        Err(lines.join("; ").into())
    }
}
