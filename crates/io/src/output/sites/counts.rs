//! One row for each pattern: the text records that hold it.

use std::{cmp::Reverse, io::Write};

use antidiag_kernel::Score;

use super::malformed;
use crate::{
    Result,
    output::{
        entry::{Entry, Gatherer},
        own_table::OwnTable,
        style::Format,
    },
};

const COLUMNS: [&str; 4] = ["query", "records", "tied", "unique"];

#[derive(Clone, Copy, Default)]
struct Tally {
    records: u64,
    /// Those of them that hold another pattern at the same distance.
    tied: u64,
    /// Those of them that hold every other pattern less well, or not at all.
    unique: u64,
}

/// A pattern's best site in a record.
struct Held {
    pattern: usize,
    score: Score,
}

pub(super) struct Counts {
    table: OwnTable,
    patterns: Vec<String>,
    tallies: Vec<Tally>,
    /// The present text record, and the patterns in it.
    record: Option<u64>,
    held: Vec<Held>,
}

impl Counts {
    pub(super) fn new(format: Format, patterns: Vec<String>) -> Self {
        Self {
            table: OwnTable::new(format, &COLUMNS),
            tallies: vec![Tally::default(); patterns.len()],
            patterns,
            record: None,
            held: Vec::new(),
        }
    }

    fn close_record(&mut self) {
        self.held.sort_unstable_by_key(|held| Reverse(held.score));
        for (rank, equals) in self.held.chunk_by(|a, b| a.score == b.score).enumerate() {
            let is_tie = equals.len() > 1;
            for held in equals {
                let tally = &mut self.tallies[held.pattern];
                tally.records += 1;
                tally.tied += u64::from(is_tie);
                tally.unique += u64::from(rank == 0 && !is_tie);
            }
        }
        self.held.clear();
    }
}

impl Gatherer for Counts {
    fn add(&mut self, entry: Entry, _: &mut dyn Write) -> Result<()> {
        let [record, pattern] = entry.label.key;
        let score = entry.label.score;
        if pattern >= self.patterns.len() as u64 {
            return Err(malformed());
        }
        if self.record.replace(record) != Some(record) {
            self.close_record();
        }
        let pattern = pattern as usize;
        match self.held.last_mut() {
            Some(last) if last.pattern == pattern => last.score = last.score.max(score),
            _ => self.held.push(Held { pattern, score }),
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn Write) -> Result<()> {
        self.close_record();
        for (name, tally) in self.patterns.iter().zip(&self.tallies) {
            self.table
                .row(&[name], &[tally.records, tally.tied, tally.unique], out)?;
        }
        self.table.start(out)
    }
}
