//! Picks features by an attribute filter in OGR's SQL, such as `status = 'built' AND tip > 100`.
//!
//! The engine applies it, and not a host's GDAL, because the engine reads sheets and CSV files
//! itself and hosts also give it layers that GDAL never sees.

mod condition;
mod parser;
mod tokens;

use std::cmp::Ordering;

pub(super) use self::condition::GEOMETRY;
use self::condition::{Condition, Operand};
use crate::error::{Error, Result};
use crate::text::{Decimals, number};

pub(super) struct Filter(Condition);

/// What a filter can ask of one feature.
pub(super) struct Record<'a> {
    pub values: &'a [String],
    pub decimals: Decimals,
    /// "POINT", "LINESTRING", "POLYGON", or nothing.
    pub geometry: &'a str,
}

impl Filter {
    pub fn new(text: &str, columns: &[String]) -> Result<Self> {
        let parsed = tokens::split(text).and_then(|tokens| parser::parse(&tokens, columns));
        parsed.map(Self).map_err(|cause| {
            Error::Argument(format!("the filter {text:?} cannot be used: {cause}"))
        })
    }

    /// An error is the cause in words.
    pub fn keeps(&self, record: &Record) -> std::result::Result<bool, String> {
        Ok(record.meets(&self.0)? == Some(true))
    }
}

impl Record<'_> {
    /// The text of an operand, unless that is empty.
    fn text(&self, operand: &Operand) -> Option<String> {
        let text = match operand {
            Operand::Column(place) => self.values.get(*place)?.trim().into(),
            Operand::Geometry => self.geometry.into(),
            Operand::Text(text) => return Some(text.clone()),
            Operand::Number(value) => value.to_string(),
        };
        Some(text).filter(|text| !text.is_empty())
    }

    /// As in SQL, a condition on an empty value is neither true nor false.
    fn meets(&self, condition: &Condition) -> std::result::Result<Option<bool>, String> {
        Ok(match condition {
            Condition::Any(parts) => self.settled_by(true, parts)?,
            Condition::All(parts) => self.settled_by(false, parts)?,
            Condition::Not(inner) => self.meets(inner)?.map(|is_met| !is_met),
            Condition::IsNull(operand) => Some(self.text(operand).is_none()),
            Condition::Compares(left, orders, right) => self
                .order(left, right)?
                .map(|order| orders.contains(&order)),
            Condition::Like {
                subject,
                pattern,
                ignores_case,
            } => {
                let folded = |text: String| {
                    if *ignores_case {
                        text.to_lowercase()
                    } else {
                        text
                    }
                };

                let texts = self.text(subject).zip(self.text(pattern));
                texts.map(|(text, pattern)| is_like(&folded(text), &folded(pattern)))
            }
        })
    }

    /// The outcome of several conditions, which is `decisive` as soon as one of them is.
    fn settled_by(
        &self,
        decisive: bool,
        parts: &[Condition],
    ) -> std::result::Result<Option<bool>, String> {
        let mut outcome = Some(!decisive);

        for part in parts {
            match self.meets(part)? {
                Some(is_met) if is_met == decisive => return Ok(Some(decisive)),
                Some(_) => {}
                None => outcome = None,
            }
        }
        Ok(outcome)
    }

    /// Compares numbers as numbers, unless one is in quotes, and text without regard to case.
    fn order(
        &self,
        left: &Operand,
        right: &Operand,
    ) -> std::result::Result<Option<Ordering>, String> {
        let Some((first, second)) = self.text(left).zip(self.text(right)) else {
            return Ok(None);
        };

        let value = |operand: &Operand, text: &str| match operand {
            Operand::Number(value) => Ok(*value),
            _ => number(text, self.decimals)
                .map_err(|_| format!("the filter compares {text:?} with a number")),
        };

        match (left, right, value(left, &first), value(right, &second)) {
            (Operand::Number(_), _, a, b) | (_, Operand::Number(_), a, b) => {
                Ok(a?.partial_cmp(&b?))
            }
            (Operand::Column(_), Operand::Column(_), Ok(a), Ok(b)) => Ok(a.partial_cmp(&b)),
            _ => Ok(Some(first.to_lowercase().cmp(&second.to_lowercase()))),
        }
    }
}

/// Whether a text fits a pattern in which `%` is any text and `_` any one character.
fn is_like(text: &str, pattern: &str) -> bool {
    let text = Vec::from_iter(text.chars());

    // Item n says whether the pattern so far fits the first n characters.
    let mut fits = vec![false; text.len() + 1];
    fits[0] = true;

    for sign in pattern.chars() {
        if sign == '%' {
            let shortest = fits.iter().position(|&fit| fit).unwrap_or(fits.len());
            fits[shortest..].fill(true);
            continue;
        }

        for length in (1..=text.len()).rev() {
            fits[length] = fits[length - 1] && (sign == '_' || sign == text[length - 1]);
        }
        fits[0] = false;
    }
    fits[text.len()]
}
