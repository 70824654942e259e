//! From collation elements to the weights of one level.

use std::ops::Range;

use super::codes::Nfd;
use super::weights::Element;

/// In DUCET as it is tailored, how many low bits of a secondary or tertiary weight are left free.
pub(super) const FINE_BITS: u32 = 7;
/// In DUCET as it is tailored, where a tertiary weight has its case: lower, mixed or upper.
pub(super) const CASE_SHIFT: u32 = 12;

const CASE_MASK: u16 = 3 << CASE_SHIFT;
const TERTIARY_MASK: u16 = (1 << Element::QUATERNARY_SHIFT) - 1;
/// The fourth level of all that is not variable.
const NOT_VARIABLE: u64 = 0xFFFF_0000;

/// A level of comparison after the first.
#[derive(Clone, Copy, Debug, Eq, PartialEq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Level {
    Secondary,
    Case,
    Tertiary,
    Quaternary,
    /// MySQL's fourth level, which only kana have.
    Kana,
    /// The code points, decomposed.
    Identical,
}

/// What a tertiary weight's case bits count for.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub(super) enum CaseOrder {
    /// The bits count as they stand, which in a tailoring puts lower case first.
    #[default]
    AsStored,
    Ignored,
    UpperFirst,
}

/// What an engine's collation does that its table cannot say.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub(crate) enum Quirk {
    #[default]
    None,
    /// The levels after the first are padded even under NO PAD, as they are in MariaDB.
    PadsLowerLevels,
    /// PAD SPACE cuts trailing spaces off instead of padding.
    Trims,
    /// On the levels after the first, the last character is the context of the first one.
    WrapsContext,
}

/// How a table is used.
#[derive(Clone, Default)]
pub(crate) struct Settings {
    /// The levels after the first.
    pub(super) lower_levels: Vec<Level>,
    pub(super) quirk: Quirk,
    /// Set for tailorings of DUCET, which alone use the fields below.
    pub(super) nfd: Option<&'static Nfd>,
    pub(super) backwards: bool,
    pub(super) case_order: CaseOrder,
    /// The primary weights that are shifted to the fourth level.
    pub(super) variable: Range<u32>,
    /// The element of the digit zero, if digits are read as numbers.
    pub(super) zero: Option<Element>,
    /// In order, where each range of primary weights starts, and what is added to it.
    pub(super) reordering: Vec<(u32, u32)>,
}

impl Settings {
    /// The settings of an engine's collation.
    pub fn new(lower_levels: Vec<Level>, quirk: Quirk) -> Self {
        Self {
            lower_levels,
            quirk,
            ..Self::default()
        }
    }

    /// The settings as numbers, for a digest.
    pub(super) fn numbers(&self) -> impl Iterator<Item = u32> {
        let scalars = [
            self.lower_levels.iter().map(|&l| 1 << l as u32).sum(),
            (self.quirk == Quirk::PadsLowerLevels).into(),
            (self.quirk == Quirk::Trims).into(),
            self.backwards.into(),
            self.case_order as u32,
            self.variable.start,
            self.variable.end,
            self.zero.is_some().into(),
        ];
        let reordering = self.reordering.iter().flat_map(|&(from, by)| [from, by]);
        let wraps = (self.quirk == Quirk::WrapsContext).then_some(1);
        scalars.into_iter().chain(reordering).chain(wraps)
    }

    #[inline]
    fn reorder(&self, primary: u32) -> u64 {
        let after = self
            .reordering
            .partition_point(|&(from, _)| from <= primary);
        let range = after.checked_sub(1).and_then(|at| self.reordering.get(at));
        primary.wrapping_add(range.map_or(0, |&(_, by)| by)).into()
    }

    /// The primary weight of an element, unless it has none.
    #[inline]
    pub(super) fn primary(&self, element: Element) -> Option<u64> {
        if element.primary == 0 || self.variable.contains(&element.primary) {
            return None;
        }
        let unlisted = element.unlisted_weight();
        Some(unlisted.unwrap_or_else(|| self.reorder(element.primary)))
    }

    /// The weights of some elements at a level after the first, in the order of the text.
    #[inline]
    pub(super) fn weights(
        &self,
        level: Level,
        elements: impl Iterator<Item = Element>,
    ) -> impl Iterator<Item = u64> {
        let mut after_variable = false;
        elements.filter_map(move |element| {
            if element.primary != 0 {
                after_variable = self.variable.contains(&element.primary);
            }
            let weight = if after_variable {
                let is_shifted = level == Level::Quaternary && element.primary != 0;
                u64::from(is_shifted) * self.reorder(element.primary)
            } else if element.unlisted_weight().is_some() {
                0
            } else {
                self.weight(level, element)
            };
            (weight != 0).then_some(weight)
        })
    }

    #[inline]
    fn weight(&self, level: Level, element: Element) -> u64 {
        let has = |wanted| self.lower_levels.contains(&wanted);
        let tertiary = element.tertiary & TERTIARY_MASK;
        let quaternary = element.tertiary >> Element::QUATERNARY_SHIFT;
        let case = match self.case_order {
            CaseOrder::UpperFirst => 2u16.saturating_sub(tertiary >> CASE_SHIFT),
            _ => tertiary >> CASE_SHIFT,
        };
        u64::from(match level {
            Level::Secondary => element.secondary,
            Level::Kana => [0, 2, 8, 0][usize::from(quaternary)],
            _ if tertiary == 0 => 0,
            // Accents must not come back through the case level when they are ignored.
            Level::Case if element.primary == 0 && !has(Level::Secondary) => 0,
            Level::Case => (case + 1) << FINE_BITS,
            Level::Tertiary if self.case_order == CaseOrder::Ignored || has(Level::Case) => {
                tertiary & !CASE_MASK
            }
            Level::Tertiary => (case << CASE_SHIFT) | (tertiary & !CASE_MASK),
            Level::Quaternary => return NOT_VARIABLE + u64::from(quaternary),
            Level::Identical => 0,
        })
    }
}
