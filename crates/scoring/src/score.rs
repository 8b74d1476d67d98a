use std::{fmt, ops::Neg, str::FromStr};

use crate::ScoringError;

/// An exact decimal with two places: a score, a cost or a distance.
///
/// ```
/// use antidiag_scoring::Score;
///
/// let score: Score = "9.50".parse()?;
/// assert_eq!((score.hundredths(), score.to_string().as_str()), (950, "9.5"));
/// assert!(Score::from(10) > score);
/// # Ok::<(), antidiag_scoring::ScoringError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Score(i64);

impl Score {
    /// Zero.
    pub const ZERO: Self = Self(0);
    /// The largest magnitude that a single substitution or gap value may have.
    pub const LIMIT: Self = Self(100_000_000);

    /// The score `hundredths / 100`.
    pub const fn from_hundredths(hundredths: i64) -> Self {
        Self(hundredths)
    }

    /// The score times 100.
    pub const fn hundredths(self) -> i64 {
        self.0
    }

    /// The nearest floating-point number.
    pub fn to_f64(self) -> f64 {
        self.0 as f64 / 100.0
    }

    /// The magnitude.
    pub const fn abs(self) -> Self {
        Self(self.0.saturating_abs())
    }

    pub(crate) fn within_limit(self) -> Result<Self, ScoringError> {
        if self.abs() > Self::LIMIT {
            Err(ScoringError::TooLarge(self.to_string()))
        } else {
            Ok(self)
        }
    }
}

impl From<i32> for Score {
    fn from(whole: i32) -> Self {
        Self(i64::from(whole) * 100)
    }
}

impl PartialEq<i32> for Score {
    fn eq(&self, whole: &i32) -> bool {
        *self == Self::from(*whole)
    }
}

impl Neg for Score {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.saturating_neg())
    }
}

impl FromStr for Score {
    type Err = ScoringError;

    fn from_str(text: &str) -> Result<Self, ScoringError> {
        // Word processors turn a hyphen into U+2212 or an en dash.
        let (sign, digits) = match text.strip_prefix(['-', '\u{2212}', '\u{2013}']) {
            Some(rest) => (-1, rest),
            None => (1, text.strip_prefix('+').unwrap_or(text)),
        };
        let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
        if whole.len() + decimals.len() == 0
            || !whole
                .bytes()
                .chain(decimals.bytes())
                .all(|b| b.is_ascii_digit())
        {
            return Err(ScoringError::NotANumber(text.into()));
        }
        let decimals = decimals.trim_end_matches('0');
        if decimals.len() > 2 {
            return Err(ScoringError::TooPrecise(text.into()));
        }
        let hundredths: i64 = format!("{whole}{decimals:0<2}")
            .parse()
            .map_err(|_| ScoringError::TooLarge(text.into()))?;
        Ok(Self(sign * hundredths))
    }
}

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let whole = self.0.unsigned_abs() / 100;
        let decimals = self.0.unsigned_abs() % 100;
        let digits = match decimals {
            0 => whole.to_string(),
            _ if decimals.is_multiple_of(10) => format!("{whole}.{}", decimals / 10),
            _ => format!("{whole}.{decimals:02}"),
        };
        f.pad_integral(self.0 >= 0, "", &digits)
    }
}

impl fmt::Debug for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
