//! From one job's hits to its entries.

use antidiag_io::{
    comparison::Command,
    input::Record,
    output::{Context, Entries, Flags, Label, ReadRows, Rendered, Row},
    pairing::Pairing,
};
use antidiag_kernel::{Aligner, Hit, Rank, Score};
use anyhow::Result;

use crate::{jobs::Job, reports::Contexts};

/// Entries are handed on once they have this many bytes.
const HANDFUL: usize = 256 << 10;
/// The inner number of the entry that stands for a query without hits, which sorts after any hit.
const AFTER_EVERY_HIT: u64 = u64::MAX;

pub(super) type Deliver<'a> = &'a mut dyn FnMut(&mut Entries) -> Result<()>;

/// A report that the rows are rendered for.
struct Output<'a> {
    context: &'a Context,
    /// What all its entries are marked with.
    marks: Flags,
    /// Whether the first unfinished record has had hits, all of which could be written.
    shown: Option<bool>,
}

pub(super) struct Rows<'a> {
    /// The main one, and perhaps a page.
    outputs: Vec<Output<'a>>,
    job: &'a Job,
    pairing: Pairing,
    /// If each pair's whole table is needed.
    tables: Option<&'a Aligner>,
    entries: Entries,
    deliver: Deliver<'a>,
    /// The searches of the outer records that are not finished yet.
    searches: &'a [(usize, std::ops::Range<usize>)],
}

impl<'a> Rows<'a> {
    pub(super) fn new(
        contexts: &'a Contexts,
        job: &'a Job,
        pairing: Pairing,
        tables: Option<&'a Aligner>,
        deliver: Deliver<'a>,
    ) -> Self {
        let output = |context, marks| Output {
            context,
            marks,
            shown: None,
        };
        let mut outputs = vec![output(&contexts.main, Flags::default())];
        outputs.extend(
            contexts
                .page
                .as_ref()
                .map(|page| output(page, Flags::FOR_PAGE)),
        );
        Self {
            outputs,
            job,
            pairing,
            tables,
            entries: Entries::with_room(HANDFUL + HANDFUL / 8),
            deliver,
            searches: &job.searches,
        }
    }

    /// The hits must come in the order of their outer records.
    #[inline]
    pub(super) fn add(&mut self, hit: &Hit) -> Result<()> {
        let job = self.job;
        let targets_outer = self.pairing == Pairing::TargetsOuter;
        self.finish_records_before(if targets_outer { hit.target } else { hit.query })?;
        // The sides are chosen first, so that each record is built in the row and never copied.
        let [queries, targets] = if targets_outer {
            [&*job.inner, &job.outer]
        } else {
            [&job.outer, &*job.inner]
        };
        let row = Row::new(queries.get(hit.query), targets.get(hit.target), hit);
        let key = if targets_outer {
            [row.target.number, row.query.number]
        } else {
            [row.query.number, row.target.number]
        };
        for Output {
            context,
            marks,
            shown,
        } in &mut self.outputs
        {
            let text = &mut self.entries.text;
            let rendered = match self.tables {
                None => context.write_row(&row, None, text),
                Some(aligner) => write_from_table(context, aligner, &row, text)?,
            };
            let has_text = !self.entries.next_is_empty();
            self.entries.close(Label {
                key,
                score: hit.score,
                flags: rendered.flags.with(*marks, true),
                ranking: rendered.ranking,
            });
            *shown = Some(shown.unwrap_or(true) && has_text);
        }
        self.deliver_if_full()
    }

    /// One read, or two mates, as one entry.
    #[inline]
    pub(super) fn add_mapped(&mut self, reads: &[ReadRows]) -> Result<()> {
        self.searches = &self.searches[1..];
        let score = reads.iter().filter_map(ReadRows::score).max();
        for Output { context, marks, .. } in &self.outputs {
            let text = &mut self.entries.text;
            let flags = match reads {
                [contig] if context.comparison.command == Command::Compare => {
                    context.write_contig(&self.job.genome_of(&contig.read), contig, text)
                }
                _ => context.write_reads(reads, text),
            };
            let label = Label {
                key: [reads[0].read.number, 0],
                score: score.unwrap_or_default(),
                flags: flags
                    .with(*marks, true)
                    .with(Flags::NO_HIT, score.is_none()),
                // The mapper has seen the whole reference, so its ranks are final.
                ranking: None,
            };
            close_unless_void(&mut self.entries, label);
        }
        self.deliver_if_full()
    }

    #[inline]
    fn finish_records_before(&mut self, outer: usize) -> Result<()> {
        while let Some(&(first, _)) = self.searches.first().filter(|(first, _)| *first < outer) {
            let of_first = self.searches.iter().take_while(|(same, _)| *same == first);
            self.searches = &self.searches[of_first.count()..];
            for output in &mut self.outputs {
                // A hit that cannot be written may be the only one that is kept, so the stand-in must be there then too.
                let stands_in =
                    output.shown.take() != Some(true) || output.context.style.format.is_grid();
                if stands_in && self.pairing != Pairing::TargetsOuter {
                    add_stand_in(output, self.job.outer.get(first), &mut self.entries);
                }
            }
            self.deliver_if_full()?;
        }
        Ok(())
    }

    #[inline]
    fn deliver_if_full(&mut self) -> Result<()> {
        if self.entries.bytes() >= HANDFUL {
            (self.deliver)(&mut self.entries)?;
            self.entries.clear();
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<()> {
        self.finish_records_before(self.job.outer.len())?;
        (self.deliver)(&mut self.entries)
    }
}

#[inline]
fn add_stand_in(output: &Output, query: Record, entries: &mut Entries) {
    output
        .context
        .write_no_hit(&query, None, None, &mut entries.text);
    let label = Label {
        key: [query.number, AFTER_EVERY_HIT],
        score: Score::ZERO,
        flags: output.marks.with(Flags::NO_HIT, true),
        ranking: None,
    };
    close_unless_void(entries, label);
}

#[inline]
fn close_unless_void(entries: &mut Entries, label: Label) {
    if !label.flags.has(Flags::NO_HIT) || !entries.next_is_empty() {
        entries.close(label);
    }
}

/// One row for each optimal alignment that is wanted, or the table itself.
fn write_from_table(
    context: &Context,
    aligner: &Aligner,
    row: &Row,
    out: &mut Vec<u8>,
) -> Result<Rendered> {
    let wanted = context.comparison.all_optimal;
    let table = aligner.score_table(row.query.letters, row.target.letters, row.strand)?;
    let mut alignments = table.optimal_alignments();
    let mut rendered = Rendered::default();
    for (earlier, alignment) in alignments.by_ref().take(wanted.unwrap_or(1)).enumerate() {
        let row = Row {
            alignment: Some(&alignment),
            rank: if earlier == 0 {
                Rank::Primary
            } else {
                Rank::Secondary
            },
            ..*row
        };
        rendered.add(context.write_row(&row, None, out));
        if context.style.show_matrix {
            context.write_table(&row, &table, out);
        }
    }
    let has_more = wanted.is_some() && alignments.next().is_some();
    rendered.flags = rendered.flags.with(Flags::MORE_OPTIMAL, has_more);
    Ok(rendered)
}
