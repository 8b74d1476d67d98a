//! The patterns that `find` has met nowhere.

use std::sync::{Mutex, PoisonError};

use antidiag_io::{comparison::Comparison, input::Record, text::counted};

/// The most that the note names.
const MOST_NAMED: usize = 10;

#[derive(Clone, Default)]
enum Search {
    #[default]
    NotBegun,
    /// With the pattern's name.
    InVain(Box<str>),
    Found,
}

/// By the patterns' numbers.
#[derive(Default)]
pub(crate) struct PatternsFound(Mutex<Vec<Search>>);

impl PatternsFound {
    /// `found` says of each pattern whether it has a site in some of the texts.
    pub(crate) fn add(&self, patterns: &[Record], found: &[bool]) {
        let mut searches = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for (pattern, &is_found) in patterns.iter().zip(found) {
            let number = pattern.number as usize;
            if searches.len() <= number {
                searches.resize(number + 1, Search::NotBegun);
            }
            if is_found {
                searches[number] = Search::Found;
            } else if matches!(searches[number], Search::NotBegun) {
                searches[number] = Search::InVain(pattern.name.into());
            }
        }
    }

    pub(crate) fn note(&self, comparison: &Comparison) -> Option<String> {
        let searches = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let missing = Vec::from_iter(searches.iter().filter_map(|search| match search {
            Search::InVain(name) => Some(name),
            _ => None,
        }));
        let named = Vec::from_iter(
            missing
                .iter()
                .take(MOST_NAMED)
                .map(|name| format!("'{name}'")),
        );
        let more = if missing.len() > named.len() {
            " and more"
        } else {
            ""
        };
        let distance = -comparison.min_score?;
        (!missing.is_empty()).then(|| {
            let patterns = counted(missing.len() as u64, "pattern");
            format!(
                "{patterns} had no site within -k {distance}: {}{more}",
                named.join(", ")
            )
        })
    }
}
