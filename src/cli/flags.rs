//! Parsers for the values of flags that several commands share.

use std::time::Duration;

use encoding_rs::Encoding;

use crate::formats::number::{self, Length, Notation};
use crate::{Decimal, ReadError};

/// Reads a flag's value as a length of time.
pub fn seconds(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds, such as 30 or 0.5".into()),
    }
}

/// The sides that `--container` gives; `None` is an open one.
#[derive(Clone, Debug)]
pub struct Sides(pub Vec<Option<Length>>);

/// Reads sides such as `2440x1220` or `100x?`.
pub fn sides(text: &str) -> Result<Sides, String> {
    let hint = |cause| format!("{cause}; expected sides such as 6000, 2440x1220 or 100x?");
    number::sides(text, Notation::PLAIN).map(Sides).map_err(hint)
}

/// Reads a length such as `3.2`, `3mm` or `1/8`.
pub fn length(text: &str) -> Result<Length, ReadError> {
    Notation::PLAIN.length(text)
}

/// Reads an exact number that is not negative.
pub fn amount(text: &str) -> Result<Decimal, String> {
    let amount = text.parse().ok().filter(|&amount| amount >= Decimal::ZERO);
    amount.ok_or_else(|| "expected a number that is not negative, such as 0.5 or 1e-6".into())
}

/// Reads a percentage, with or without its sign.
pub fn percent(text: &str) -> Result<Decimal, String> {
    amount(text.trim_end_matches('%').trim_end())
}

/// Reads the name of a text encoding.
pub fn encoding(name: &str) -> Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or_else(|| "expected an encoding such as utf-8, windows-1250 or shift_jis".into())
}
