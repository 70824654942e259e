//! Makes MySQL's 0900 tables from DUCET 9.0.0 and CLDR's rules. docs/mysql.md lists how they depart
//! from both.

use std::ops::RangeInclusive;
use std::sync::Arc;

use anyhow::{Result, ensure};
use collatrix::internal::rules::Rule;
use collatrix::internal::table::{Draft, Element, Table};

use super::cldr::{self, CLDR_30, CLDR_33_1, Decompositions};
use super::ducet::{self, Ducet};
use super::tables::{self, CODE_POINTS, Named, implicit, join_halves, primary};
use super::tailor::{Step, Tailor, steps, with_heirs};

/// The primary weights of the scripts that are moved.
const LATIN: RangeInclusive<u16> = 0x1C47..=0x1FB5;
const CYRILLIC: RangeInclusive<u16> = 0x2022..=0x21E1;
const KANA: RangeInclusive<u16> = 0x3D5A..=0x3D8B;
/// The first primary weight after those that DUCET lists.
const FREE: u16 = 0x54A4;

/// The languages whose name is CLDR's, and whose rules are its standard ones.
const STANDARD: &str = "cs da eo es et hr hu is lt lv pl ro ru sk sl tr vi";
/// CLDR has no Latin. MySQL documents I and J as one letter, and U and V as another.
const CLASSICAL_LATIN: &str = "&I << j <<< J &V << u <<< U";

fn letter(primary: u32, tertiary: u16) -> Element {
    Element {
        primary,
        secondary: 0x20,
        tertiary,
    }
}

fn root_elements(ducet: &Ducet, code: u32) -> Result<Vec<Element>> {
    if let Some(halves) = ducet.get(&[code][..]) {
        return join_halves(&halves[..halves.len().min(8)]);
    }
    let weight = match code {
        0xAC00..=0xD7AF => {
            let at = code - 0xAC00;
            let last = Some(0x11A7 + at % 28).filter(|_| !at.is_multiple_of(28));
            let jamo = [0x1100 + at / 588, 0x1161 + at % 588 / 28].into_iter();
            let tertiary = if code < 0xD700 { 2 } else { 3 };
            let element = |jamo| letter(primary(ducet[&[jamo][..]][0][0]), tertiary);
            return Ok(jamo.chain(last).map(element).collect());
        }
        0x4E00..=0x9FD5 | 0xFA0E..=0xFA29 => implicit(0xFB40, code),
        0x3400..=0x4DB5
        | 0x2_0000..=0x2_A6D6
        | 0x2_A700..=0x2_B734
        | 0x2_B740..=0x2_B81D
        | 0x2_B820..=0x2_CEA1 => implicit(0xFB80, code),
        0x1_7000..=0x1_8AFF => implicit(0xFB00, code - 0x1_7000),
        _ => implicit(0xFBC0, code),
    };
    Ok(vec![letter(weight, 2)])
}

fn lead(element: &Element) -> u16 {
    (element.primary >> 16) as u16
}

/// Moves Cyrillic down to `start`, and what it passes up.
fn move_cyrillic(tailor: &mut Tailor, start: u16) {
    tailor.change(|element| {
        if CYRILLIC.contains(&lead(element)) {
            element.primary -= primary(CYRILLIC.start() - start);
        } else if (start..*CYRILLIC.start()).contains(&lead(element)) {
            element.primary += primary(CYRILLIC.len() as u16);
        }
    });
}

/// The Han characters that some rules list after `[last regular]`, in order.
fn han(steps: &[Step]) -> Vec<u32> {
    let listed = steps.iter().filter(|step| step.anchor.is_empty());
    listed.filter_map(Step::single).collect()
}

/// The weight at MySQL's fourth level, as an element holds it.
fn kana_bits(code: u32) -> u16 {
    let kind = match code {
        0x3041..=0x3096 | 0x309D | 0x309E => 1,
        0x30A1..=0x30FA | 0x30FC..=0x30FE | 0xFF66..=0xFF9D => 2,
        _ => 0,
    };
    kind << Element::QUATERNARY_SHIFT
}

struct Maker {
    unicode: Decompositions,
    root: Vec<Vec<Element>>,
}

impl Maker {
    fn start(&self) -> Tailor {
        Tailor {
            root: self.root.clone(),
            tailored: Default::default(),
            extra: FREE,
            upper_first: false,
        }
    }

    fn apply(&self, tailor: &mut Tailor, rules: &[Rule]) -> Result<()> {
        let steps = with_heirs(steps(rules, &self.unicode), &self.unicode);
        steps.iter().try_for_each(|step| tailor.apply(step))
    }

    fn language(&self, name: &str) -> Result<Tailor> {
        let rules = match name {
            "de_pb" => CLDR_30.rules("de", "phonebook")?,
            "es_trad" => CLDR_30.rules("es", "traditional")?,
            "sv" => CLDR_30.rules("sv", "reformed")?,
            "nb" => CLDR_30.rules("da", "standard")?,
            "la" => cldr::rules(CLASSICAL_LATIN)?,
            _ => CLDR_30.rules(name, "standard")?,
        };
        let mut tailor = self.start();
        tailor.upper_first = name == "da";
        self.apply(&mut tailor, &rules)?;
        tailor.settle();
        match name {
            "ru" => move_cyrillic(&mut tailor, *LATIN.start()),
            "hr" => move_cyrillic(&mut tailor, LATIN.end() + 1),
            _ => {}
        }
        Ok(tailor)
    }

    fn japanese(&self) -> Result<Tailor> {
        let mut tailor = self.start();
        let kanji = han(&steps(&CLDR_30.rules("ja", "standard")?, &self.unicode));
        for (weight, code) in (FREE..).zip(kanji) {
            tailor.root[code as usize] = vec![letter(primary(weight), 2)];
        }
        self.apply(&mut tailor, &CLDR_30.rules("ja", "private-kana")?)?;
        tailor.settle();
        // Other scripts keep their weights, behind one that lies above all Han.
        tailor.change(|element| {
            if KANA.contains(&lead(element)) {
                element.primary -= primary(KANA.start() - LATIN.end() - 1);
            } else if (LATIN.end() + 1..FREE).contains(&lead(element)) {
                element.primary = primary(0xFB86) | u32::from(lead(element));
            }
        });
        // A length or iteration mark is of the same kind as the kana before it.
        let marks = tailor.tailored.iter_mut();
        let marks = marks.filter_map(|(key, elements)| Some((*key.prefix.first()?, elements)));
        for (code, elements) in (0..).zip(&mut tailor.root).chain(marks) {
            if let Some(first) = elements.first_mut() {
                first.tertiary |= kana_bits(code);
            }
        }
        Ok(tailor)
    }

    fn chinese(&self) -> Result<Tailor> {
        let mut tailor = self.start();
        let mut others = steps(&CLDR_33_1.rules("zh", "pinyin")?, &self.unicode);
        let pinyin = han(&others);
        ensure!(pinyin.len() == 41_336, "CLDR lists {} Han", pinyin.len());
        let mut weights = vec![0; CODE_POINTS as usize];
        for (weight, &code) in (*LATIN.start()..).zip(&pinyin) {
            weights[code as usize] = primary(weight);
        }
        tailor.change(|element| {
            let (first, second) = (lead(element), element.primary & 0xFFFF);
            let code = (u32::from(first & 0x3F) << 15) | (second & 0x7FFF);
            let moved = match first {
                0xFB40..0xFBC0 if weights[code as usize] != 0 => {
                    return element.primary = weights[code as usize];
                }
                0xFB40 | 0xFB41 => first - 0xFB40 + 0xBDBF,
                0xFB80 => 0xBDC1,
                0xFB84 | 0xFB85 => first - 0xFB84 + 0xBDC2,
                0x1C47..FREE => first - 0x1C47 + 0xBDC4,
                0xFB00 => 0xF621,
                0xFBC0.. => first - 0xFBC0 + 0xF622,
                _ => first,
            };
            element.primary = primary(moved) | second;
        });
        // What CLDR lists beside the unified ideographs has no implicit weight to replace.
        for &code in &pinyin {
            tailor.root[code as usize] = vec![letter(weights[code as usize], 2)];
        }
        tailor.extra = 0xF644;
        // The tones of ê contract as CLDR spells them, with the circumflex as a mark.
        let mut tones = Vec::new();
        for step in steps(&CLDR_33_1.rules("zh", "private-pinyin")?, &self.unicode) {
            let mut spelt = step.clone();
            let parts = |code| self.unicode.full.get(code).map_or(vec![*code], Vec::clone);
            spelt.key.codes = step.key.codes.iter().flat_map(parts).collect();
            let has_circumflex = spelt.key.codes.contains(&0x302);
            tones.extend((!has_circumflex || step.single().is_some()).then_some(step));
            tones.extend(has_circumflex.then_some(spelt));
        }
        with_heirs(tones, &self.unicode)
            .iter()
            .try_for_each(|step| tailor.apply(step))?;
        others.retain(|step| !step.anchor.is_empty());
        // Neighbouring resets to one character are one chain, and ㊩ lacks its reset altogether.
        for at in 1..others.len() {
            if others[at].anchor == others[at - 1].anchor || others[at].single() == Some(0x32A9) {
                others[at].anchor = others[at - 1].anchor.clone();
                others[at].counts[2] = others[at - 1].counts[2] + 1;
            }
        }
        others.iter().try_for_each(|step| tailor.apply(step))?;
        tailor.settle();
        Ok(tailor)
    }

    /// A patch on `base`, or else a whole table.
    fn table(&self, tailor: Tailor, base: Option<&Arc<Table>>) -> Arc<Table> {
        let mut draft = Draft {
            sequences: tailor.tailored,
            ..Draft::default()
        };
        let is_own = |(code, own): &(u32, _)| base.is_none() || *own != self.root[*code as usize];
        tables::fill(&mut draft, (0..).zip(tailor.root).filter(is_own));
        Arc::new(Table::new(draft, base.cloned()))
    }
}

pub fn tables() -> Result<Vec<Named>> {
    let ducet = ducet::load("9.0.0")?;
    let root = (0..CODE_POINTS).map(|code| root_elements(&ducet, code));
    let maker = Maker {
        unicode: Decompositions::load(|code| ducet.contains_key(&[code][..]))?,
        root: root.collect::<Result<_>>()?,
    };
    let root = maker.table(maker.start(), None);
    let mut all = vec![("mysql/0900".to_owned(), root.clone())];
    let others = ["de_pb", "es_trad", "la", "nb", "sv", "ja", "zh"];
    for name in STANDARD.split(' ').chain(others) {
        // Where nearly every character changes, a patch would only be slower to open.
        let table = match name {
            "ja" => maker.table(maker.japanese()?, None),
            "zh" => maker.table(maker.chinese()?, None),
            "da" => maker.table(maker.language(name)?, None),
            _ => maker.table(maker.language(name)?, Some(&root)),
        };
        all.push((format!("mysql/0900_{name}"), table));
    }
    Ok(all)
}
