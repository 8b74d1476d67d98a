use std::{fmt::Display, io};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The settings contradict each other or the kind of input.
    #[error("{0}")]
    Usage(String),
    /// An input is malformed, or beyond a limit.
    #[error("{0}")]
    Input(String),
    /// Reading, decompressing or writing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl Error {
    pub(crate) fn input(cause: impl Display) -> Self {
        Self::Input(cause.to_string())
    }

    pub fn usage(cause: impl Display) -> Self {
        Self::Usage(cause.to_string())
    }

    /// Says where it happened, before what it says already.
    #[must_use]
    pub fn at(self, place: impl Display) -> Self {
        match self {
            Self::Usage(cause) => Self::Usage(format!("{place}: {cause}")),
            Self::Input(cause) => Self::Input(format!("{place}: {cause}")),
            Self::Io(cause) => Self::Io(io::Error::new(cause.kind(), format!("{place}: {cause}"))),
        }
    }
}

/// Returns an [`Error::Input`] with this message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::Error::Input(format!($($message)*)))
    };
}
pub(crate) use refuse;
