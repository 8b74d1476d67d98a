//! One row for each two sites that face each other: what a PCR could make.

use std::{io::Write, ops::Range};

use antidiag_kernel::{Alignment, Strand};
use serde::{Deserialize, Serialize};

use super::{Head, malformed};
use crate::{
    Result,
    output::{
        entry::{Entry, Gatherer},
        own_table::OwnTable,
        row::Row,
        style::Format,
    },
};

const COLUMNS: [&str; 8] = [
    "left_primer",
    "right_primer",
    "target",
    "target_start",
    "target_end",
    "length",
    "left_distance",
    "right_distance",
];

/// Parts store this, so fields may be added with a default but not changed.
#[derive(Serialize, Deserialize)]
pub(super) struct Site {
    target: String,
    target_length: usize,
    range: Range<usize>,
    reverse: bool,
}

impl Site {
    pub(super) fn of(row: &Row, alignment: &Alignment) -> Self {
        Self {
            target: row.target.name.into(),
            target_length: alignment.target_length(),
            range: alignment.target_range(),
            reverse: row.strand == Strand::Reverse,
        }
    }
}

/// A primer on the present record.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Bound {
    start: usize,
    end: usize,
    primer: usize,
    distance: usize,
}

/// The sites of one text record.
struct Template {
    number: u64,
    name: String,
    length: usize,
    /// Those on the forward strand, which are extended to the right, and the others.
    lefts: Vec<Bound>,
    rights: Vec<Bound>,
}

pub(super) struct Products {
    table: OwnTable,
    head: Head,
    longest: usize,
    template: Option<Template>,
}

impl Products {
    pub(super) fn new(format: Format, head: Head, longest: usize) -> Self {
        Self {
            table: OwnTable::new(format, &COLUMNS),
            head,
            longest,
            template: None,
        }
    }

    fn close_record(&mut self, out: &mut dyn Write) -> Result<()> {
        let Some(Template {
            name,
            length: turn,
            mut lefts,
            mut rights,
            ..
        }) = self.template.take()
        else {
            return Ok(());
        };
        if self.head.circular {
            let next_turn = |right: &Bound| Bound {
                start: right.start.saturating_add(turn),
                end: right.end.saturating_add(turn),
                ..*right
            };
            rights.extend(Vec::from_iter(rights.iter().map(next_turn)));
        }
        lefts.sort_unstable();
        rights.sort_unstable();
        for left in lefts {
            // Primers may overlap, as those of an inverse PCR do on a circle, but each is met only once.
            let reach = self.longest.min(turn);
            let later = &rights[rights.partition_point(|right| right.start <= left.start)..];
            let near = later
                .iter()
                .take_while(|right| right.start - left.start <= reach);
            for right in near.filter(|right| right.end > left.end) {
                let length = right.end.saturating_sub(left.start);
                if length > self.longest {
                    continue;
                }
                let primers = &self.head.patterns;
                let names = [&*primers[left.primer], &primers[right.primer], &name];
                let figures = [
                    left.start + 1,
                    right.end,
                    length,
                    left.distance,
                    right.distance,
                ];
                self.table.row(&names, &figures, out)?;
            }
        }
        Ok(())
    }
}

impl Gatherer for Products {
    fn add(&mut self, entry: Entry, out: &mut dyn Write) -> Result<()> {
        let [record, primer] = entry.label.key;
        let site: Site = serde_json::from_slice(entry.text).map_err(|_| malformed())?;
        if primer >= self.head.patterns.len() as u64 {
            return Err(malformed());
        }
        if self
            .template
            .as_ref()
            .is_some_and(|open| open.number != record)
        {
            self.close_record(out)?;
        }
        let template = self.template.get_or_insert_with(|| Template {
            number: record,
            name: site.target,
            length: site.target_length,
            lefts: Vec::new(),
            rights: Vec::new(),
        });
        let side = if site.reverse {
            &mut template.rights
        } else {
            &mut template.lefts
        };
        side.push(Bound {
            start: site.range.start,
            end: site.range.end,
            primer: primer as usize,
            distance: -entry.label.score.to_f64() as usize,
        });
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn Write) -> Result<()> {
        self.close_record(out)?;
        self.table.start(out)
    }

    fn notes(&self) -> Vec<String> {
        let note = format!("no two sites face each other within {} bases", self.longest);
        Vec::from_iter(self.table.is_empty().then_some(note))
    }
}
