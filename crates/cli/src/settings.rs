//! What the arguments ask for, checked.

use std::{ffi::OsString, path::PathBuf};

use antidiag_io::{
    comparison::Comparison,
    input::Reading,
    output::{Format, Style},
    scoring::ScoringOptions,
};
use antidiag_kernel::{Alphabet, Simd};
use antidiag_scoring::GeneticCode;
use serde::{Deserialize, Serialize};

pub(crate) struct Settings {
    pub(crate) comparison: Comparison,
    pub(crate) scoring: ScoringOptions,
    pub(crate) inputs: Inputs,
    pub(crate) style: Style,
    pub(crate) output: Option<PathBuf>,
    /// Where an HTML page goes, beside that.
    pub(crate) page: Option<PathBuf>,
    /// For `search`: the code by which DNA is translated, if it turns out to meet protein.
    pub(crate) code_if_needed: Option<GeneticCode>,
    /// The number of queries that are also searched for exactly.
    pub(crate) audit: Option<usize>,
    pub(crate) running: Running,
}

impl Settings {
    /// That of the output, and then that of any page.
    pub(crate) fn styles(&self) -> impl Iterator<Item = Style> {
        std::iter::once(self.style.clone())
            .chain(self.page.as_ref().map(|_| Style::of(Format::Html)))
    }
}

#[derive(Default)]
pub(crate) struct Inputs {
    /// At least one.
    pub(crate) queries: Vec<OsString>,
    pub(crate) mates: Option<OsString>,
    pub(crate) target: Option<OsString>,
    /// Whether those are the sequences themselves.
    pub(crate) literal: bool,
    pub(crate) reading: Reading,
}

impl Inputs {
    pub(crate) fn all(&self) -> impl Iterator<Item = &OsString> {
        self.queries.iter().chain(&self.mates).chain(&self.target)
    }
}

/// What shapes the run, and never its result.
pub(crate) struct Running {
    pub(crate) threads: usize,
    pub(crate) simd: Simd,
    pub(crate) max_memory: usize,
    /// Whether the user has set that bound, which then holds for the index of `map -x` too.
    pub(crate) bounds_index: bool,
    pub(crate) shard: Option<Shard>,
    pub(crate) quiet: bool,
    pub(crate) explain: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shard {
    /// From 1.
    pub(crate) number: usize,
    pub(crate) of: usize,
}

pub(crate) struct Merge {
    pub(crate) parts: Vec<PathBuf>,
    pub(crate) output: Option<PathBuf>,
    pub(crate) quiet: bool,
}

pub(crate) struct Indexing {
    pub(crate) input: OsString,
    /// `None` if the input is an index that is to be checked.
    pub(crate) output: Option<PathBuf>,
    /// `None` if it is to be guessed.
    pub(crate) alphabet: Option<Alphabet>,
    pub(crate) threads: usize,
    pub(crate) quiet: bool,
}
