//! The parts of an alignment from which genotypes can be called: those that no unknown base puts in doubt.
//!
//! An unknown base says nothing of its own position. Nor is the length of a run of them known, so a gap in or beside
//! such a run tells only how the aligner has stepped over it.

use std::ops::Range;

use antidiag_scoring::bases::is_base;

/// The query's and the reference's letter, with `-` for a gap.
pub(super) type Column = [u8; 2];

pub(super) const GAP: u8 = b'-';
/// Fewer matches than this between two gaps can be chance, where one of the gaps is in doubt.
const SURE_MATCHES: usize = 10;

/// That an unknown base of the reference is deleted is known.
fn is_unknown(&[query, reference]: &Column) -> bool {
    query != GAP && !(is_base(query) && (is_base(reference) || reference == GAP))
}

fn is_match(column: &Column) -> bool {
    column[0] == column[1] && !is_unknown(column)
}

/// Neighbouring columns, none of which is a match.
struct Difference {
    columns: Range<usize>,
    has_gap: bool,
    in_doubt: bool,
}

/// The ranges of columns that are left, in order.
pub(super) fn known_parts(columns: &[Column]) -> Vec<Range<usize>> {
    let mut differences = differences(columns);
    let neighbours = 1..differences.len();
    let forward = neighbours.clone().map(|at| (at - 1, at));
    for (doubtful, other) in forward.chain(neighbours.rev().map(|at| (at, at - 1))) {
        if differences[doubtful].in_doubt
            && spreads(columns, &differences[doubtful], &differences[other])
        {
            differences[other].in_doubt = true;
        }
    }
    let mut is_known = Vec::from_iter(columns.iter().map(|column| !is_unknown(column)));
    for difference in differences.iter().filter(|it| it.in_doubt && it.has_gap) {
        is_known[difference.columns.clone()].fill(false);
    }
    runs(&is_known, |&known| known)
}

fn differences(columns: &[Column]) -> Vec<Difference> {
    let describe = |range: Range<usize>| Difference {
        has_gap: columns[range.clone()].as_flattened().contains(&GAP),
        in_doubt: columns[range.clone()].iter().any(is_unknown),
        columns: range,
    };
    runs(columns, |column| !is_match(column))
        .into_iter()
        .map(describe)
        .collect()
}

/// Whether the doubt about one difference reaches its neighbour, which must then have a gap.
fn spreads(columns: &[Column], doubtful: &Difference, other: &Difference) -> bool {
    let other_is_later = other.columns.start > doubtful.columns.start;
    let between = match other_is_later {
        true => doubtful.columns.end..other.columns.start,
        false => other.columns.end..doubtful.columns.start,
    };
    let Some(side) = columns[other.columns.clone()]
        .iter()
        .find_map(|column| column.iter().position(|&it| it == GAP))
    else {
        return false;
    };
    // A gap slides along a repeat for as long as the letter that it gives up is the one that it takes.
    let letter = |column: usize| columns[column][1 - side];
    let length = other.columns.len();
    let slides = match other_is_later {
        true => between
            .clone()
            .rev()
            .take_while(|&column| letter(column) == letter(column + length))
            .count(),
        false => between
            .clone()
            .take_while(|&column| letter(column) == letter(column - length))
            .count(),
    };
    between.len() - slides < if doubtful.has_gap { SURE_MATCHES } else { 1 }
}

/// The longest ranges of items that all pass the test.
fn runs<T>(items: &[T], passes: impl Fn(&T) -> bool) -> Vec<Range<usize>> {
    let mut runs = Vec::new();
    let mut start = 0;
    for run in items.chunk_by(|a, b| passes(a) == passes(b)) {
        runs.extend(passes(&run[0]).then_some(start..start + run.len()));
        start += run.len();
    }
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parts(query: &str, reference: &str) -> Vec<(usize, usize)> {
        let columns = Vec::from_iter(query.bytes().zip(reference.bytes()).map(Column::from));
        known_parts(&columns)
            .into_iter()
            .map(|part| (part.start, part.end))
            .collect()
    }

    #[test]
    fn an_unknown_base_hides_only_itself() {
        assert_eq!(parts("ACTYGCC--GT", "ACGTGCCATGT"), [(0, 3), (4, 11)]);
        assert_eq!(parts("ACGTACG", "ACGNACG"), [(0, 3), (4, 7)]);
        assert_eq!(parts("AC---GT", "ACTNAGT"), [(0, 7)]);
    }

    #[test]
    fn a_gap_that_steps_over_unknown_bases_is_unknown() {
        assert_eq!(parts("NNNACGT", "---ACGT"), [(3, 7)]);
        assert_eq!(
            parts("GC---ATNNNGC", "GCATCAT---GC"),
            [(0, 2), (5, 7), (10, 12)]
        );
        assert_eq!(
            parts("GC-AAAAAAAAAAAANNGC", "GCAAAAAAAAAAAAACTGC"),
            [(0, 2), (3, 15), (17, 19)]
        );
    }
}
