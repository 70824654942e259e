//! The settings that rules can make.

use std::ops::Range;

use super::groups::Groups;
use crate::attributes::Strength;
use crate::error::Result;
use crate::order::table::codes::Nfd;
use crate::order::table::levels::CaseOrder;
use crate::order::table::{Level, Settings, Table};
use crate::rules::Cause;

pub(super) struct Options {
    pub strength: Strength,
    shifted: bool,
    variable: Range<u32>,
    backwards: bool,
    case_level: bool,
    case_order: CaseOrder,
    numeric: bool,
    reordering: Vec<(u32, u32)>,
}

impl Options {
    pub fn new(groups: &Groups) -> Result<Self, Cause> {
        Ok(Self {
            strength: Strength::Tertiary,
            shifted: false,
            variable: groups.up_to("punct")?,
            backwards: false,
            case_level: false,
            case_order: CaseOrder::Ignored,
            numeric: false,
            reordering: Vec::new(),
        })
    }

    /// Applies `[name value]`.
    pub fn set(&mut self, name: &str, value: &str, groups: &Groups) -> Result<(), Cause> {
        fn pick<T: Copy>(name: &str, value: &str, choices: &[(&str, T)]) -> Result<T, Cause> {
            let found = choices.iter().find(|(word, _)| *word == value);
            found.map(|&(_, choice)| choice).ok_or_else(|| {
                let words: Vec<&str> = choices.iter().map(|&(word, _)| word).collect();
                format!("[{name}] takes {}, not {value:?}", words.join(" or "))
            })
        }
        let switch = || pick(name, value, &[("on", true), ("off", false)]);
        match name {
            "strength" => {
                let choices = [
                    ("1", Strength::Primary),
                    ("2", Strength::Secondary),
                    ("3", Strength::Tertiary),
                    ("4", Strength::Quaternary),
                    ("I", Strength::Identical),
                ];
                self.strength = pick(name, value, &choices)?;
            }
            "alternate" => {
                self.shifted = pick(name, value, &[("shifted", true), ("non-ignorable", false)])?;
            }
            "maxVariable" => {
                let choices = ["space", "punct", "symbol", "currency"].map(|group| (group, group));
                self.variable = groups.up_to(pick(name, value, &choices)?)?;
            }
            "backwards" => self.backwards = pick(name, value, &[("2", true)])?,
            "caseLevel" => self.case_level = switch()?,
            "caseFirst" => {
                let choices = [
                    ("upper", CaseOrder::UpperFirst),
                    ("lower", CaseOrder::AsStored),
                    ("off", CaseOrder::Ignored),
                ];
                self.case_order = pick(name, value, &choices)?;
            }
            "numericOrdering" => self.numeric = switch()?,
            "reorder" => self.reordering = groups.reordering(value)?,
            // Text is always normalized, and the other two change no order.
            "normalization" => switch().map(drop)?,
            "hiraganaQ" => pick(name, value, &[("off", ())])?,
            "optimize" => {}
            "import" => return Err(format!("cannot import {value}; copy its rules in instead")),
            _ => return Err(format!("there is no setting [{name}]")),
        }
        Ok(())
    }

    pub fn settings(&self, base: &Table) -> Result<Settings> {
        let levels = [
            (Level::Secondary, self.strength >= Strength::Secondary),
            (Level::Case, self.case_level),
            (Level::Tertiary, self.strength >= Strength::Tertiary),
            (Level::Quaternary, self.strength >= Strength::Quaternary),
            (Level::Identical, self.strength >= Strength::Identical),
        ];
        let zero = base.elements('0'.into()).and_then(|e| e.first().copied());
        Ok(Settings {
            lower_levels: levels.iter().filter(|l| l.1).map(|l| l.0).collect(),
            nfd: Some(Nfd::pinned()?),
            backwards: self.backwards,
            case_order: self.case_order,
            variable: if self.shifted {
                self.variable.clone()
            } else {
                0..0
            },
            zero: zero.filter(|_| self.numeric),
            reordering: self.reordering.clone(),
            ..Settings::default()
        })
    }
}
