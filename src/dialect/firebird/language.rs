//! The languages of Firebird's legacy collations, which the server's catalog does not state.

use crate::collation::CollationInfo;

/// Each tag with its collations. Those that are not here serve no one language.
const LANGUAGES: &[(&str, &str)] = &[
    ("bs", "BS_BA"),
    ("cs", "CS_CZ DB_CSY PDOX_CSY PXW_CSY WIN_CZ WIN_CZ_CI_AI"),
    ("da", "DA_DA DB_DAN865 PDOX_NORDAN4 PXW_NORDAN4"),
    ("de", "DB_DEU437 DB_DEU850 DE_DE NXT_DEU"),
    ("en-GB", "DB_UK437 DB_UK850 EN_UK"),
    ("en-US", "DB_US437 DB_US850 EN_US NXT_US"),
    ("el", "PXW_GREEK"),
    (
        "es",
        "DB_ESP437 DB_ESP850 ES_ES ES_ES_CI_AI NXT_ESP PXW_SPAN",
    ),
    ("et", "WIN1257_EE"),
    ("fi", "DB_FIN437 FI_FI"),
    ("fr", "DB_FRA437 DB_FRA850 FR_FR FR_FR_CI_AI NXT_FRA"),
    ("fr-CA", "DB_FRC850 DB_FRC863 FR_CA FR_CA_CI_AI"),
    ("hu", "ISO_HUN PDOX_HUN PXW_HUN PXW_HUNDC"),
    ("is", "IS_IS PDOX_ISL"),
    ("it", "DB_ITA437 DB_ITA850 IT_IT NXT_ITA"),
    ("ko", "KSC_DICTIONARY"),
    ("lt", "LT_LT WIN1257_LT"),
    ("lv", "WIN1257_LV"),
    ("nb", "DB_NOR865 NO_NO"),
    ("nl", "DB_NLD437 DB_NLD850 DU_NL"),
    ("pl", "DB_PLK ISO_PLK PDOX_PLK PXW_PLK"),
    ("pt", "DB_PTG860 PT_PT"),
    ("pt-BR", "DB_PTB850 PT_BR WIN_PTBR"),
    ("ru", "DB_RUS KOI8R_RU PDOX_CYRL PXW_CYRL"),
    ("sl", "DB_SLO PDOX_SLO PXW_SLOV"),
    ("sv", "DB_SVE437 DB_SVE850 PDOX_SWEDFIN PXW_SWEDFIN SV_SV"),
    ("tr", "DB_TRK PXW_TURK"),
    ("uk", "KOI8U_UA WIN1251_UA"),
];

/// The language of a legacy collation, or of one that is made from it, as a BCP 47 tag.
pub(crate) fn language(info: &CollationInfo) -> Option<&'static str> {
    let base = info.bare_name().split('+').next()?;
    let lists = |names: &str| names.split(' ').any(|name| name == base);
    Some(LANGUAGES.iter().find(|row| lists(row.1))?.0)
}
