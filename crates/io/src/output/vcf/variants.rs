//! An alignment's differences as VCF has them: no allele empty, none overlapping another, each as far left as it goes.

use std::ops::Range;

use antidiag_scoring::bases::is_base;
use serde::{Deserialize, Serialize};

use super::known::Column;

/// Parts store this.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Variant {
    /// From 0.
    pub(super) position: usize,
    pub(super) reference: String,
    pub(super) alternative: String,
}

/// Some bases of the reference, and what the query has in their place.
struct Change {
    bases: Range<usize>,
    letters: Vec<u8>,
}

/// VCF has no ambiguity code but N. Others come here from the reference, inside a deletion or beside a gap.
fn allele(letters: &[u8]) -> String {
    letters
        .iter()
        .map(|&letter| {
            if is_base(letter) {
                char::from(letter)
            } else {
                'N'
            }
        })
        .collect()
}

/// The columns begin at `start`.
pub(super) fn variants(columns: &[Column], start: usize, reference: &[u8]) -> Vec<Variant> {
    let mut changes: Vec<Change> = Vec::new();
    for mut change in raw_changes(columns, start) {
        change.shift_left(changes.last().map_or(0, |last| last.bases.end), reference);
        if !change.bases.is_empty() || !change.letters.is_empty() {
            changes.push(change);
        }
    }
    let variant = |change: Change| Variant {
        position: change.bases.start,
        reference: allele(&reference[change.bases]),
        // Only a whole record can be deleted with no base left to lean on.
        alternative: if change.letters.is_empty() {
            "<DEL>".into()
        } else {
            allele(&change.letters)
        },
    };
    anchored(changes, reference)
        .into_iter()
        .map(variant)
        .filter(|variant| variant.reference != variant.alternative)
        .collect()
}

/// Gives each gap a base to lean on, and joins the changes that then overlap.
fn anchored(changes: Vec<Change>, reference: &[u8]) -> Vec<Change> {
    let mut anchored: Vec<Change> = Vec::new();
    for mut change in changes {
        let is_gap = change.bases.is_empty() || change.letters.is_empty();
        match anchored.last_mut() {
            // The base that it would lean on is another change's already.
            Some(last)
                if last.bases.end > change.bases.start
                    || is_gap && last.bases.end == change.bases.start =>
            {
                last.letters
                    .truncate(last.letters.len() - (last.bases.end - change.bases.start));
                last.letters.append(&mut change.letters);
                last.bases.end = change.bases.end;
                last.anchor(reference);
            }
            _ => {
                change.anchor(reference);
                anchored.push(change);
            }
        }
    }
    anchored
}

/// Each substitution by itself, but a stretch of differences that has a gap as one.
fn raw_changes(columns: &[Column], mut position: usize) -> Vec<Change> {
    let mut changes = Vec::new();
    for stretch in columns.chunk_by(|a, b| (a[0] == a[1]) == (b[0] == b[1])) {
        let has_gap = stretch.as_flattened().contains(&b'-');
        let is_one_part = has_gap || stretch[0][0] == stretch[0][1];
        let part_length = if is_one_part { stretch.len() } else { 1 };
        for part in stretch.chunks(part_length) {
            let side = |side: usize| {
                part.iter()
                    .map(move |column| column[side])
                    .filter(|&letter| letter != b'-')
            };
            let bases = position..position + side(1).count();
            position = bases.end;
            if part[0][0] != part[0][1] {
                changes.push(Change {
                    bases,
                    letters: side(0).collect(),
                });
            }
        }
    }
    changes
}

impl Change {
    /// Trims what both alleles share, and moves a pure gap left through a repeat, but not before `leftmost`.
    fn shift_left(&mut self, leftmost: usize, reference: &[u8]) {
        while !self.bases.is_empty() && self.letters.last() == Some(&reference[self.bases.end - 1])
        {
            self.letters.pop();
            self.bases.end -= 1;
        }
        let shared = self
            .letters
            .iter()
            .zip(&reference[self.bases.clone()])
            .take_while(|(a, b)| a == b)
            .count();
        self.letters.drain(..shared);
        self.bases.start += shared;
        while self.bases.start > leftmost && self.bases.is_empty() != self.letters.is_empty() {
            let last = self
                .letters
                .last()
                .copied()
                .unwrap_or_else(|| reference[self.bases.end - 1]);
            if last != reference[self.bases.start - 1] {
                break;
            }
            self.bases = self.bases.start - 1..self.bases.end - 1;
            let by = self.letters.len().min(1);
            self.letters.rotate_right(by);
        }
    }

    /// Gives an empty allele the base before it, or at a record's start the one after it.
    fn anchor(&mut self, reference: &[u8]) {
        if self.bases.is_empty() != self.letters.is_empty() {
            if let Some(before) = self.bases.start.checked_sub(1) {
                self.letters.insert(0, reference[before]);
                self.bases.start = before;
            } else if let Some(&after) = reference.get(self.bases.end) {
                self.letters.push(after);
                self.bases.end += 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_columns_rebuild_their_query() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let column = |_| [0; 2].map(|_| b"AAAC-"[rng.usize(..5)]);
            let columns: Vec<[u8; 2]> = (0..8)
                .map(column)
                .filter(|column| column != b"--")
                .collect();
            let side = |side: usize| {
                Vec::from_iter(columns.iter().map(|it| it[side]).filter(|&it| it != b'-'))
            };
            let query = side(0);
            let reference = side(1);
            if query.is_empty() || reference.is_empty() {
                continue;
            }
            let mut rebuilt = Vec::new();
            let mut copied = 0;
            for Variant {
                position,
                reference: bases,
                alternative,
            } in variants(&columns, 0, &reference)
            {
                assert!(
                    position >= copied
                        && !bases.is_empty()
                        && reference[position..].starts_with(bases.as_bytes())
                );
                rebuilt.extend([&reference[copied..position], alternative.as_bytes()].concat());
                copied = position + bases.len();
            }
            rebuilt.extend(&reference[copied..]);
            assert_eq!(
                rebuilt,
                query,
                "{:?}",
                columns.as_flattened().escape_ascii().to_string()
            );
        }
    }
}
