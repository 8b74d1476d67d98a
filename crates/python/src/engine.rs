//! An aligner's options, settled for the kind of letters that a call brings.

use std::sync::{
    Arc, OnceLock,
    atomic::{AtomicUsize, Ordering},
};

use antidiag_io::{
    comparison::Comparison,
    input::{self, Head, Letters},
};
use antidiag_kernel::{Alphabet, Role, Scoring};
use antidiag_scoring::bases::is_base;
use pyo3::{prelude::*, types::PyDict};

use crate::{errors::Result, options::Options, sequence::Sequence};

/// How the two sides of a call are read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    Dna,
    Protein,
    Text,
    TranslatedQueries,
    TranslatedTargets,
}

impl Reading {
    pub(crate) const ALL: [Self; 5] = [
        Self::Dna,
        Self::Protein,
        Self::Text,
        Self::TranslatedQueries,
        Self::TranslatedTargets,
    ];

    fn of(alphabet: Alphabet) -> Self {
        match alphabet {
            Alphabet::Dna => Self::Dna,
            Alphabet::Protein => Self::Protein,
            _ => Self::Text,
        }
    }

    fn alphabet(self, side: Role) -> Alphabet {
        match (self, side) {
            (Self::Dna, _)
            | (Self::TranslatedQueries, Role::Query)
            | (Self::TranslatedTargets, Role::Target) => Alphabet::Dna,
            (Self::Text, _) => Alphabet::Text,
            _ => Alphabet::Protein,
        }
    }
}

/// What an aligner was made from, so that it and its hits can be pickled.
pub(crate) struct Recipe {
    pub(crate) mode: &'static str,
    pub(crate) keywords: Py<PyDict>,
}

pub(crate) struct Engine {
    pub(crate) recipe: Arc<Recipe>,
    pub(crate) options: Options,
    pub(crate) reading: Reading,
    pub(crate) aligner: antidiag_kernel::Aligner,
    /// The calls so far whose results have been looked at.
    looks: AtomicUsize,
}

impl Engine {
    fn new(recipe: Arc<Recipe>, mut options: Options, reading: Reading) -> Result<Self> {
        let (translated, scored) = match reading {
            Reading::TranslatedTargets => (Role::Target, Role::Query),
            _ => (Role::Query, Role::Target),
        };
        if let Some(translation) = &mut options.comparison.translation {
            translation.side = translated;
        }
        let scoring = options
            .scoring
            .build(&options.comparison, reading.alphabet(scored))?;
        let mut builder = options.comparison.aligner(&scoring).simd(options.simd);
        if let Some(bytes) = options.max_memory {
            builder = builder.max_memory(bytes);
        }
        Ok(Self {
            recipe,
            options,
            reading,
            aligner: builder.build()?,
            looks: AtomicUsize::new(0),
        })
    }

    /// Whether this call's results are looked at for a reversed or rotated query. As in the program only the first
    /// few are, so that a loop stays fast.
    #[inline]
    pub(crate) fn takes_a_look(&self) -> bool {
        const FIRST_CALLS: usize = 16;
        self.looks.load(Ordering::Relaxed) < FIRST_CALLS
            && self.looks.fetch_add(1, Ordering::Relaxed) < FIRST_CALLS
    }

    pub(crate) fn comparison(&self) -> &Comparison {
        &self.options.comparison
    }

    pub(crate) fn scoring(&self) -> &Scoring {
        self.aligner.scoring()
    }

    #[inline]
    pub(crate) fn settle(
        &self,
        sequence: Sequence,
        side: Role,
        index: usize,
    ) -> Result<Arc<Sequence>> {
        let letters = Letters {
            alphabet: self.reading.alphabet(side),
            guessed: self.options.alphabet.is_none(),
        };
        sequence.settled(letters, side, index)
    }

    pub(crate) fn settle_all(
        &self,
        sequences: Vec<Sequence>,
        side: Role,
    ) -> Result<Vec<Arc<Sequence>>> {
        sequences
            .into_iter()
            .enumerate()
            .map(|(index, sequence)| self.settle(sequence, side, index))
            .collect()
    }
}

/// One engine for each reading, made when it is first needed.
pub(crate) struct Engines {
    pub(crate) recipe: Arc<Recipe>,
    pub(crate) options: Options,
    made: [OnceLock<Arc<Engine>>; Reading::ALL.len()],
}

impl Engines {
    /// Refuses a scoring at once where the alphabet is known.
    pub(crate) fn new(recipe: Recipe, options: Options) -> Result<Self> {
        let engines = Self {
            recipe: recipe.into(),
            options,
            made: Default::default(),
        };
        if engines.options.comparison.translation.is_some() {
            engines.get(Reading::TranslatedQueries)?;
        } else if let Some(alphabet) = engines.options.alphabet {
            engines.get(Reading::of(alphabet))?;
        }
        Ok(engines)
    }

    pub(crate) fn get(&self, reading: Reading) -> Result<&Arc<Engine>> {
        let cell = &self.made[reading as usize];
        if let Some(engine) = cell.get() {
            return Ok(engine);
        }
        let engine = Engine::new(self.recipe.clone(), self.options.clone(), reading)?;
        Ok(cell.get_or_init(|| Arc::new(engine)))
    }

    /// Guesses as the program does. There is no query while targets are prepared.
    #[inline]
    pub(crate) fn fitting(
        &self,
        queries: &[Sequence],
        targets: &[Sequence],
    ) -> Result<&Arc<Engine>> {
        let reading = match (self.options.comparison.translation, self.options.alphabet) {
            (None, Some(alphabet)) => Reading::of(alphabet),
            (None, None) if is_plain(queries) && is_plain(targets) => Reading::Dna,
            _ => self.guess(queries, targets)?,
        };
        self.get(reading)
    }

    fn guess(&self, queries: &[Sequence], targets: &[Sequence]) -> Result<Reading> {
        const SAMPLE_SEQUENCES: usize = 100;
        const SAMPLE_LETTERS: usize = 10_000;
        let [of_queries, of_targets] =
            [queries, targets].map(|side| Head::of(side.iter().map(|it| &**it)));
        let heads = [("the query", &of_queries), ("the target", &of_targets)];
        if self.options.comparison.translation.is_some() {
            let dna_queries = input::translated_side(heads)? == Role::Query;
            return Ok(if dna_queries {
                Reading::TranslatedQueries
            } else {
                Reading::TranslatedTargets
            });
        }
        let sample = [queries, targets]
            .into_iter()
            .flat_map(|side| side.iter().take(SAMPLE_SEQUENCES));
        let starts =
            Vec::from_iter(sample.map(|letters| &letters[..letters.len().min(SAMPLE_LETTERS)]));
        // A stray sign in a sequence is an error to report. Only a search for patterns takes it for text.
        let of_words =
            self.options.comparison.command.is_find() && input::literals_are_text(&starts, true);
        Ok(if of_words && !of_targets.is_dna() {
            Reading::Text
        } else {
            Reading::of(input::guess(&heads)?)
        })
    }
}

/// Whether a side is one sequence of plain bases. The test does not branch, so that the compiler vectorises it.
#[inline]
fn is_plain(side: &[Sequence]) -> bool {
    let [only] = side else {
        return false;
    };
    only.iter().fold(true, |all, &letter| all & is_base(letter))
}

impl Recipe {
    /// A new Python object with the same settings.
    pub(crate) fn aligner<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        py.import("antidiag")?
            .getattr("Aligner")?
            .call((self.mode,), Some(self.keywords.bind(py)))
    }
}
