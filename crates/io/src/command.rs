//! The commands that compare sequences, and what kind each is.

use antidiag_kernel::{Effort, FreeEnds, Mode, Report};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Align(Mode),
    Edit(Mode),
    Lcs,
    Find(Option<Report>),
    Map,
    /// Mapping, with contigs for reads.
    Compare,
    /// `local`, for what seeds speak for.
    Search(Effort),
}

impl Command {
    pub fn name(self) -> &'static str {
        match self {
            Self::Align(Mode::Global) => "global",
            Self::Align(Mode::Local) => "local",
            Self::Align(_) => "semiglobal",
            Self::Edit(_) => "edit",
            Self::Lcs => "lcs",
            Self::Find(_) => "find",
            Self::Map => "map",
            Self::Compare => "compare",
            Self::Search(_) => "search",
        }
    }

    pub fn mode(self) -> Mode {
        match self {
            Self::Align(mode) | Self::Edit(mode) => mode,
            Self::Lcs => Mode::Global,
            Self::Find(_) => Mode::Semiglobal(FreeEnds::TARGET),
            Self::Map | Self::Compare | Self::Search(_) => Mode::Local,
        }
    }

    /// Whether reports show minus the score.
    pub fn is_distance(self) -> bool {
        matches!(self, Self::Edit(_) | Self::Find(_))
    }

    /// Whether each query is placed in the whole reference at once.
    pub fn is_mapping(self) -> bool {
        matches!(self, Self::Map | Self::Compare)
    }

    pub fn is_search(self) -> bool {
        matches!(self, Self::Search(_))
    }

    /// Whether it is `local` or `search`.
    pub fn is_local(self) -> bool {
        self == Self::Align(Mode::Local) || self.is_search()
    }

    /// Whether it takes a scoring, and not the costs of edits.
    pub fn has_scores(self) -> bool {
        !matches!(self, Self::Edit(_) | Self::Lcs | Self::Find(_))
    }

    pub fn is_find(self) -> bool {
        matches!(self, Self::Find(_))
    }
}
