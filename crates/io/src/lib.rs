//! Records in, reports out: what antidiag's program and its Python package have in common.
//!
//! **This interface is no promise.** It changes with those two. Programs should depend on `antidiag-kernel`.

pub mod choices;
mod command;
pub mod comparison;
mod error;
pub mod input;
pub mod notes;
pub mod output;
pub mod pairing;
pub mod scoring;
pub mod significance;
pub mod text;

pub use error::{Error, Result};
