//! One short pair on the calling thread, without a batch.

use std::sync::Arc;

use antidiag_kernel::Strands;
use pyo3::prelude::*;

use crate::{engine::Engine, sequence::Sequence, threads};

#[inline]
pub(crate) fn is_direct(engine: &Engine, [query, target]: &[Arc<Sequence>; 2]) -> bool {
    let comparison = engine.comparison();
    let plain = comparison.strands.is_none_or(|it| it == Strands::Forward)
        && !comparison.circular
        && comparison.translation.is_none();
    plain && threads::is_brief(query.len(), target.len())
}

/// Runs a direct pair. Letting go of the GIL pays once the pair takes some microseconds.
#[inline]
pub(crate) fn directly<T: Send>(
    py: Python,
    [query, target]: &[Arc<Sequence>; 2],
    run: impl FnOnce(&[u8], &[u8]) -> T + Send,
) -> T {
    const WORTH_A_SWITCH: usize = 250_000;
    if query.len() * target.len() < WORTH_A_SWITCH {
        run(query, target)
    } else {
        py.detach(|| run(query, target))
    }
}
