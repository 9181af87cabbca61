//! Parsers for the values of flags that several commands share.

use std::time::Duration;

/// Reads a flag's value as a length of time.
pub fn seconds(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds, such as 30 or 0.5".into()),
    }
}
