//! The fuzzer's checks, on seeded mutations and on all that it has found.

mod checks;

use fastrand::Rng;

/// Inputs on which a check once failed.
const FOUND: &[(&str, &[u8])] = &[(
    "packets",
    b"\x2F\x0A8\0\x01\0\0\0twenty b\0\xFF\xF7-\x02\0\xFF\xDF\x80\0\0\0\0\0\0\0\0\0\0ytes of salt\0",
)];

fn mutate(rng: &mut Rng, seeds: &[Vec<u8>]) -> Vec<u8> {
    let mut input = seeds[rng.usize(..seeds.len())].clone();
    for _ in 0..rng.usize(1..4) {
        let (at, other) = (rng.usize(..=input.len()), &seeds[rng.usize(..seeds.len())]);
        let (end, from) = (
            (at + rng.usize(..4)).min(input.len()),
            rng.usize(..other.len()),
        );
        let with = match rng.u8(..4) {
            0 => vec![rng.u8(..)],
            1 => Vec::new(),
            _ => other[from..other.len().min(from + rng.usize(1..9))].to_vec(),
        };
        input.splice(at..end, with);
    }
    input
}

#[test]
fn no_input_breaks_a_check() {
    let mut rng = Rng::with_seed(10);
    for check in checks::ALL {
        let (seeds, count) = (
            (check.seeds)(),
            if ["names", "audits"].contains(&check.name) {
                150
            } else {
                1500
            },
        );
        let found = FOUND
            .iter()
            .filter(|found| found.0 == check.name)
            .map(|found| found.1.to_vec());
        for input in found
            .chain(seeds.clone())
            .chain((0..count).map(|_| mutate(&mut rng, &seeds)))
        {
            let outcome = std::panic::catch_unwind(|| (check.run)(&input));
            assert!(
                outcome.is_ok(),
                "{}: b\"{}\"",
                check.name,
                input.escape_ascii()
            );
        }
    }
}
