//! Reads against a reference.

pub(crate) mod exact;
pub(crate) mod seeded;
