//! Prepared targets, with the sequences that hits refer to.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use antidiag_io::significance::Database;
use antidiag_kernel::{IndexFile, Role};
use pyo3::{prelude::*, types::PyTuple};

use crate::{
    engine::{Engine, Reading},
    errors::Result,
    files,
    sequence::Sequence,
    threads::Interrupt,
};

pub(crate) struct Prepared {
    pub(crate) engine: Arc<Engine>,
    pub(crate) sequences: Vec<Arc<Sequence>>,
    pub(crate) targets: antidiag_kernel::Targets<'static>,
    pub(crate) database: Database,
    /// If they were loaded from a saved index.
    path: Option<PathBuf>,
}

impl Prepared {
    pub(crate) fn new(engine: &Arc<Engine>, sequences: Vec<Sequence>) -> Result<Arc<Self>> {
        Self::of(engine, engine.settle_all(sequences, Role::Target)?, None)
    }

    /// The engine must read its targets in the file's alphabet.
    pub(crate) fn load(engine: &Arc<Engine>, file: &IndexFile, path: PathBuf) -> Result<Arc<Self>> {
        if engine.comparison().seeded.is_none() {
            file.check().map_err(|error| files::failure(&path, error))?;
        }
        let sequences = (0..file.len()).map(|number| Arc::new(Sequence::saved(file, number)));
        Self::of(engine, sequences.collect(), Some((file, path)))
    }

    fn of(
        engine: &Arc<Engine>,
        sequences: Vec<Arc<Sequence>>,
        saved: Option<(&IndexFile, PathBuf)>,
    ) -> Result<Arc<Self>> {
        let comparison = engine.comparison();
        let (file, path) = saved.unzip();
        let named = sequences
            .iter()
            .map(|sequence| (sequence.given_name(), &sequence[..]));
        let letters = comparison.target_letters(named);
        let targets = match file.and_then(|file| comparison.prepare_saved(file, &letters)) {
            Some(targets) => targets?,
            None => comparison
                .prepare(engine.scoring().alphabet(), &letters)?
                .into_owned(),
        };
        let database = Database {
            letters: sequences.iter().map(|it| it.len() as u64).sum(),
            sequences: sequences.len() as u64,
        };
        Ok(Arc::new(Self {
            engine: engine.clone(),
            sequences,
            targets,
            database,
            path,
        }))
    }

    /// Each one's own, or else one such as `target3`.
    pub(crate) fn names(&self) -> Vec<String> {
        let name =
            |(number, sequence): (usize, &Arc<Sequence>)| sequence.name(Role::Target, Some(number));
        self.sequences.iter().enumerate().map(name).collect()
    }

    fn save(&self, path: &Path, interrupt: &Interrupt) -> Result<()> {
        let letters = Vec::from_iter(self.sequences.iter().map(|sequence| &sequence[..]));
        let is_as_given = |(number, letters): (usize, &&[u8])| {
            self.targets.get(number).map(<[u8]>::len) == Some(letters.len())
        };
        let afresh;
        let targets =
            if !self.engine.comparison().circular && letters.iter().enumerate().all(is_as_given) {
                &self.targets
            } else {
                afresh = antidiag_kernel::Targets::new(self.targets.alphabet(), &letters)?;
                &afresh
            };
        let names = self.names();
        let records = self
            .sequences
            .iter()
            .zip(&names)
            .map(|(sequence, name)| sequence.record(name));
        let headers = Vec::from_iter(records.map(|record| [record.name, record.description]));
        files::write_whole(path, |out| {
            Ok(IndexFile::write(out, targets, &headers, &|_| {
                interrupt.stop_if_set()
            })?)
        })
    }

    /// Whether another engine would have prepared them the same way.
    pub(crate) fn suit(&self, other: &Engine) -> bool {
        let way = |engine: &Engine| {
            (
                engine.reading,
                engine.comparison().circular,
                engine.comparison().seeded.is_some(),
                engine.comparison().translation,
            )
        };
        way(&self.engine) == way(other)
    }

    pub(crate) fn reading(&self) -> Reading {
        self.engine.reading
    }
}

/// Targets that are checked and indexed once, from `Aligner.prepare` or `Aligner.load`. Threads can share them.
#[pyclass(frozen, module = "antidiag")]
pub(crate) struct Targets(pub(crate) Arc<Prepared>);

#[pymethods]
impl Targets {
    /// Writes the file of `antidiag index`, which `Aligner.load` and every command can open.
    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let prepared = self.0.clone();
        self.0
            .engine
            .options
            .workers
            .run(py, move |interrupt| prepared.save(&path, interrupt))
    }

    fn __len__(&self) -> usize {
        self.0.sequences.len()
    }

    fn __repr__(&self) -> String {
        format!(
            "<Targets: {} sequences, {} letters>",
            self.0.database.sequences, self.0.database.letters
        )
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        if let Some(path) = &self.0.path {
            return (self.0.engine.recipe.aligner(py)?.getattr("load")?, (path,)).into_pyobject(py);
        }
        let sequences = self
            .0
            .sequences
            .iter()
            .map(|sequence| sequence.to_python(py))
            .collect::<PyResult<Vec<_>>>()?;
        (
            self.0.engine.recipe.aligner(py)?.getattr("prepare")?,
            (sequences,),
        )
            .into_pyobject(py)
    }
}
