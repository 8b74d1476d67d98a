use std::borrow::Cow;

use antidiag_scoring::{Alphabet, GeneticCode, reverse_complement};

use super::{error::Error, frames::Frames, strand::Strand};

/// Which strands of each query to try.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Strands {
    /// The query as given.
    #[default]
    Forward,
    /// Its reverse complement.
    Reverse,
    /// Both. A [`Batch`](crate::Batch) keeps the better one, forward on a tie; a [`Finder`](crate::Finder) lists the hits of each.
    Both,
}

impl Strands {
    pub(crate) fn check(self, alphabet: Alphabet) -> Result<(), Error> {
        match self == Self::Forward || alphabet == Alphabet::Dna {
            true => Ok(()),
            false => Err(Error::Unsupported(format!(
                "{alphabet} has no reverse strand"
            ))),
        }
    }

    pub(crate) fn other(self) -> Self {
        match self {
            Self::Forward => Self::Reverse,
            Self::Reverse => Self::Forward,
            Self::Both => Self::Both,
        }
    }

    pub(crate) fn list(self) -> &'static [Strand] {
        match self {
            Self::Forward => &[Strand::Forward],
            Self::Reverse => &[Strand::Reverse],
            Self::Both => &Strand::BOTH,
        }
    }
}

/// Queries in canonical letters, on the strands that are to be tried.
pub(crate) struct Stranded<'a> {
    forward: Vec<Cow<'a, [u8]>>,
    /// The reverse complements end to end, and where each starts.
    reverse: Vec<u8>,
    starts: Vec<usize>,
    /// If they are DNA that is to be read as protein.
    pub(crate) frames: Option<Frames>,
}

impl<'a> Stranded<'a> {
    pub(crate) fn new(forward: Vec<Cow<'a, [u8]>>, strands: Strands) -> Self {
        let mut reverse = Vec::new();
        let mut starts = Vec::new();
        if strands != Strands::Forward {
            reverse.reserve(forward.iter().map(|query| query.len()).sum());
            for query in &forward {
                starts.push(reverse.len());
                reverse.extend(reverse_complement(query));
            }
        }
        Self {
            forward,
            reverse,
            starts,
            frames: None,
        }
    }

    pub(crate) fn translated(dna: Vec<Cow<'a, [u8]>>, code: GeneticCode) -> Self {
        Self {
            frames: Some(Frames::new(&dna, code)),
            ..Self::new(dna, Strands::Forward)
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.forward.len()
    }

    #[inline]
    pub(crate) fn get(&self, query: usize, strand: Strand) -> &[u8] {
        match strand {
            Strand::Forward => &self.forward[query],
            Strand::Reverse => &self.reverse[self.starts[query]..][..self.forward[query].len()],
        }
    }
}
