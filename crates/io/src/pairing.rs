//! Which records meet which.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pairing {
    /// Every query against every target.
    Cross,
    /// The same, with the targets as the outer input.
    TargetsOuter,
    Paired,
    /// One input: each record against each later one.
    Later,
    /// One input: each record against all the others.
    Others,
    /// Each read, or each two mates, against a whole reference at once.
    Mapped,
}

impl Pairing {
    /// For the records of one input. Under `top` each ranks all the others; else it is enough to see a pair once.
    pub fn within(top: Option<usize>) -> Self {
        match top {
            Some(_) => Self::Others,
            None => Self::Later,
        }
    }
}
