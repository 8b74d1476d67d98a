//! Reads against a reference, by the exact mapper or the seeded one.

use std::{io::Write, path::PathBuf, sync::Arc};

use antidiag_io::{
    Error,
    comparison::{Command, Comparison},
    input::{Record, template_name},
    output::{
        CigarStyle, Context, Dictionary, Entry, EntrySink, Format, Label, ReadRows, ReportWriter,
        Style, Survey,
    },
};
use antidiag_kernel::{MappedRead, Mapping, Placement, Rank, Role, Score};
use pyo3::{IntoPyObjectExt, prelude::*};

use crate::{
    batches::{Batch, letters},
    errors::{Failure, Result},
    files,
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
    /// A file that gets the rows too.
    output: Option<(PathBuf, Style)>,
}

/// Each read's result, and after it that of its mate.
enum Results {
    Exact(Vec<Mapping>),
    Seeded(Vec<MappedRead>),
}

impl Reads {
    pub(crate) fn new(
        mut batch: Batch,
        mates: Option<&Bound<PyAny>>,
        max_insert: Option<usize>,
        output: Option<PathBuf>,
    ) -> Result<Self> {
        if batch.comparison.command != Command::Map || batch.comparison.top != Some(1) {
            return Err(Failure::value(
                "map() needs Aligner('map'), and gives one place for each read",
            ));
        }
        batch.comparison.max_insert = max_insert;
        let settled = |mates| batch.engine.settle_all(Sequence::list(mates)?, Role::Query);
        let with_style = |path: PathBuf| match Format::of_file(&path)
            .filter(|_| path.extension() != Some("gz".as_ref()))
        {
            Some(format @ (Format::Sam | Format::Bam)) => Ok((
                path,
                Style {
                    cigar: CigarStyle::M,
                    ..Style::of(format)
                },
            )),
            _ => Err(Failure::value(format!(
                "output: {} is not named .sam or .bam",
                path.display()
            ))),
        };
        Ok(Self {
            mates: mates.map(settled).transpose()?,
            output: output.map(with_style).transpose()?,
            batch,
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
        let results = self.results(interrupt)?;
        if let Some((path, style)) = &self.output {
            files::write_whole(path, |out| self.write(&results, style.clone(), out))?;
        }
        Ok(match results {
            Results::Exact(all) => self
                .reads()
                .zip(all)
                .map(|(read, it)| self.exact(read, it))
                .collect(),
            Results::Seeded(all) => self
                .reads()
                .zip(all)
                .map(|(read, it)| self.seeded(read, it))
                .collect(),
        })
    }

    fn results(&self, interrupt: &Interrupt) -> Result<Results> {
        let comparison = &self.batch.comparison;
        let progress = |_| interrupt.stop_if_set();
        let batch = comparison
            .batch(&self.batch.engine.aligner)
            .on_progress(&progress);
        let reads = letters(&self.batch.queries);
        let reference = &self.batch.targets.targets;
        let max_insert = comparison.max_insert.unwrap_or(Comparison::MAP_MAX_INSERT);
        Ok(
            match (comparison.seeded, self.mates.as_deref().map(letters)) {
                (None, None) => Results::Exact(batch.map(&reads, reference)?),
                (None, Some(mates)) => Results::Exact(
                    batch
                        .map_mates(&reads, &mates, reference, max_insert)?
                        .into_flattened(),
                ),
                (Some(seeded), None) => {
                    Results::Seeded(seeded.mapper(batch).map(&reads, reference)?)
                }
                (Some(seeded), Some(mates)) => {
                    let mapper = seeded.mapper(batch);
                    let inserts = comparison.learn_inserts(&mapper, [&reads, &mates], reference)?;
                    Results::Seeded(
                        mapper
                            .map_mates(&reads, &mates, reference, inserts)?
                            .into_flattened(),
                    )
                }
            },
        )
    }

    /// Each read, and after it its mate.
    fn reads(&self) -> impl Iterator<Item = &Arc<Sequence>> {
        let with_mate = |(number, read)| {
            let mate = self.mates.as_ref().and_then(|mates| mates.get(number));
            std::iter::once(read).chain(mate)
        };
        self.batch.queries.iter().enumerate().flat_map(with_mate)
    }

    fn write(
        &self,
        results: &Results,
        style: Style,
        out: &mut dyn Write,
    ) -> antidiag_io::Result<()> {
        let Batch {
            engine,
            comparison,
            targets,
            ..
        } = &self.batch;
        let names = targets.names();
        let target = |number: usize| Record {
            number: number as u64,
            ..targets.sequences[number].record(&names[number])
        };
        let survey = Survey::of(
            (0..names.len()).map(target),
            Dictionary::ByName,
            "the reference",
        )?;
        let context = Context::new(
            comparison.clone(),
            engine.scoring().clone(),
            style,
            survey.database,
        )?;
        let layout = context.layout(&survey, &Default::default(), true)?;
        let mut report = ReportWriter::new(layout, out, "antidiag.Aligner.map")?;
        let size = 1 + usize::from(self.mates.is_some());
        let mut text = Vec::new();
        for (number, fragment) in Vec::from_iter(self.reads()).chunks(size).enumerate() {
            let read_names = Vec::from_iter(
                fragment
                    .iter()
                    .map(|read| read.name(Role::Query, Some(number))),
            );
            if let [first, second] = &read_names[..]
                && template_name(first, second).is_none()
            {
                return Err(Error::Input(format!(
                    "'{first}' is not the mate of '{second}'; mates must share a name"
                )));
            }
            let mut rows = Vec::with_capacity(size);
            for (mate, name) in read_names.iter().enumerate() {
                let read = fragment[mate].record(name);
                rows.push(match results {
                    Results::Exact(all) => {
                        ReadRows::exact(read, &all[size * number + mate], target)
                    }
                    Results::Seeded(all) => {
                        ReadRows::seeded(read, &all[size * number + mate], target)
                    }
                });
            }
            text.clear();
            let flags = context.write_reads(&rows, &mut text);
            let label = Label {
                key: [number as u64, 0],
                score: Score::ZERO,
                flags,
                ranking: None,
            };
            report.push(Entry { label, text: &text })?;
        }
        report.finish().map(drop)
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
