//! mimalloc for small blocks, which makes an edit to a long file much quicker. Large ones are left
//! to the system, which grows them in place and gives them back at once. So are the first small
//! ones, since warming mimalloc up would take a third of a short run.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_void;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use mimalloc::MiMalloc;

const LARGE: usize = 64 << 10;

/// Threads may miscount, which only moves the end of the start.
static LEFT_OF_THE_START: AtomicU32 = AtomicU32::new(200_000);

unsafe extern "C" {
    /// It only looks the address up.
    safe fn mi_is_in_heap_region(address: *const c_void) -> bool;
}

pub struct BySize;

fn is_for_mimalloc(size: usize) -> bool {
    let left = LEFT_OF_THE_START.load(Relaxed);
    if left > 0 {
        LEFT_OF_THE_START.store(left - 1, Relaxed);
    }
    left == 0 && size < LARGE
}

fn is_of_mimalloc(block: *mut u8) -> bool {
    mi_is_in_heap_region(block.cast())
}

fn allocator(is_mimalloc: bool) -> &'static dyn GlobalAlloc {
    if is_mimalloc { &MiMalloc } else { &System }
}

// SAFETY: a block's address names its owner, and a block changes owner only by being copied.
unsafe impl GlobalAlloc for BySize {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { allocator(is_for_mimalloc(layout.size())).alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { allocator(is_for_mimalloc(layout.size())).alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { allocator(is_of_mimalloc(block)).dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let (from, to) = (is_of_mimalloc(block), is_for_mimalloc(size));
        if from == to {
            return unsafe { allocator(from).realloc(block, layout, size) };
        }
        unsafe {
            let moved =
                allocator(to).alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                allocator(from).dealloc(block, layout);
            }
            moved
        }
    }
}
