//! The strings on which behaviour is measured.
//!
//! Stored descriptors and lock files depend on these lists and on their order. Never change them:
//! a better list needs a new format number.

/// Words in many scripts, and near misses of them in case, accent, punctuation and padding.
const WORDS: &str = "| |  |a|A|a |a\t|a b|a-b|a_b|ab|aB|Ab|AB|b|z|Z|á|Á|à|â|ä|Ä|å|Å|aa|Aa|ae|AE|æ|Æ|\
    a\u{301}|a\u{323}\u{302}|ą|ă|apple|Apple|äpple|Zebra|zebra|c|ch|Ch|cz|č|ç|ć|cs|d|dz|dž|đ|ð|e|é|\
    É|è|ê|ë|ę|ě|cote|coté|côte|côté|co-op|coop|co op|resume|résumé|Résumé|g|ğ|gy|h|i|I|ı|İ|í|ij|ĳ|l|\
    ll|lj|ł|l·l|lz|n|ñ|ng|nj|nz|o|ö|Ö|ø|õ|ő|oe|œ|Müller|Mueller|Muller|r|ř|s|š|ş|ș|ss|ß|ẞ|sz|Straße|\
    Strasse|t|th|þ|u|ü|ue|ű|v|w|y|ÿ|ž|ż|O'Brien|O’Brien|OBrien|ﬁ|fi|ａ|ª|0|1|2|9|10|01|1.5|½|²|٣|\
    file9|file10|_|-|,|.|!|@|~|+|$|€|\u{1}|\u{A0}|\u{AD}|\u{200B}|α|Α|ά|σ|ς|Ωμέγα|а|А|е|ё|и|й|і|ї|г|ґ|\
    Київ|Москва|Ա|ა|א|שָׁלוֹם|ا|أ|ي|ی|سلام|क|क्ष|हिन्दी|ক|த|ก|เก|ไทย|ລາວ|ཀ|က|ሀ|ក|あ|ア|ｱ|ぁ|か|が|かー|\
    東京|一|中|丁|北京|漢|汉|㐀|𠀀|가|\u{1100}\u{1161}|각|한국|😀|😁|👍🏽|𐐀|𐐨|\u{E000}|\u{FF9D}|\u{FFFD}";

/// The short list, for descriptors.
pub(crate) fn words() -> impl Iterator<Item = &'static str> {
    WORDS.split('|')
}

/// The short list, then Latin letters in pairs and with marks, where contractions are.
pub(crate) fn strings() -> impl Iterator<Item = String> {
    const MARKS: &str = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30A}\u{30B}\
        \u{30C}\u{323}\u{327}\u{328}";
    let pairs = ('a'..='z').flat_map(|first| {
        let seconds = ('a'..='z').chain(MARKS.chars());
        seconds.map(move |second| String::from_iter([first, second]))
    });
    let pairs = pairs.flat_map(|pair| [pair.to_ascii_uppercase(), pair]);
    words().map(str::to_owned).chain(pairs)
}

/// The long list, for lock files: [`strings`], then every code point of the planes in use.
pub(crate) fn all() -> Vec<String> {
    let chars = ('\0'..='\u{3FFFF}').chain('\u{E0000}'..='\u{E0FFF}');
    strings().chain(chars.map(String::from)).collect()
}

/// The list for live servers: [`strings`], the first plane without NUL, and some of the others.
pub(crate) fn for_servers() -> impl Iterator<Item = String> {
    let far = [
        '\u{10400}'..='\u{104FF}',
        '\u{1D400}'..='\u{1D4FF}',
        '\u{1F000}'..='\u{1FAFF}',
        '\u{20000}'..='\u{200FF}',
    ];
    let chars = ('\u{1}'..='\u{FFFD}').chain(far.into_iter().flatten());
    strings().chain(chars.map(String::from))
}
