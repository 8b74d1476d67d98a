//! What the page of `compare` shows. A block may be a chromosome, so it travels as a few points, with excerpts of its
//! letters around the breaks and the long gaps.

use std::borrow::Cow;

use antidiag_kernel::{Alignment, Op, Strand};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::lines::{Detail, MOST_DETAIL};
use crate::{
    Error, Result,
    input::Record,
    output::{
        append::Append,
        genomes::{
            Genome,
            steps::{Step, steps},
            summary::{Counts, Reference, Tally},
        },
        row::Row,
    },
};

/// The usual limit between a small variant and a structural one.
const LONG_GAP: usize = 50;
/// An excerpt has so many columns beside what it shows.
const FLANK: usize = 100;
/// A reference record gets about so many points, at least so many bases apart.
const POINTS_IN_RECORD: usize = 500;
const CLOSEST_POINTS: usize = 100;
/// The page sums up so many genomes, and draws contigs until they take [`MOST_DETAIL`].
const MOST_GENOMES: usize = 5000;

/// Parts store these, so fields may be added with a default but not changed.
#[derive(Serialize, Deserialize)]
struct Line {
    tally: Tally,
    contig: Contig,
}

#[derive(Serialize, Deserialize)]
struct Contig {
    name: String,
    length: usize,
    /// In its order.
    blocks: Vec<Block>,
}

#[derive(Serialize, Deserialize)]
struct Block {
    target: String,
    target_length: usize,
    strand: String,
    /// A place in the query and in the target, and the matches and the differences since the last point.
    points: Vec<[usize; 4]>,
    /// In the target's order.
    ends: [Excerpt; 2],
    long_gaps: Vec<LongGap>,
}

#[derive(Serialize, Deserialize)]
struct LongGap {
    is_insertion: bool,
    length: usize,
    /// In the query and in the target.
    place: [usize; 2],
    excerpt: Excerpt,
}

/// Some columns, with the fields of a hit that the page needs to show them.
#[derive(Serialize, Deserialize)]
struct Excerpt {
    strand: String,
    query_span: [usize; 3],
    target_span: [usize; 3],
    detail: Detail,
}

struct Aligned<'a> {
    row: &'a Row<'a>,
    alignment: &'a Alignment,
    /// The aligned letters of the query and of the target.
    letters: [Cow<'a, [u8]>; 2],
    steps: Vec<Step>,
}

impl<'a> Aligned<'a> {
    fn new(&(row, alignment): &(&'a Row<'a>, &'a Alignment)) -> Self {
        Self {
            row,
            alignment,
            letters: [
                row.stranded_query(alignment.query_range()),
                row.target_part(alignment),
            ],
            steps: steps(alignment).collect(),
        }
    }

    /// Where the alignment is in the two records, after so many of their letters.
    fn place(&self, [query, target]: [usize; 2]) -> [usize; 2] {
        let in_query = match self.row.strand {
            Strand::Forward => self.alignment.query_range().start + query,
            Strand::Reverse => self.alignment.query_range().end - query,
        };
        [in_query, self.alignment.target_range().start + target]
    }

    fn block(&self) -> Block {
        let is_long_gap = |(_, step): &(usize, &Step)| step.is_gap() && step.length >= LONG_GAP;
        let long_gap = |(at, step): (usize, &Step)| {
            let columns = [
                last_columns(&self.steps[..at]),
                vec![*step],
                first_columns(&self.steps[at + 1..]),
            ];
            LongGap {
                is_insertion: step.op == Op::Insertion,
                length: step.length,
                place: self.place(step.before),
                excerpt: self.excerpt(&columns.concat()),
            }
        };
        Block {
            target: self.row.target.name.into(),
            target_length: self.alignment.target_length(),
            strand: self.row.strand_symbol().into(),
            points: self.points(),
            ends: [first_columns(&self.steps), last_columns(&self.steps)]
                .map(|end| self.excerpt(&end)),
            long_gaps: self
                .steps
                .iter()
                .enumerate()
                .filter(is_long_gap)
                .map(long_gap)
                .collect(),
        }
    }

    fn points(&self) -> Vec<[usize; 4]> {
        let spacing = CLOSEST_POINTS.max(self.alignment.target_length() / POINTS_IN_RECORD);
        let point = |passed: [usize; 2], counts: Counts| {
            let [query, target] = self.place(passed);
            [
                query,
                target,
                counts.matches,
                counts.substitutions + counts.indels,
            ]
        };
        let mut counts = Counts::default();
        let mut points = vec![point([0, 0], counts)];
        let mut columns = 0;
        for (at, step) in self.steps.iter().enumerate() {
            counts.add_step(step, self.letters.each_ref().map(|letters| &**letters));
            columns += step.length;
            let ends_here = self
                .steps
                .get(at + 1)
                .is_none_or(|next| next.length >= spacing);
            if columns >= spacing || ends_here {
                points.push(point(step.after(), std::mem::take(&mut counts)));
                columns = 0;
            }
        }
        points
    }

    fn excerpt(&self, steps: &[Step]) -> Excerpt {
        let from = self.place(steps.first().map_or([0, 0], |step| step.before));
        let to = self.place(steps.last().map_or([0, 0], Step::after));
        let gapped = |side: usize| {
            let of_step = |step: &Step| match &self.letters[side][step.letters()[side].clone()] {
                [] => "-".repeat(step.length),
                letters => String::from_utf8_lossy(letters).into(),
            };
            steps.iter().map(of_step).collect()
        };
        let run = |step: &Step| format!("{}{}", step.length, step.op.symbol());
        Excerpt {
            strand: self.row.strand_symbol().into(),
            query_span: [
                from[0].min(to[0]),
                from[0].max(to[0]),
                self.alignment.query_length(),
            ],
            target_span: [from[1], to[1], self.alignment.target_length()],
            detail: Detail {
                cigar: steps.iter().map(run).collect(),
                rows: [gapped(0), gapped(1)],
            },
        }
    }
}

/// As many steps as make a flank. The last is cut short, at an end that `cut` chooses.
fn flank<'s>(
    steps: impl Iterator<Item = &'s Step>,
    cut: impl Fn(Step, usize) -> Step,
) -> Vec<Step> {
    let take = |left: &mut usize, step: &Step| {
        let length = step.length.min(*left);
        *left -= length;
        (length > 0).then(|| cut(*step, length))
    };
    steps.scan(FLANK, take).collect()
}

fn first_columns(steps: &[Step]) -> Vec<Step> {
    flank(steps.iter(), |step, length| Step { length, ..step })
}

fn last_columns(steps: &[Step]) -> Vec<Step> {
    let end_of = |step: Step, length: usize| {
        let dropped = Step {
            length: step.length - length,
            ..step
        };
        Step {
            length,
            before: dropped.after(),
            ..step
        }
    };
    let mut last = flank(steps.iter().rev(), end_of);
    last.reverse();
    last
}

pub(in crate::output) fn contig(
    genome: &Genome,
    contig: &Record,
    blocks: &[(&Row, &Alignment)],
    out: &mut Vec<u8>,
) {
    out.json_line(&Line {
        tally: Tally::of(genome, contig, blocks),
        contig: Contig {
            name: contig.name.into(),
            length: contig.letters.len(),
            blocks: blocks
                .iter()
                .map(|block| Aligned::new(block).block())
                .collect(),
        },
    });
}

struct Gathered {
    tally: Tally,
    contigs: Vec<Contig>,
    contigs_left_out: usize,
}

pub(super) struct Genomes {
    reference: Reference,
    list: Vec<Gathered>,
    has_more: bool,
    drawn_bytes: usize,
}

impl Genomes {
    pub(super) fn new(reference: &Value) -> Result<Self> {
        let reference = Reference::deserialize(reference)
            .map_err(|_| Error::input("the page's settings are malformed"))?;
        Ok(Self {
            reference,
            list: Vec::new(),
            has_more: false,
            drawn_bytes: 0,
        })
    }

    pub(super) fn add(&mut self, line: &[u8]) -> Result<()> {
        let Line { tally, contig } = serde_json::from_slice(line)
            .map_err(|_| Error::input("a contig for the page is malformed"))?;
        let is_full = self.list.len() == MOST_GENOMES;
        let genome = match self.list.last_mut() {
            Some(last) if last.tally.genome == tally.genome => {
                last.tally.add(tally);
                last
            }
            _ if is_full => {
                self.has_more = true;
                return Ok(());
            }
            _ => self.list.push_mut(Gathered {
                tally,
                contigs: Vec::new(),
                contigs_left_out: 0,
            }),
        };
        if self.drawn_bytes < MOST_DETAIL {
            self.drawn_bytes += line.len();
            genome.contigs.push(contig);
        } else {
            genome.contigs_left_out += 1;
        }
        Ok(())
    }

    pub(super) fn into_json(self) -> Value {
        let of_genome = |mut genome: Gathered| {
            json!({
                "figures": genome.tally.figures(&self.reference),
                "name": genome.tally.genome.name(),
                "contigs": genome.contigs,
                "left_out": genome.contigs_left_out,
            })
        };
        let list = Vec::from_iter(self.list.into_iter().map(of_genome));
        json!({"list": list, "has_more": self.has_more})
    }
}
