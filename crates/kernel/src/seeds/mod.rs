//! From a query's seeds to the bands of diagonals in which a good alignment can lie. [`crate::seed_proof`] has the
//! argument that they miss nothing.
//!
//! ```text
//! layouts -> lookups -> hits -> clusters -> path
//! ```

pub(crate) mod clusters;
pub(crate) mod hits;
pub(crate) mod layouts;
pub(crate) mod lookups;
pub(crate) mod path;
pub(crate) mod sorting;
