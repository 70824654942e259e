//! Fresh random strings, in families of near twins: collations differ on the close calls.

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result};
use fastrand::Rng;

use super::install;

pub(super) const PACKAGES: &[&str] = &[
    "unicode-cldr-core",
    "unicode-data",
    "wamerican",
    "wfrench",
    "wngerman",
    "wpolish",
    "wswedish",
    "wukrainian",
];
const WORD_LISTS: &str = "american-english french ngerman polish swedish ukrainian";
const LOCALES: &str = "am ar az be bg bn bo cs cy da de el eo es et fa fi fr gu he hi hr hu hy is \
    ja ka kk km kn ko lo lt lv mk ml mn mt my no pl pt ro ru si sk sl sr sr_Latn sv ta te th tr \
    uk ur vi zh zh_Hant";
/// Contractions, expansions, and letters that some language sets apart.
const PIECES: &str = "ch Ch CH cH c h ll Ll LL lL l l· aa Aa AA aA å dž Dž DŽ ǆ ǅ dz dzs lj Lj LJ \
    ǉ nj NJ ǌ cs ccs gy ly ny sz ssz ty zs rr ng th dd ij ĳ ae AE æ Æ ä oe œ Œ ö ø ue ü ss SS ß ẞ \
    ſ þ Þ ð đ ł ı İ i I y v w ñ ŋ ﬁ ﬃ µ ª ² ½ ё е й ї ґ і ў σ ς ά ー ゝ あ ア ｱ が เก แ 가 ᄀ";
const PUNCTUATION: &str = " !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~\u{A0}\u{AD}¡§«·¿×–—’“…€™\u{3000}";
const MARKS: &str = "\u{300}\u{301}\u{302}\u{303}\u{306}\u{307}\u{308}\u{30A}\u{30C}\u{323}\
    \u{327}\u{328}\u{3099}";
const ODDITIES: &str = "\t\n\r\u{1}\u{1F}\u{7F}\u{200B}\u{200D}\u{FEFF}\u{FFFD}😀🍣𐐀𐐨𝐀𠀀";
const ENDINGS: &[&str] = &[
    " ", "  ", "\t", " \t", "\t ", " a", "\u{A0}", "\n", "0", "-",
];

/// No string has more characters than this.
pub const LONGEST: usize = 40;

/// A source of test strings. None holds NUL, which PostgreSQL cannot store.
pub struct Sample {
    pub rng: Rng,
    /// Real words, a list for each language.
    words: Vec<Vec<String>>,
    /// Canonical decompositions, one step deep.
    parts: BTreeMap<char, Vec<char>>,
    /// The characters whose decomposition starts with a given one.
    accented: BTreeMap<char, Vec<char>>,
}

/// A seed from the clock, which is printed. Set `COLLATRIX_SEED` to repeat a run.
pub fn seed() -> Result<u64> {
    let seed = match std::env::var("COLLATRIX_SEED") {
        Ok(seed) => seed.parse().context("COLLATRIX_SEED must be a number")?,
        Err(_) => SystemTime::now().duration_since(UNIX_EPOCH)?.as_micros() as u64,
    };
    eprintln!("COLLATRIX_SEED={seed}");
    Ok(seed)
}

impl Sample {
    /// Strings that no earlier run has seen.
    pub fn fresh() -> Result<Self> {
        Self::with_seed(seed()?)
    }

    /// The same strings every time, for answers that are recorded.
    pub fn with_seed(seed: u64) -> Result<Self> {
        install::debian(PACKAGES)?;
        let mut rng = Rng::with_seed(seed);
        let mut words = Vec::new();
        for list in WORD_LISTS.split(' ') {
            words.push(dictionary_words(list, &mut rng)?);
        }
        for locale in LOCALES.split(' ') {
            words.push(cldr_names(locale)?);
        }
        let (mut parts, mut accented) = (BTreeMap::new(), BTreeMap::<_, Vec<_>>::new());
        let parse = |code: &str| char::from_u32(u32::from_str_radix(code, 16).ok()?);
        for line in fs::read_to_string("/usr/share/unicode/UnicodeData.txt")?.lines() {
            let fields: Vec<&str> = line.split(';').collect();
            let pieces: Option<Vec<char>> = fields[5].split(' ').map(parse).collect();
            if let (Some(whole), Some(pieces)) = (parse(fields[0]), pieces) {
                accented.entry(pieces[0]).or_default().push(whole);
                parts.insert(whole, pieces);
            }
        }
        Ok(Self {
            rng,
            words,
            parts,
            accented,
        })
    }

    /// `count` different strings in no order, the empty one among them.
    pub fn strings(&mut self, count: usize) -> Vec<String> {
        self.strings_within(count, |_| true)
    }

    /// The same, made only of characters that `allowed` accepts, such as those of a charset.
    pub fn strings_within(&mut self, count: usize, allowed: impl Fn(char) -> bool) -> Vec<String> {
        let repertoire: Vec<char> = ('\u{1}'..='\u{FFFF}').filter(|&c| allowed(c)).collect();
        let (mut seen, mut strings) = (HashSet::new(), Vec::new());
        let mut family = ["", " ", "\t", "a", "a ", "a\t", "A"]
            .map(String::from)
            .to_vec();
        // The bound ends the search in a repertoire too small to give so many.
        for _ in 0..count * 100 {
            for text in family {
                let text: String = text.chars().filter(|&c| allowed(c)).take(LONGEST).collect();
                if strings.len() < count && seen.insert(text.clone()) {
                    strings.push(text);
                }
            }
            if strings.len() == count {
                break;
            }
            family = vec![self.stem(&repertoire, &allowed)];
            for _ in 0..self.rng.usize(1..8) {
                let parent = self.rng.usize(..family.len());
                family.push(self.variant(&family[parent], &repertoire));
            }
        }
        self.rng.shuffle(&mut strings);
        strings
    }

    /// A real word or name.
    pub fn word(&mut self) -> &str {
        let lists = match self.rng.u8(..3) {
            0 => WORD_LISTS.split(' ').count(),
            _ => self.words.len(),
        };
        let list = &self.words[self.rng.usize(..lists)];
        &list[self.rng.usize(..list.len())]
    }

    fn stem(&mut self, repertoire: &[char], allowed: impl Fn(char) -> bool) -> String {
        let len = self.rng.usize(1..4);
        match self.rng.u8(..10) {
            0 | 1 => (0..len).map(|_| self.piece()).collect(),
            2 => (0..len)
                .filter_map(|_| self.rng.choice(repertoire))
                .collect(),
            _ => (0..20)
                .map(|_| self.word().to_owned())
                .find(|word| word.chars().all(&allowed))
                .unwrap_or_default(),
        }
    }

    fn piece(&mut self) -> &'static str {
        let at = self.rng.usize(..PIECES.split(' ').count());
        PIECES.split(' ').nth(at).unwrap_or_default()
    }

    fn one_of(&mut self, chars: &str) -> String {
        let at = self.rng.usize(..chars.chars().count());
        chars.chars().skip(at).take(1).collect()
    }

    /// The text with one small change.
    pub fn variant(&mut self, text: &str, repertoire: &[char]) -> String {
        let chars: Vec<char> = text.chars().collect();
        let (head, tail) = chars.split_at(self.rng.usize(..=chars.len()));
        let (head, whole_tail) = (String::from_iter(head), String::from_iter(tail));
        let (c, rest) = tail.split_first().unwrap_or((&'e', &[]));
        let replace = |with: String| format!("{head}{with}{}", String::from_iter(rest));
        let insert = |more: &str| format!("{head}{more}{whole_tail}");
        match self.rng.u8(..18) {
            0 => text.to_uppercase(),
            1 => text.to_lowercase(),
            2 | 3 if c.is_lowercase() => replace(c.to_uppercase().collect()),
            2 | 3 => replace(c.to_lowercase().collect()),
            4..=6 => {
                let base = self.parts.get(c).map_or(*c, |parts| parts[0]);
                let kin = self.accented.get(&base).map_or(&[][..], Vec::as_slice);
                // The commonest accents come first in Unicode, and are in the most charsets.
                let most = if self.rng.bool() { 6 } else { kin.len() };
                let kin = self.rng.choice(&kin[..most.min(kin.len())]);
                replace(kin.unwrap_or(&base).to_string())
            }
            7 => {
                let parts = |c: &char| self.parts.get(c).cloned().unwrap_or(vec![*c]);
                chars.iter().flat_map(parts).collect()
            }
            8 => {
                let base = |c: &char| self.parts.get(c).map_or(*c, |parts| parts[0]);
                chars.iter().map(base).collect()
            }
            9 => insert(self.piece()),
            10 => replace(self.piece().to_owned()),
            11 => insert(&self.one_of(PUNCTUATION)),
            12 => insert(&self.one_of(MARKS)),
            13 => insert(&self.one_of(ODDITIES)),
            14 => format!("{text}{}", ENDINGS[self.rng.usize(..ENDINGS.len())]),
            15 => insert(&self.rng.u8(..120).to_string()),
            16 => replace(self.rng.choice(repertoire).into_iter().collect()),
            _ => head,
        }
    }
}

/// Words from random places in a list, of which the longest is too big to read for a few.
fn dictionary_words(list: &str, rng: &mut Rng) -> Result<Vec<String>> {
    let path = format!("/usr/share/dict/{list}");
    let file = File::open(&path).with_context(|| format!("cannot read {path}"))?;
    let mut window = [0; 128];
    let last = file.metadata()?.len() - window.len() as u64;
    let mut words = Vec::new();
    for _ in 0..4000 {
        file.read_exact_at(&mut window, rng.u64(..last))?;
        let word = window.split(|&byte| byte == b'\n').nth(1).unwrap_or(b"");
        // The Swedish list is in Latin-1.
        let latin1 = |_| word.iter().copied().map(char::from).collect();
        words.push(String::from_utf8(word.to_vec()).unwrap_or_else(latin1));
    }
    Ok(words)
}

/// The names of languages and territories in one locale.
fn cldr_names(locale: &str) -> Result<Vec<String>> {
    let path = format!("/usr/share/unicode/cldr/common/main/{locale}.xml");
    let xml = fs::read_to_string(&path).with_context(|| format!("cannot read {path}"))?;
    let name = |line: &str| {
        let line = line
            .strip_suffix("</language>")
            .or(line.strip_suffix("</territory>"))?;
        Some(line.split_once('>')?.1.replace("&amp;", "&"))
    };
    let names: Vec<String> = xml.lines().filter_map(name).collect();
    anyhow::ensure!(!names.is_empty(), "{path} has no names");
    Ok(names)
}
