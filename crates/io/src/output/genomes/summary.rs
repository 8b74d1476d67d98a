//! One row for each genome. An entry is one contig's tally, and neighbours of one genome are added up.

use std::{io::Write, ops::Range};

use antidiag_kernel::{Alignment, Op};
use antidiag_scoring::bases::{are_bases, is_base};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{
    Genome, name_of_file,
    steps::{Step, steps},
};
use crate::{
    Error, Result,
    input::Record,
    output::{
        append::Append,
        context::Context,
        entry::{Entry, Gatherer},
        own_table::OwnTable,
        row::Row,
        style::Format,
    },
};

const COLUMNS: [&str; 8] = [
    "query",
    "target",
    "identity",
    "query_aligned",
    "target_aligned",
    "substitutions",
    "indels",
    "breaks",
];

/// Unknown bases, and gaps that hold or touch one of the query's, count as nothing.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(in crate::output) struct Counts {
    pub(in crate::output) matches: usize,
    pub(in crate::output) substitutions: usize,
    pub(in crate::output) indels: usize,
}

impl Counts {
    /// `letters` are those that are aligned.
    pub(in crate::output) fn add_step(&mut self, step: &Step, [query, target]: [&[u8]; 2]) {
        let [in_query, in_target] = step.letters();
        if step.is_gap() {
            let around = in_query.start.saturating_sub(1)..query.len().min(in_query.end + 1);
            self.indels += usize::from(are_bases(&query[around]));
            return;
        }
        let pairs = query[in_query].iter().zip(&target[in_target]);
        let known = pairs.filter(|&(&a, &b)| is_base(a) && is_base(b)).count();
        match step.op {
            Op::Match => self.matches += known,
            _ => self.substitutions += known,
        }
    }

    fn identity(&self) -> f64 {
        share(
            self.matches,
            self.matches + self.substitutions + self.indels,
        )
    }
}

/// Of a contig, or of a genome. Parts store this, so fields may be added with a default but not changed.
#[derive(Serialize, Deserialize)]
pub(in crate::output) struct Tally {
    pub(in crate::output) genome: Genome,
    letters: usize,
    aligned: usize,
    counts: Counts,
    breaks: usize,
    /// Each block's reference record, and its bases there.
    covered: Vec<(u64, Range<usize>)>,
}

/// The reference, as the head has it.
#[derive(Serialize, Deserialize)]
pub(in crate::output) struct Reference {
    name: String,
    letters: usize,
}

impl Reference {
    pub(in crate::output) fn new(context: &Context, path: &str) -> Self {
        Self {
            name: name_of_file(path),
            letters: context.database.letters as usize,
        }
    }
}

fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole.max(1) as f64
}

impl Tally {
    pub(in crate::output) fn of(
        genome: &Genome,
        contig: &Record,
        blocks: &[(&Row, &Alignment)],
    ) -> Self {
        let mut tally = Self {
            genome: genome.clone(),
            letters: contig.letters.len(),
            aligned: 0,
            counts: Counts::default(),
            breaks: blocks.len().saturating_sub(1),
            covered: Vec::new(),
        };
        for (row, alignment) in blocks {
            let query = row.stranded_query(alignment.query_range());
            let target = row.target_part(alignment);
            for step in steps(alignment) {
                tally.counts.add_step(&step, [&query, &target]);
            }
            tally.aligned += query.len();
            tally
                .covered
                .push((row.target.number, alignment.target_range()));
        }
        tally
    }

    pub(in crate::output) fn add(&mut self, mut later: Self) {
        self.letters += later.letters;
        self.aligned += later.aligned;
        self.counts.matches += later.counts.matches;
        self.counts.substitutions += later.counts.substitutions;
        self.counts.indels += later.counts.indels;
        self.breaks += later.breaks;
        self.covered.append(&mut later.covered);
    }

    /// The reference's bases that lie in any block.
    fn covered_bases(&mut self) -> usize {
        self.covered
            .sort_by_key(|(record, bases)| (*record, bases.start));
        let mut covered = 0;
        for of_record in self.covered.chunk_by(|a, b| a.0 == b.0) {
            let mut reached = 0;
            for (_, bases) in of_record {
                covered += bases.end.saturating_sub(bases.start.max(reached));
                reached = reached.max(bases.end);
            }
        }
        covered
    }

    /// The text of each of the [`COLUMNS`] after the names. Identity has six decimals, since close strains differ there.
    pub(in crate::output) fn figures(&mut self, reference: &Reference) -> [String; 6] {
        [
            format!("{:.6}", self.counts.identity()),
            format!("{:.4}", share(self.aligned, self.letters)),
            format!("{:.4}", share(self.covered_bases(), reference.letters)),
            self.counts.substitutions.to_string(),
            self.counts.indels.to_string(),
            self.breaks.to_string(),
        ]
    }
}

pub(in crate::output) fn head(context: &Context, reference: &str) -> String {
    json!(Reference::new(context, reference)).to_string()
}

pub(super) fn contig(
    genome: &Genome,
    contig: &Record,
    blocks: &[(&Row, &Alignment)],
    out: &mut Vec<u8>,
) {
    out.json_line(&Tally::of(genome, contig, blocks));
}

pub(in crate::output) struct Summary {
    table: OwnTable,
    reference: Reference,
    /// That of the present genome.
    open: Option<Tally>,
}

impl Summary {
    pub(in crate::output) fn new(format: Format, head: &str) -> Result<Self> {
        let reference = serde_json::from_str(head)
            .map_err(|_| Error::input("the summary's settings are malformed"))?;
        Ok(Self {
            table: OwnTable::new(format, &COLUMNS),
            reference,
            open: None,
        })
    }

    /// Writes the present genome's row.
    fn close(&mut self, out: &mut dyn Write) -> Result<()> {
        let Some(mut tally) = self.open.take() else {
            return self.table.start(out);
        };
        let figures = tally.figures(&self.reference);
        self.table
            .row(&[tally.genome.name(), &self.reference.name], &figures, out)
    }
}

impl Gatherer for Summary {
    fn add(&mut self, entry: Entry, out: &mut dyn Write) -> Result<()> {
        let tally: Tally = serde_json::from_slice(entry.text)
            .map_err(|_| Error::input("a contig's tally is malformed"))?;
        match &mut self.open {
            Some(open) if open.genome == tally.genome => open.add(tally),
            _ => {
                self.close(out)?;
                self.open = Some(tally);
            }
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn Write) -> Result<()> {
        self.close(out)
    }
}
