//! Joins a contig's neighbouring parts that lie in line.
//!
//! In a repeat, stray anchors can break a chain in two, and a tandem array's letters may then go to other copies. Over
//! a chromosome that happens many times, and each would count as a break.

use super::{fill::Filler, limits};
use crate::{
    mapping::seeded::{
        budget::Allowance,
        part::{Part, Placed},
        read::Read,
        setting::Setting,
        split,
    },
    values::{reads::Effort, strand::Strand},
};

pub(super) fn join_in_line(setting: &Setting, read: &Read, mut parts: Vec<Part>) -> Vec<Part> {
    let mut cells = Allowance::for_read(read.len(), limits::FINDING_CELLS, Effort::default());
    parts.sort_by_key(|part| part.placed.span(read).start);
    let mut joined: Vec<Part> = Vec::with_capacity(parts.len());
    for mut part in parts {
        let span = part.placed.span(read);
        let is_near = |earlier: &&Part| {
            let is_alike = (earlier.placed.target, earlier.placed.strand)
                == (part.placed.target, part.placed.strand);
            is_alike && span.start - earlier.placed.span(read).end <= limits::LONGEST_BRIDGE
        };
        let near = joined
            .iter()
            .rev()
            .take(limits::JOIN_LOOK_BACK)
            .take_while(is_near)
            .count();
        // The furthest first, since what lies between is then judged as a whole.
        for first in joined.len() - near..joined.len() {
            let Some(placed) = bridged(setting, read, &joined[first..], &part.placed, &mut cells)
            else {
                continue;
            };
            if joined[first].placed.score > part.placed.score {
                part.evidence = joined[first].evidence;
            }
            part.placed = placed;
            joined.truncate(first);
            break;
        }
        joined.push(part);
    }
    joined
}

/// One path for the first of `earlier`, for `last` and for all between, if that is one row and about as good.
fn bridged(
    setting: &Setting,
    read: &Read,
    earlier: &[Part],
    last: &Placed,
    cells: &mut Allowance,
) -> Option<Placed> {
    let (first, skipped) = earlier.split_first()?;
    let [left, right] = match last.strand {
        Strand::Forward => [&first.placed, last],
        Strand::Reverse => [last, &first.placed],
    };
    let columns = right.path.start.column.checked_sub(left.path.end.column)?;
    if columns > limits::LONGEST_BRIDGE || cells.is_spent() {
        return None;
    }
    let table = setting.table(read, last.target, last.strand);
    let mut filler = Filler {
        setting,
        table,
        allowance: cells,
    };
    let mut path = left.path.clone();
    filler.through(&[left.path.end, right.path.start], &mut path);
    right.path.runs.iter().for_each(|&run| path.push(run));
    let whole = split::pieces(&table, &path, read.threshold, &[])
        .pop()
        .filter(|piece| piece.path == path)?;
    // A row must be worth the threshold, so that is what each one that is spared may cost.
    let as_rows: i64 = skipped
        .iter()
        .map(|part| part.placed.score - read.threshold)
        .sum();
    let is_as_good = skipped.is_empty() || whole.score - left.score - right.score >= as_rows;
    is_as_good.then(|| last.with(whole))
}
