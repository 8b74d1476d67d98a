//! The program's notes on a call's sequences and hits.

use std::{ops::Range, sync::Arc};

use antidiag_io::notes::{self, Sample, Side};
use antidiag_kernel::{Role, Score};

use crate::{batches::Batch, engine::Engine, hit::Hit, sequence::Sequence};

struct Listed<'a> {
    sequences: &'a [Arc<Sequence>],
    role: Role,
}

impl Side for Listed<'_> {
    fn count(&self) -> usize {
        self.sequences.len()
    }

    fn letters(&self, index: usize) -> &[u8] {
        &self.sequences[index]
    }

    fn name(&self, index: usize) -> String {
        self.sequences[index].name(self.role, Some(index).filter(|_| self.count() > 1))
    }
}

fn sides<'a>(queries: &'a [Arc<Sequence>], targets: &'a [Arc<Sequence>]) -> [Listed<'a>; 2] {
    [(queries, Role::Query), (targets, Role::Target)]
        .map(|(sequences, role)| Listed { sequences, role })
}

pub(crate) fn on_pair(engine: &Engine, pair: &[Arc<Sequence>; 2], score: Score) -> Vec<String> {
    if !engine.takes_a_look() {
        return Vec::new();
    }
    let [query, target] = sides(&pair[..1], &pair[1..]);
    let mut sample = Sample::new([&query, &target], &[(0, 0..1)], 0);
    sample.add([(0, 0, score)].into_iter());
    sample.notes(engine.comparison(), engine.scoring())
}

/// `scores` has the query, the target and the score of each hit, in the order of the queries.
pub(crate) fn on_sequences(
    batch: &Batch,
    searches: impl FnOnce() -> Vec<(usize, Range<usize>)>,
    scores: impl Iterator<Item = (usize, usize, Score)>,
) -> Vec<String> {
    let Batch {
        engine, comparison, ..
    } = batch;
    let [queries, targets] = sides(&batch.queries, &batch.targets.sequences);
    if comparison.command.is_find() {
        let first_name = || {
            let first = batch
                .queries
                .iter()
                .position(|pattern| notes::is_degenerate(pattern))?;
            Some(queries.name(first))
        };
        let alphabet = engine.scoring().alphabet();
        return Vec::from_iter(notes::on_degenerate_pattern(
            comparison,
            &engine.options.scoring,
            alphabet,
            first_name,
        ));
    }
    if comparison.command.is_search() || !engine.takes_a_look() {
        return Vec::new();
    }
    let mut sample = Sample::new([&queries, &targets], &searches(), 0);
    sample.add(scores);
    sample.notes(comparison, engine.scoring())
}

pub(crate) fn on_hits(batch: &Batch, hits: &[Hit]) -> Option<String> {
    let alignments = hits.iter().flat_map(|hit| &hit.found.alignment);
    let by_chance = alignments
        .filter(|alignment| notes::is_chance_overlap(&batch.comparison, alignment, false));
    notes::on_chance_overlaps(by_chance.count() as u64)
}

pub(crate) fn on_identity_table(batch: &Batch) -> Vec<String> {
    let [queries, targets] = sides(&batch.queries, &batch.targets.sequences);
    notes::on_identity_table(
        &batch.comparison,
        batch.engine.scoring(),
        [&queries, &targets],
    )
}
