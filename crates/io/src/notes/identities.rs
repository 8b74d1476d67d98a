//! Sequences that look unlike the others in a table of identities, though their known letters are the same.

use antidiag_kernel::{Alphabet, Identity, Mode, Scoring};

use super::Side;
use crate::comparison::Comparison;

/// A fragment has less than this share of the usual length.
const WHOLE: f64 = 0.8;

pub fn on_identity_table(
    comparison: &Comparison,
    scoring: &Scoring,
    sides: [&dyn Side; 2],
) -> Vec<String> {
    let all = Vec::from_iter(
        sides
            .into_iter()
            .flat_map(|side| (0..side.count()).map(move |index| (side, index))),
    );
    [fragment(comparison, &all), unknown_bases(scoring, &all)]
        .into_iter()
        .flatten()
        .collect()
}

fn fragment(comparison: &Comparison, all: &[(&dyn Side, usize)]) -> Option<String> {
    if comparison.command.mode() != Mode::Global || comparison.identity != Identity::Columns {
        return None;
    }
    let length = |(side, index): &(&dyn Side, usize)| side.letters(*index).len();
    let shortest = all.iter().min_by_key(|it| length(it))?;
    let usual = *Vec::from_iter(all.iter().map(length))
        .select_nth_unstable(all.len() / 2)
        .1;
    let (side, index) = shortest;
    ((length(shortest) as f64) < WHOLE * usual as f64).then(|| {
        format!(
            "'{}' has {} letters where {usual} are usual, and the missing ones lower its identities; for fragments of one gene, use `semiglobal --free-ends all`",
            side.name(*index),
            length(shortest)
        )
    })
}

/// Whether a sequence has a stretch that was not read. It is long enough to make a hit significant by itself.
pub(crate) fn has_run_of_n(letters: &[u8]) -> bool {
    memchr::memmem::find(letters, b"NNNNNNNNNN").is_some()
}

fn unknown_bases(scoring: &Scoring, all: &[(&dyn Side, usize)]) -> Option<String> {
    if scoring.alphabet() != Alphabet::Dna || scoring.substitution('N', 'A').hundredths() > 0 {
        return None;
    }
    let (side, index) = all
        .iter()
        .find(|(side, index)| has_run_of_n(side.letters(*index)))?;
    Some(format!(
        "'{}' has a run of N, which lowers its identities as mismatches would; to let N match, add --ambiguous iupac",
        side.name(*index)
    ))
}
