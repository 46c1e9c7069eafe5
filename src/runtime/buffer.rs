//! Large buffers. They are mapped, so failing to get one is an error, not an abort, and dropping
//! one gives its memory back to the system at once.

use std::sync::atomic::{AtomicU8, AtomicU32};

use bytemuck::Pod;
use memmap2::MmapMut;

use super::system;
use crate::error::{Result, fail, size_text};

/// Zeroed, page-aligned memory for values of `T`.
pub(crate) struct Buffer<T> {
    map: MmapMut,
    values: std::marker::PhantomData<T>,
}

impl<T: Pod> Buffer<T> {
    pub fn zeroed(length: usize) -> Result<Self> {
        let bytes = length.saturating_mul(size_of::<T>());
        let Ok(map) = MmapMut::map_anon(bytes) else {
            fail!(Resources, {bytes: bytes}, "cannot get {} of memory; lower the memory budget", size_text(bytes as u64));
        };
        // Smaller buffers do better with small pages that the system has just taken back.
        if bytes >= 128 << 20 {
            system::prefer_huge_pages(&map);
        }

        Ok(Self {
            map,
            values: std::marker::PhantomData,
        })
    }
}

impl<T: Pod> std::ops::Deref for Buffer<T> {
    type Target = [T];
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map)
    }
}

impl<T: Pod> std::ops::DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map)
    }
}

/// Lets several threads write scattered bytes of one buffer.
pub(crate) fn shared_bytes(bytes: &mut [u8]) -> &[AtomicU8] {
    // SAFETY: an atomic byte has the layout of a byte, and the borrow keeps everyone else out.
    unsafe { std::slice::from_raw_parts(bytes.as_mut_ptr().cast(), bytes.len()) }
}

/// Lets several threads write scattered 32-bit words of one buffer.
pub(crate) fn shared_words(words: &mut [u32]) -> &[AtomicU32] {
    const { assert!(align_of::<u32>() == align_of::<AtomicU32>()) };
    // SAFETY: both types have the same layout, and the borrow keeps everyone else out.
    unsafe { std::slice::from_raw_parts(words.as_mut_ptr().cast(), words.len()) }
}
