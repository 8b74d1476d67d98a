//! What `find` makes of its sites in place of listing them.
//!
//! An entry is one site. Those of a text record come together, whichever shards or blocks of patterns they are from.

mod counts;
mod products;

use serde::{Deserialize, Serialize};

use self::{counts::Counts, products::Products};
use super::{append::Append, context::Context, entry::Gatherer, row::Row, style::Format};
use crate::{Error, Result};

/// Parts store this.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Digest {
    /// The text records that hold each pattern.
    Counts,
    /// The stretches of up to so many bases between two sites that face each other.
    Products(usize),
}

impl Digest {
    pub(super) fn flag(self) -> &'static str {
        match self {
            Self::Counts => "--count",
            Self::Products(_) => "--products",
        }
    }

    pub(super) fn add_site(self, row: &Row, out: &mut Vec<u8>) {
        match (self, row.alignment) {
            (Self::Products(_), Some(alignment)) => {
                out.json_line(&products::Site::of(row, alignment))
            }
            // The entry's label says all.
            _ => out.text("\n"),
        };
    }

    pub(super) fn gatherer(self, format: Format, head: &str) -> Result<Box<dyn Gatherer>> {
        let head: Head = serde_json::from_str(head).map_err(|_| malformed())?;
        Ok(match self {
            Self::Counts => Box::new(Counts::new(format, head.patterns)),
            Self::Products(longest) => Box::new(Products::new(format, head, longest)),
        })
    }
}

#[derive(Serialize, Deserialize)]
struct Head {
    patterns: Vec<String>,
    circular: bool,
}

pub(super) fn head(context: &Context, patterns: &[(String, usize)]) -> String {
    let head = Head {
        patterns: patterns.iter().map(|(name, _)| name.clone()).collect(),
        circular: context.comparison.circular,
    };
    serde_json::to_string(&head).unwrap_or_default()
}

fn malformed() -> Error {
    Error::input("a site is malformed")
}
