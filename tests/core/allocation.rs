//! Compare, key and hash do not allocate for ordinary strings.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;

use crate::named;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: it only counts, and leaves the work to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn allocations(work: impl FnOnce()) -> usize {
    let before = ALLOCATIONS.get();
    work();
    ALLOCATIONS.get() - before
}

#[test]
fn ordinary_strings_take_no_allocation() {
    assert_eq!(allocations(|| drop(black_box(vec![1]))), 1);
    let sentence = "Příliš žluťoučký kůň úpěl ďábelské ódy, and then he said it again in English.";
    let texts = [
        "",
        "Straße ",
        "strasse",
        "e\u{301}te\u{301}",
        "file10",
        "Київ",
        "東京",
        sentence,
    ];
    for name in [
        "binary:bytes+pad",
        "binary:codepoints@Shift_JIS",
        "icu:cs",
        "icu:en+pad+tiebreak",
        "icu:fr-CA",
        "icu:en-u-ka-shifted-kn-ks-level4",
    ] {
        let collation = named(name);
        let mut key = Vec::with_capacity(1024);
        let mut work = || {
            for (a, b) in texts.iter().flat_map(|a| texts.map(|b| (*a, b))) {
                key.clear();
                collation.write_key(a, &mut key);
                black_box((collation.compare(a, b), collation.hash(a)));
                black_box(collation.key_prefix::<8>(a));
            }
        };
        // The first use of a character may load its weights.
        work();
        assert_eq!(allocations(work), 0, "{name}");
    }
}
