//! Sorts word lists under `postgres:en_US.UTF-8`, beside the system's `strcoll`.
//!
//! Both sides run the same sort, and break ties by bytes as PostgreSQL does. The strings for
//! `strcoll` get their final NUL beforehand, which PostgreSQL has to add in every comparison.

use std::cmp::Ordering;
use std::ffi::{CStr, CString, c_char, c_int};

use anyhow::{Result, ensure};
use collatrix::Collation;
use collatrix_benches::{best_of, compile_locale, time_sort, words};

const LC_COLLATE: c_int = 3;
const TARGET: f64 = 3.0;

unsafe extern "C" {
    fn setlocale(category: c_int, locale: *const c_char) -> *const c_char;
    fn strcoll(a: *const c_char, b: *const c_char) -> c_int;
}

fn by_strcoll(a: &&CStr, b: &&CStr) -> Ordering {
    // SAFETY: both strings end in NUL.
    let sign = unsafe { strcoll(a.as_ptr(), b.as_ptr()) };
    sign.cmp(&0).then_with(|| a.cmp(b))
}

/// Makes `en_US.UTF-8` the locale in use.
fn use_locale() -> Result<()> {
    let folder = tempfile::tempdir()?;
    compile_locale(folder.path())?;
    // SAFETY: the program has one thread, and the name ends in NUL.
    let name = unsafe {
        std::env::set_var("LOCPATH", folder.path());
        setlocale(LC_COLLATE, c"en_US.UTF-8".as_ptr())
    };
    ensure!(!name.is_null(), "the C library cannot load en_US.UTF-8");
    Ok(())
}

fn main() -> Result<()> {
    use_locale()?;
    let collation = Collation::named("postgres:en_US.UTF-8")?;
    let mut least = f64::INFINITY;
    println!(
        "{:<18} {:>10} {:>10} {:>6}",
        "list", "strcoll", "compare", "ratio"
    );
    for list in [
        "american-english",
        "french",
        "ngerman",
        "polish",
        "ukrainian",
    ] {
        let words = words(list, 100_000)?;
        let terminated = words.iter().map(|word| CString::new(word.as_str()));
        let terminated = terminated.collect::<Result<Vec<_>, _>>()?;
        let mut ours: Vec<&str> = words.iter().map(String::as_str).collect();
        let mut theirs: Vec<&CStr> = terminated.iter().map(CString::as_c_str).collect();
        let sort_ours = |words: &mut [&str]| words.sort_unstable_by(|a, b| collation.compare(a, b));
        let sort_theirs = |words: &mut [&CStr]| words.sort_unstable_by(by_strcoll);
        let [slow, fast] = best_of(
            5,
            [&|| time_sort(&theirs, sort_theirs), &|| {
                time_sort(&ours, sort_ours)
            }],
        );
        sort_ours(&mut ours);
        sort_theirs(&mut theirs);
        let mut pairs = ours.iter().zip(&theirs);
        ensure!(
            pairs.all(|(a, b)| a.as_bytes() == b.to_bytes()),
            "the orders differ on {list}"
        );
        let (slow, fast, ratio) = (slow * 1e3, fast * 1e3, slow / fast);
        println!("{list:<18} {slow:>7.1} ms {fast:>7.1} ms {ratio:>6.2}");
        least = least.min(ratio);
    }
    ensure!(
        least >= TARGET,
        "the least ratio, {least:.2}, is under {TARGET}"
    );
    Ok(())
}
