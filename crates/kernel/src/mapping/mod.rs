//! Reads against a reference.

pub(crate) mod exact;
pub(crate) mod seeded;

/// What may be added to a position without changing its place, on a line or on a circle of this length.
fn shifts(turn: Option<usize>) -> impl Iterator<Item = i64> + Clone {
    std::iter::once(0).chain(
        turn.into_iter()
            .flat_map(|turn| [-(turn as i64), turn as i64]),
    )
}
