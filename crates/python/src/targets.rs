//! Prepared targets, with the sequences that hits refer to.

use std::sync::Arc;

use antidiag_io::significance::Database;
use antidiag_kernel::Role;
use pyo3::{prelude::*, types::PyTuple};

use crate::{
    engine::{Engine, Reading},
    errors::Result,
    sequence::Sequence,
};

pub(crate) struct Prepared {
    pub(crate) engine: Arc<Engine>,
    pub(crate) sequences: Vec<Arc<Sequence>>,
    pub(crate) targets: antidiag_kernel::Targets<'static>,
    pub(crate) database: Database,
}

impl Prepared {
    pub(crate) fn new(engine: &Arc<Engine>, sequences: Vec<Sequence>) -> Result<Arc<Self>> {
        let sequences = engine.settle_all(sequences, Role::Target)?;
        let named = sequences
            .iter()
            .map(|sequence| (sequence.given_name(), &sequence[..]));
        let letters = engine.comparison().target_letters(named);
        let targets = engine
            .comparison()
            .prepare(engine.scoring().alphabet(), &letters)?
            .into_owned();
        let database = Database {
            letters: sequences.iter().map(|it| it.len() as u64).sum(),
            sequences: letters.len() as u64,
        };
        Ok(Arc::new(Self {
            engine: engine.clone(),
            sequences,
            targets,
            database,
        }))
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

/// Targets that are checked and indexed once, from `Aligner.prepare`. Threads can share them.
#[pyclass(frozen, module = "antidiag")]
pub(crate) struct Targets(pub(crate) Arc<Prepared>);

#[pymethods]
impl Targets {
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
