//! An input as the user gave it, before it is opened.

use super::{parser::Reading, reader::Reader, source::Source};
use crate::Result;

#[derive(Clone)]
pub enum Input {
    /// One after the other. There is at least one.
    Files(Vec<Source>),
    Literal {
        name: &'static str,
        letters: Vec<u8>,
    },
}

impl Input {
    /// The same, in a form that can be opened more than once.
    pub fn rereadable(self) -> Result<Self> {
        match self {
            Self::Files(sources) => {
                let sources = sources.into_iter().map(Source::rereadable);
                Ok(Self::Files(sources.collect::<Result<_>>()?))
            }
            literal => Ok(literal),
        }
    }

    /// The same, but what is read from a pipe is kept, so that [`Self::rereadable`] still gives all of it.
    pub fn recorded(self) -> Self {
        if let Self::Files(sources) = self {
            Self::Files(sources.into_iter().map(Source::recorded).collect())
        } else {
            self
        }
    }

    pub fn stop_recording(&self) {
        if let Self::Files(sources) = self {
            sources.iter().for_each(Source::stop_recording);
        }
    }

    pub fn open(&self, reading: Reading) -> Result<Reader> {
        match self {
            Self::Files(sources) => Reader::of_files(sources, reading),
            Self::Literal { name, letters } => Reader::of_literal(name, letters, reading),
        }
    }
}
