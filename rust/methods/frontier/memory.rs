//! Large arrays that are read at random.

use super::budget::{Halt, poll};
use crate::control::Control;

/// The size of a huge page, and of the pieces in which memory is filled.
pub const HUGE_PAGE: usize = 2 << 20;

/// Makes room for `len` items in all, and survives a refusal of memory.
pub fn reserve<T>(items: &mut Vec<T>, len: usize) -> Result<(), Halt> {
    if len > items.capacity() {
        items.try_reserve(len - items.len()).map_err(|_| Halt::Memory)?;
        ask_for_huge_pages(items);
    }
    Ok(())
}

/// `Vec::resize`, but it can be stopped.
pub fn grow<T: Copy>(items: &mut Vec<T>, len: usize, fill: T, stop: &Control) -> Result<(), Halt> {
    reserve(items, len)?;
    while items.len() < len {
        poll(stop)?;
        items.resize(len.min(items.len() + HUGE_PAGE / size_of::<T>()), fill);
    }
    Ok(())
}

/// With small pages, most lookups would wait for the page tables.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages<T>(items: &mut Vec<T>) {
    let bytes = items.capacity() * size_of::<T>();
    if bytes >= HUGE_PAGE {
        // Advice for the inner pages alone would split the mapping, and growing it would then copy.
        let offset = items.as_ptr().addr() % 4096;
        let start = items.as_mut_ptr().wrapping_byte_sub(offset);
        // SAFETY: this advice changes no contents and no access rights. A refusal is harmless.
        unsafe { libc::madvise(start.cast(), bytes + offset, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages<T>(_: &mut Vec<T>) {}

/// Starts to bring an item into the cache. The index need not be valid.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
