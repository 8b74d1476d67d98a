//! Reads against a reference, by the exact mapper or the seeded one.

use std::sync::Arc;

use antidiag_io::comparison::{Command, Comparison};
use antidiag_kernel::{MappedRead, Mapping, Placement, Rank, Role};
use pyo3::{IntoPyObjectExt, prelude::*};

use crate::{
    batches::{Batch, letters},
    errors::{Failure, Result},
    hit::{Hit, Mapped},
    sequence::Sequence,
    threads::Interrupt,
};

/// A read's rows, the primary one first.
type Rows = Vec<Hit>;

pub(crate) struct Reads {
    /// Its queries are the reads.
    batch: Batch,
    mates: Option<Vec<Arc<Sequence>>>,
}

impl Reads {
    pub(crate) fn new(
        mut batch: Batch,
        mates: Option<&Bound<PyAny>>,
        max_insert: Option<usize>,
    ) -> Result<Self> {
        if batch.comparison.command != Command::Map || batch.comparison.top != Some(1) {
            return Err(Failure::value(
                "map() needs Aligner('map'), and gives one place for each read",
            ));
        }
        let Some(mates) = mates else {
            return Ok(Self { batch, mates: None });
        };
        batch.comparison.max_insert = max_insert;
        let mates = batch
            .engine
            .settle_all(Sequence::list(mates)?, Role::Query)?;
        Ok(Self {
            batch,
            mates: Some(mates),
        })
    }

    /// A list of what `shape` makes of each read's rows. With mates, it has a tuple for each pair.
    pub(crate) fn map<'py, T: IntoPyObject<'py>>(
        self,
        py: Python<'py>,
        shape: impl Fn(Rows) -> T,
    ) -> PyResult<Py<PyAny>> {
        let has_mates = self.mates.is_some();
        let workers = self.batch.engine.options.workers;
        let all = workers.run(py, move |interrupt| self.rows(interrupt))?;
        let mut shaped = all.into_iter().map(shape);
        if !has_mates {
            return Vec::from_iter(shaped).into_py_any(py);
        }
        let pairs = std::iter::from_fn(|| shaped.next().zip(shaped.next()));
        Vec::from_iter(pairs).into_py_any(py)
    }

    /// Each read's rows, and after them those of its mate.
    fn rows(&self, interrupt: &Interrupt) -> Result<Vec<Rows>> {
        let comparison = &self.batch.comparison;
        let progress = |_| interrupt.stop_if_set();
        let batch = comparison
            .batch(&self.batch.engine.aligner)
            .on_progress(&progress);
        let reads = letters(&self.batch.queries);
        let reference = &self.batch.targets.targets;
        let max_insert = comparison.max_insert.unwrap_or(Comparison::MAP_MAX_INSERT);
        Ok(match (comparison.seeded, &self.mates) {
            (None, None) => self.each(batch.map(&reads, reference)?, Self::exact),
            (None, Some(mates)) => {
                let pairs = batch.map_mates(&reads, &letters(mates), reference, max_insert)?;
                self.each(pairs.into_iter().flatten(), Self::exact)
            }
            (Some(seeded), Some(mates)) => {
                let mapper = seeded.mapper(batch);
                let mates = letters(mates);
                let inserts = comparison.learn_inserts(&mapper, [&reads, &mates], reference)?;
                let pairs = mapper.map_mates(&reads, &mates, reference, inserts)?;
                self.each(pairs.into_iter().flatten(), Self::seeded)
            }
            (Some(seeded), None) => {
                self.each(seeded.mapper(batch).map(&reads, reference)?, Self::seeded)
            }
        })
    }

    /// `results` has each read's, and after it that of its mate.
    fn each<T>(
        &self,
        results: impl IntoIterator<Item = T>,
        rows: impl Fn(&Self, &Arc<Sequence>, T) -> Rows,
    ) -> Vec<Rows> {
        let with_mate = |(number, read)| {
            let mate = self.mates.as_ref().and_then(|mates| mates.get(number));
            std::iter::once(read).chain(mate)
        };
        let reads = self.batch.queries.iter().enumerate().flat_map(with_mate);
        reads
            .zip(results)
            .map(|(read, result)| rows(self, read, result))
            .collect()
    }

    fn exact(&self, read: &Arc<Sequence>, mapping: Mapping) -> Rows {
        let mapped = Mapped {
            quality: mapping.quality,
            proper_pair: mapping.proper_pair,
            rank: Rank::Primary,
            proved: None,
        };
        let row = |hit| self.row(read, hit, mapped);
        mapping.hits.into_iter().map(row).collect()
    }

    fn seeded(&self, read: &Arc<Sequence>, mapped_read: MappedRead) -> Rows {
        let row = |placement: Placement| {
            let mapped = Mapped {
                quality: placement.quality,
                proper_pair: mapped_read.proper_pair,
                rank: placement.rank,
                proved: Some(placement.proved),
            };
            self.row(read, placement.hit, mapped)
        };
        mapped_read.rows.into_iter().map(row).collect()
    }

    fn row(&self, read: &Arc<Sequence>, hit: antidiag_kernel::Hit, mapped: Mapped) -> Hit {
        let mut row = self.batch.hit(read, hit, true);
        row.found.mapped = Some(mapped);
        row
    }
}
