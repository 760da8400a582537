// SPDX-License-Identifier: GPL-2.0

//! A read-only debugfs file in a directory of its own.
//!
//! The `kernel` crate's files have no module owner, so closing one after `rmmod` reads freed
//! memory. This one keeps the module loaded while it is open.

use core::marker::PhantomData;
use kernel::{bindings, fmt, prelude::*, seq_file::SeqFile, seq_print};

/// # Invariants
///
/// `directory` is what `debugfs_create_dir` returned, and the `T` that its file shows is valid.
pub(in crate::abstractions) struct File<T> {
    directory: *mut bindings::dentry,
    _shown: PhantomData<fn(&T)>,
}

#[cfg(MODULE)]
extern "C" {
    static mut __this_module: c_void;
}

impl<T: fmt::Display + Sync> File<T> {
    const OPERATIONS: *const bindings::file_operations = &bindings::file_operations {
        #[cfg(MODULE)]
        owner: (&raw mut __this_module).cast(),
        open: Some(Self::open),
        read: Some(bindings::seq_read),
        llseek: Some(bindings::seq_lseek),
        release: Some(bindings::single_release),
        // SAFETY: The other fields are optional functions, pointers and flags.
        ..unsafe { core::mem::zeroed() }
    };

    /// Creates the file. As is usual for debugfs, a failure leaves nothing and is no error.
    ///
    /// # Safety
    ///
    /// `shown` stays valid until the result is dropped.
    pub(in crate::abstractions) unsafe fn new(
        directory: &CStr,
        name: &CStr,
        shown: *const T,
    ) -> Self {
        // SAFETY: Both names are C strings that are copied, and debugfs accepts an error pointer as
        // a parent. The operations live as long as the module that owns them.
        let directory = unsafe {
            let directory =
                bindings::debugfs_create_dir(directory.as_char_ptr(), core::ptr::null_mut());
            crate::abstractions::base::bindings::panel_rs_debugfs_create_file(
                name.as_char_ptr(),
                directory.cast(),
                shown.cast_mut().cast(),
                Self::OPERATIONS.cast(),
            );
            directory
        };
        // INVARIANT: By the safety requirement.
        Self {
            directory,
            _shown: PhantomData,
        }
    }

    /// # Safety
    ///
    /// Only debugfs calls this, for a file that [`Self::new`] made.
    unsafe extern "C" fn open(inode: *mut bindings::inode, file: *mut bindings::file) -> c_int {
        // SAFETY: Both are valid during the call.
        unsafe { bindings::single_open(file, Some(Self::show), (*inode).i_private) }
    }

    /// # Safety
    ///
    /// Only `seq_read` calls this, for a file that [`Self::open`] opened.
    unsafe extern "C" fn show(seq: *mut bindings::seq_file, _: *mut c_void) -> c_int {
        // SAFETY: `seq` is valid and ours during the call. debugfs lets no read run once the file
        // is removed, so the `T` is valid by the type invariant.
        let (output, shown) = unsafe { (SeqFile::from_raw(seq), &*(*seq).private.cast::<T>()) };
        seq_print!(output, "{}", shown);
        0
    }
}

impl<T> Drop for File<T> {
    fn drop(&mut self) {
        // SAFETY: The directory is ours by the type invariant. This waits for running reads.
        unsafe { bindings::debugfs_remove(self.directory) };
    }
}

// SAFETY: The directory may be removed from any task.
unsafe impl<T: Sync> Send for File<T> {}
