//! Works out the table of a one-byte collation from the server's comparisons.

use std::cmp::Ordering;

use anyhow::{Context, Result, bail};
use fastrand::Rng;

use super::model::{Element, LEVELS, Model};
use super::oracle::{Oracle, Text, sort_in_rounds};
use super::twins::{singles_and_pairs, twins};
use crate::engines::{Server, hex};

/// The gap between neighbouring weights, which leaves room to put expansions between them.
const STEP: i64 = 1 << 60 >> 8;

/// Two strings with the same primary weights, of which the first is the lesser.
type Difference = [Text; 2];

/// The characters that have a primary weight, and the two extremes among them.
struct Alphabet {
    letters: Vec<Text>,
    specials: Vec<Text>,
    low: Text,
    high: Text,
}

impl Alphabet {
    fn ask(oracle: &mut Oracle<'_>) -> Result<Self> {
        // Only a character without a primary weight lets the next one decide.
        let probes = |last| (0..=255).map(move |byte| [vec![byte, last], vec![b'2']]);
        let (below, above) = (oracle.compare(probes(b'1'))?, oracle.compare(probes(b'3'))?);
        let is_special = |text: &Text| {
            let byte = usize::from(text[0]);
            below[byte].is_lt() && above[byte].is_gt()
        };
        let (specials, letters): (Vec<_>, _) = (0..=255).map(|b| vec![b]).partition(is_special);
        let mut sorted = oracle.sort(letters.clone(), b"1")?.concat();
        sorted.retain(|text| text != b" ");
        Ok(Self {
            letters,
            specials,
            low: sorted.first().context("no character has a weight")?.clone(),
            high: sorted.last().context("no character has a weight")?.clone(),
        })
    }

    /// The least string after `text` whose primary weights are longer by `count`.
    fn floor(&self, text: &[u8], count: usize) -> Text {
        [text, &self.low.repeat(count)].concat()
    }

    /// A string that is greater than any other short one that starts as `text` does.
    fn ceiling(&self, text: &[u8]) -> Text {
        [text, &self.high.repeat(4)].concat()
    }
}

/// The pairs of characters that do not sort among the strings that start with the first.
pub fn contractions(oracle: &mut Oracle<'_>) -> Result<Vec<Text>> {
    let alphabet = Alphabet::ask(oracle)?;
    oracle.load(&alphabet.letters)?;
    let then = |start, end: Text| oracle.collate(&format!("{start} || x'{}'", hex(&end)));
    let sql = format!(
        "SELECT a.s || b.s FROM texts a, texts b WHERE b.s <> x'20' AND {} NOT BETWEEN {} AND {}",
        then("a.s || b.s", alphabet.floor(b"", 1)),
        then("a.s", alphabet.floor(b"", 2)),
        then("a.s", alphabet.ceiling(b"")),
    );
    let rows = oracle.server.query(&sql)?;
    rows.iter().map(|row| Ok(row.bytes(0)?.to_vec())).collect()
}

/// The table, and close calls on which the server has confirmed it, in order.
pub fn infer(oracle: &mut Oracle<'_>, contractions: &[Text]) -> Result<(Model, Vec<Text>)> {
    let alphabet = Alphabet::ask(oracle)?;
    let classes = primary_classes(oracle, &alphabet, contractions)?;
    let (classes, expansions) = split_expansions(oracle, &alphabet, classes)?;
    let levels = levels(oracle, &classes)?;
    let is_backward = match levels.first() {
        Some(level) => oracle.compare([crossed(&level[0], &level[0])])?[0].is_gt(),
        None => false,
    };
    let specials = specials(oracle, alphabet.specials)?;

    // Expansions may differ on a level that no plain character uses, so each way of spreading the
    // known levels is tried.
    let mut failures = Vec::new();
    for (mask, backward) in (0..1u8 << LEVELS).flat_map(|mask| [(mask, false), (mask, true)]) {
        let slots: Vec<usize> = (0..LEVELS).filter(|slot| mask >> slot & 1 == 1).collect();
        let is_first_known = slots.first() == Some(&0);
        if slots.len() != levels.len() || is_backward != (backward && is_first_known) {
            continue;
        }
        let mut model = Model {
            backward,
            specials: specials.clone(),
            ..Model::default()
        };
        weigh_plain(&mut model, &classes, &levels, &slots);
        let known = levels.iter().map(|level| level[0].clone()).collect();
        let placed = place_expansions(oracle, &mut model, &classes, &expansions, known);
        match placed.and_then(|()| confirm(oracle, &model)) {
            Ok(texts) => return Ok((model, texts)),
            Err(error) => failures.push(format!("{error:#}")),
        }
    }
    bail!("no table fits {} levels: {failures:#?}", levels.len())
}

/// Groups of equal units, within groups of one primary weight.
type Class = Vec<Vec<Text>>;

fn primary_classes(
    oracle: &mut Oracle<'_>,
    alphabet: &Alphabet,
    contractions: &[Text],
) -> Result<Vec<Class>> {
    let sorted = oracle.sort([&alphabet.letters, contractions].concat(), &alphabet.low)?;
    let probe = |pair: &[Vec<Text>]| {
        [
            alphabet.floor(&pair[1][0], 1),
            alphabet.floor(&pair[0][0], 2),
        ]
    };
    let answers = oracle.compare(sorted.windows(2).map(probe))?;
    let mut classes: Vec<Class> = Vec::new();
    for (equals, answer) in sorted
        .into_iter()
        .zip([Ordering::Greater].iter().chain(&answers))
    {
        match classes.last_mut() {
            Some(class) if answer.is_lt() => class.push(equals),
            _ => classes.push(vec![equals]),
        }
    }
    Ok(classes)
}

/// A character that weighs as two, with the classes of those two.
struct Expansion {
    unit: Text,
    first: usize,
    second: usize,
}

/// Takes out the classes that sort among the strings that start with the class before.
fn split_expansions(
    oracle: &mut Oracle<'_>,
    alphabet: &Alphabet,
    all: Vec<Class>,
) -> Result<(Vec<Class>, Vec<Expansion>)> {
    let probe = |head: &Class, next: &Class| {
        [
            alphabet.floor(&next[0][0], 1),
            alphabet.ceiling(&head[0][0]),
        ]
    };
    let answers = oracle.compare(all.windows(2).map(|pair| probe(&pair[0], &pair[1])))?;
    let (mut classes, mut long, mut was_long) = (Vec::<Class>::new(), Vec::new(), false);
    for (class, answer) in all
        .into_iter()
        .zip([Ordering::Greater].iter().chain(&answers))
    {
        was_long = match classes.last() {
            Some(head) if was_long => oracle.compare([probe(head, &class)])?[0].is_lt(),
            _ => answer.is_lt(),
        };
        match was_long {
            true => long.push((classes.len() - 1, class)),
            false => classes.push(class),
        }
    }
    let mut expansions = Vec::new();
    for (first, class) in long {
        let probes = classes.iter().map(|second| {
            let pair = [&classes[first][0][0][..], &second[0][0]].concat();
            [alphabet.floor(&class[0][0], 1), alphabet.floor(&pair, 2)]
        });
        let below = oracle
            .compare(probes)?
            .iter()
            .position(|answer| answer.is_lt());
        let second = below.context("an expansion has no second character")?;
        expansions.extend(class.concat().into_iter().map(|unit| Expansion {
            unit,
            first,
            second,
        }));
    }
    Ok((classes, expansions))
}

/// Two strings in which `a` comes first and says "less", and `b` comes second and says "greater".
fn crossed(a: &Difference, b: &Difference) -> [Text; 2] {
    // The digits keep the parts from contracting, and a space from being trimmed.
    let join = |first: &Text, second: &Text| [first, &b"1"[..], second, b"1"].concat();
    [join(&a[0], &b[1]), join(&a[1], &b[0])]
}

/// The differences between neighbours in a class, in groups of one strength, the strongest first.
fn levels(oracle: &mut Oracle<'_>, classes: &[Class]) -> Result<Vec<Vec<Difference>>> {
    let neighbours = classes.iter().flat_map(|class| class.windows(2));
    let differences = neighbours.map(|pair| [pair[0][0].clone(), pair[1][0].clone()]);
    sort_in_rounds(differences.collect(), |pairs| {
        let probes = pairs
            .iter()
            .flat_map(|[a, b]| [crossed(a, b), crossed(b, a)]);
        // The stronger difference decides from either place.
        let answers = oracle.compare(probes)?;
        Ok(answers
            .chunks(2)
            .map(|both| both[0].cmp(&both[1]))
            .collect())
    })
}

fn specials(oracle: &mut Oracle<'_>, mut specials: Vec<Text>) -> Result<Vec<Vec<Text>>> {
    let probes = specials
        .iter()
        .map(|special| [vec![special[0], b'1'], vec![b'1']]);
    let mut answers = oracle.compare(probes)?.into_iter();
    specials.retain(|_| answers.next() != Some(Ordering::Equal));
    oracle.sort(specials, b"1")
}

fn weigh_plain(model: &mut Model, classes: &[Class], levels: &[Vec<Difference>], slots: &[usize]) {
    for (primary, class) in classes.iter().enumerate() {
        let mut lower = [0; LEVELS];
        for equals in class {
            let leads_here = |level: &Vec<Difference>| level.iter().any(|d| d[1] == equals[0]);
            if let Some(level) = levels.iter().position(leads_here) {
                lower[slots[level]] += STEP;
                lower[slots[level] + 1..].fill(0);
            }
            for unit in equals {
                let element = Element { primary, lower };
                model.units.insert(unit.clone(), (element, None));
            }
        }
    }
}

/// Gives each expansion the first weights that explain how it compares with its look-alikes.
fn place_expansions(
    oracle: &mut Oracle<'_>,
    model: &mut Model,
    classes: &[Class],
    expansions: &[Expansion],
    mut known: Vec<Difference>,
) -> Result<()> {
    for (
        at,
        Expansion {
            unit,
            first,
            second,
        },
    ) in expansions.iter().enumerate()
    {
        let members = |class: usize| classes[class].iter().map(|equals| &equals[0]);
        let pairs =
            members(*first).flat_map(|a| members(*second).map(move |b| [&a[..], b].concat()));
        let kin = expansions[..at]
            .iter()
            .filter(|e| (e.first, e.second) == (*first, *second));
        let mut rivals: Vec<Text> = pairs.chain(kin.map(|e| e.unit.clone())).collect();
        rivals.sort_by_cached_key(|rival| model.key(rival));

        let mut probes: Vec<[Text; 2]> = rivals.iter().map(|r| [r.clone(), unit.clone()]).collect();
        let less = oracle
            .compare(probes.clone())?
            .partition_point(|answer| answer.is_lt());
        let nearest = &rivals[less.saturating_sub(1)..rivals.len().min(less + 1)];
        let nearest: Vec<Difference> = nearest.iter().map(|r| [r.clone(), unit.clone()]).collect();
        known.extend(nearest.iter().cloned());
        for (a, b) in nearest
            .iter()
            .flat_map(|a| known.iter().map(move |b| (a, b)))
        {
            let flipped = [b[1].clone(), b[0].clone()];
            probes.extend(
                [b, &flipped]
                    .into_iter()
                    .flat_map(|b| [crossed(a, b), crossed(b, a)]),
            );
        }
        // The nearest rivals refute a wrong guess soonest.
        probes.reverse();
        let answers = oracle.compare(probes.clone())?;

        let mut guesses: Vec<Element> = model.units.values().map(|unit| unit.0).collect();
        guesses.retain(|element| element.primary == *first);
        let existing = guesses.clone();
        for (level, sign) in (0..LEVELS)
            .rev()
            .flat_map(|level| [(level, 1), (level, -1)])
        {
            guesses.extend(existing.iter().copied().map(|mut element| {
                element.lower[level] += sign * (STEP >> (at + 2));
                element
            }));
        }
        let seconds = || {
            members(*second)
                .filter(|text| text.len() == 1)
                .map(|text| text[0])
        };
        let mut guesses = guesses
            .iter()
            .flat_map(|&own| seconds().map(move |b| (own, Some(b))));
        let fits = guesses.any(|guess| {
            model.units.insert(unit.clone(), guess);
            let mut questions = probes.iter().zip(&answers);
            questions.all(|([a, b], answer)| model.key(a).cmp(&model.key(b)) == *answer)
        });
        anyhow::ensure!(fits, "no weights fit the expansion {}", hex(unit));
    }
    Ok(())
}

fn confirm(oracle: &mut Oracle<'_>, model: &Model) -> Result<Vec<Text>> {
    let mut pieces = singles_and_pairs(u8::is_ascii_alphabetic);
    pieces.sort_by_cached_key(|text| model.key(text));
    let mut texts = twins(&pieces, 2000, &mut Rng::with_seed(0));
    texts.sort_by_cached_key(|text| model.key(text));
    for (pair, answer) in texts.windows(2).zip(oracle.neighbours(&texts)?) {
        if model.key(&pair[0]).cmp(&model.key(&pair[1])) != answer {
            bail!("{} against {} is {answer:?}", hex(&pair[0]), hex(&pair[1]));
        }
    }
    Ok(texts)
}
