//! ICU collations beside ICU4C, plain ICU4X, feruca and byte order, on one thread.
//!
//! An argument keeps only the inputs whose names contain it.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::hint::black_box;
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use collatrix::Collation;
use collatrix_benches::icu4c::Icu4c;
use collatrix_benches::inputs::{self, Input};
use collatrix_benches::{best_of, cpu_time, time_sort};
use icu_collator::Collator;
use icu_locale_core::Locale;
use icu_provider_blob::BlobDataProvider;

fn icu4x(locale: &str) -> Result<Collator> {
    let blob = include_bytes!("../../../icu_data/icu.postcard");
    let provider = BlobDataProvider::try_new_from_static_blob(blob).map_err(|e| anyhow!(e))?;
    // The blob has no entry for a locale that sorts as its parent does.
    let locale = match locale {
        "en" | "de" | "fr" => "und",
        "zh" => "und-Hans",
        own => own,
    };
    let locale: Locale = locale.parse().map_err(|e| anyhow!("{e}"))?;
    Collator::try_new_with_buffer_provider(&provider, locale.into(), Default::default())
        .map_err(|e| anyhow!(e))
}

fn sort_by(texts: &[&str], compare: impl Fn(&str, &str) -> Ordering) -> Duration {
    time_sort(texts, |texts| texts.sort_unstable_by(|a, b| compare(a, b)))
}

fn each<T, R>(texts: &[T], mut work: impl FnMut(&T) -> R) -> Duration {
    cpu_time(|| texts.iter().for_each(|text| drop(black_box(work(text)))))
}

fn measure(input: &Input) -> Result<()> {
    let texts = &input.strings()[..];
    let ours = Collation::named(&format!("icu:{}", input.locale))?;
    let (icu4c, icu4x) = (Icu4c::open(input.locale)?, icu4x(input.locale)?);
    let icu4x = icu4x.as_borrowed();
    let feruca = feruca::Collator::new(feruca::Tailoring::default(), false, false);
    let feruca = RefCell::new(feruca);
    let utf16: Vec<Vec<u16>> = texts.iter().map(|t| t.encode_utf16().collect()).collect();

    let mut sorted = texts.to_vec();
    ours.sort(&mut sorted);
    let agreed = sorted.is_sorted_by(|a, b| icu4x.compare(a, b).is_le());
    ensure!(agreed, "ICU4X sorts the {} otherwise", input.name);

    let rounds = (700_000 / texts.len()).min(25);
    let [compare, c, x, feruca, bytes, batch, key, c_key, hash] = best_of(
        rounds,
        [
            &|| sort_by(texts, |a, b| ours.compare(a, b)),
            &|| sort_by(texts, |a, b| icu4c.compare(a, b)),
            &|| sort_by(texts, |a, b| icu4x.compare(a, b)),
            &|| sort_by(texts, |a, b| feruca.borrow_mut().collate(a, b)),
            &|| sort_by(texts, |a, b| a.cmp(b)),
            &|| time_sort(texts, |texts| ours.sort(texts)),
            &|| {
                let mut key = Vec::new();
                each(texts, |text| {
                    key.clear();
                    ours.write_key(text, black_box(&mut key));
                })
            },
            &|| {
                let mut key = [0; 4096];
                each(&utf16, |text| icu4c.write_key(text, &mut key))
            },
            &|| each(texts, |text| ours.hash(text)),
        ],
    );
    print!("| {} | {} ", input.name, texts.len());
    let faster = [
        c / compare,
        x / compare,
        feruca / compare,
        c_key / key,
        c / batch,
    ];
    let longer = [compare / bytes, batch / bytes, hash / key];
    for ratio in faster.into_iter().chain(longer) {
        print!("| {ratio:.2} ");
    }
    println!("|");
    Ok(())
}

fn main() -> Result<()> {
    let wanted = std::env::args().nth(1).unwrap_or_default();
    println!(
        "ICU4C {}. Each figure divides one time by another.\n",
        Icu4c::open("en")?.version
    );
    println!(
        "| Input | Strings | ICU4C / compare | ICU4X / compare | feruca / compare | ICU4C key / key \
         | ICU4C / batch | compare / bytes | batch / bytes | hash / key |\n|---{}|",
        "|--:".repeat(9)
    );
    let inputs = inputs::word_lists()?.into_iter().chain(inputs::others()?);
    let mut inputs = inputs.filter(|input| input.name.contains(&wanted));
    inputs.try_for_each(|input| measure(&input))
}
