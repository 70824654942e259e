//! The locales of PostgreSQL on Windows, such as `German_Germany.1252`.

use super::catalog;
use crate::name;

pub(super) const NOTE: &str = "Windows orders text by tables of its own, and this is the nearest \
    locale of glibc";

/// Each language as Windows names it, with its main locale in glibc.
const LANGUAGES: &str = "\
    Afrikaans af_ZA, Albanian sq_AL, Arabic ar_SA, Armenian hy_AM, Azerbaijani_Latin az_AZ, \
    Azeri_Latin az_AZ, Basque eu_ES, Belarusian be_BY, Bosnian_Latin bs_BA, Bulgarian bg_BG, \
    Catalan ca_ES, Chinese zh_CN, Chinese_Simplified zh_CN, Chinese_Traditional zh_TW, \
    Croatian hr_HR, Czech cs_CZ, Danish da_DK, Dutch nl_NL, English en_US, Estonian et_EE, \
    Faroese fo_FO, Filipino fil_PH, Finnish fi_FI, French fr_FR, Galician gl_ES, Georgian ka_GE, \
    German de_DE, Greek el_GR, Hebrew he_IL, Hindi hi_IN, Hungarian hu_HU, Icelandic is_IS, \
    Indonesian id_ID, Irish ga_IE, Italian it_IT, Japanese ja_JP, Kazakh kk_KZ, Korean ko_KR, \
    Latvian lv_LV, Lithuanian lt_LT, Macedonian mk_MK, Malay ms_MY, Maltese mt_MT, \
    Mongolian mn_MN, Norwegian nb_NO, Norwegian_Bokmål nb_NO, Norwegian_Nynorsk nn_NO, \
    Persian fa_IR, Polish pl_PL, Portuguese pt_PT, Romanian ro_RO, Russian ru_RU, \
    Serbian_Cyrillic sr_RS, Serbian_Latin sr_RS@latin, Slovak sk_SK, Slovenian sl_SI, \
    Spanish es_ES, Swedish sv_SE, Thai th_TH, Turkish tr_TR, Ukrainian uk_UA, Urdu ur_PK, \
    Uzbek_Latin uz_UZ, Vietnamese vi_VN, Welsh cy_GB";

/// The countries in which a language has a locale other than its main one.
const COUNTRIES: &str = "\
    Argentina AR, Australia AU, Austria AT, Belgium BE, Bolivia BO, Brazil BR, Canada CA, \
    Chile CL, Colombia CO, Ecuador EC, Egypt EG, Finland FI, Hong_Kong_SAR HK, India IN, \
    Ireland IE, Luxembourg LU, Mexico MX, New_Zealand NZ, Peru PE, Philippines PH, Singapore SG, \
    South_Africa ZA, Switzerland CH, Taiwan TW, Ukraine UA, United_Arab_Emirates AE, \
    United_Kingdom GB, United_States US, Uruguay UY, Venezuela VE";

fn look_up(table: &'static str, word: &str) -> Option<&'static str> {
    let mut rows = table.split(", ").filter_map(|row| row.split_once(' '));
    Some(rows.find(|row| name::matches(row.0, word))?.1)
}

/// The nearest locale of glibc, if `word` is one of Windows. The code page counts for nothing,
/// since a database in UTF-8 can have any of them.
pub(super) fn nearest(word: &str) -> Option<String> {
    let (language, rest) = word.split_once('_')?;
    let main = look_up(LANGUAGES, language)?;
    let country = rest.rsplit_once('.').map_or(rest, |(country, _)| country);
    let local = look_up(COUNTRIES, country).zip(main.split_once('_'));
    let local = local.map(|(country, (language, _))| format!("{language}_{country}"));
    let exists = |name: &String| catalog::locales().is_ok_and(|all| all.find_glibc(name).is_some());
    // Other engines have names such as `Czech_CI_AS`, which must not pass for a locale.
    let has_code_page = rest.contains('.');
    has_code_page.then(|| local.filter(exists).unwrap_or_else(|| main.to_owned()))
}

pub(crate) fn is_windows_locale(word: &str) -> bool {
    nearest(word).is_some()
}
