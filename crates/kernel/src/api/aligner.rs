use antidiag_scoring::{Score, Scoring};

use super::{batch::Batch, table::ScoreTable};
use crate::{
    explanation::{Explanation, Ledger},
    letters::{canonical, canonical_in_scratch},
    model::Model,
    route::Policy,
    simd::Simd,
    tasks::{
        memory::{check_memory, memory_needed},
        planner::Planner,
        regions::pieces_of,
        single::solve_alone,
        task::{Outcome, Task, Want},
    },
    values::{
        alignment::Alignment,
        error::{Error, MAX_LENGTH, Role},
        mode::Mode,
        strand::Strand,
    },
};

const DEFAULT_MEMORY: u64 = 4 << 30;

/// Aligns sequences under one mode and scoring. Build it once, and share it between threads.
///
/// Sequences are bytes or strings in the scoring's [`Alphabet`](crate::Alphabet). Work space belongs to the thread and is reused, so
/// after its first call a short pair allocates only its result.
///
/// ```
/// use antidiag_kernel::{Aligner, FreeEnds, Mode, Scoring};
///
/// let aligner = Aligner::builder(Mode::Semiglobal(FreeEnds::TARGET), Scoring::dna()).max_memory(64 << 20).build()?;
/// assert_eq!(aligner.score("gattaca", "CCGATTACATT")?, 14);
/// assert_eq!(aligner.align("gattaca", "CCGATTACATT")?.target_range(), 2..9);
/// # Ok::<(), antidiag_kernel::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Aligner {
    pub(crate) planner: Planner,
}

/// The settings of an [`Aligner`] beyond its mode and scoring.
#[derive(Clone, Debug)]
#[must_use]
pub struct AlignerBuilder {
    aligner: Aligner,
    simd: Simd,
}

impl AlignerBuilder {
    /// Allows only cells whose diagonal `j - i` lies in `min(0, n - m) - width ..= max(0, n - m) + width`, for query
    /// length m and target length n. The result is the exact optimum inside that band.
    pub fn band(mut self, width: usize) -> Self {
        self.aligner.planner.band = Some(width);
        self
    }

    /// Bounds the work space of one call, all its threads together. The default is 4 GiB, and a
    /// [`Mapper`](crate::Mapper)'s index then lies outside it.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.aligner.planner.max_memory = bytes;
        self.aligner.planner.bounds_index = true;
        self
    }

    /// Chooses the instruction set.
    pub fn simd(mut self, simd: Simd) -> Self {
        self.simd = simd;
        self
    }

    /// Adds the route of every pair that the aligner is given to `explanation`.
    pub fn explain(mut self, explanation: &Explanation) -> Self {
        self.aligner.planner.ledger = Ledger::writing_to(explanation);
        self
    }

    /// For tests and benchmarks; no part of the stable interface.
    #[doc(hidden)]
    pub fn policy(mut self, policy: Policy) -> Self {
        self.aligner.planner.policy = policy;
        self
    }

    /// The aligner.
    ///
    /// # Errors
    /// If this CPU lacks the instruction set.
    pub fn build(mut self) -> Result<Aligner, Error> {
        self.aligner.planner.isa = self.simd.resolve()?;
        Ok(self.aligner)
    }
}

impl Aligner {
    /// An aligner with no band, on the best instruction set that this CPU has.
    pub fn new(mode: Mode, scoring: Scoring) -> Self {
        let isa = Simd::Auto.resolve().ok().flatten();
        let max_memory = DEFAULT_MEMORY.try_into().unwrap_or(usize::MAX);
        let model = Box::new(Model::new(scoring));
        let policy = Policy::default();
        let ledger = Ledger::default();
        Self {
            planner: Planner {
                model,
                mode,
                band: None,
                isa,
                max_memory,
                bounds_index: false,
                policy,
                ledger,
            },
        }
    }

    /// Starts an aligner with further settings.
    pub fn builder(mode: Mode, scoring: Scoring) -> AlignerBuilder {
        AlignerBuilder {
            aligner: Self::new(mode, scoring),
            simd: Simd::Auto,
        }
    }

    /// Its mode.
    pub fn mode(&self) -> Mode {
        self.planner.mode
    }

    /// Its scoring.
    pub fn scoring(&self) -> &Scoring {
        &self.planner.model.scoring
    }

    /// The best score, without the alignment.
    ///
    /// # Errors
    /// If a sequence holds a foreign letter or is too long, or the pair does not fit the memory bound.
    pub fn score(&self, query: impl AsRef<[u8]>, target: impl AsRef<[u8]>) -> Result<Score, Error> {
        Ok(self.solve(query.as_ref(), target.as_ref(), Want::Score)?.0)
    }

    /// The best alignment.
    ///
    /// # Errors
    /// As [`score`](Self::score).
    pub fn align(
        &self,
        query: impl AsRef<[u8]>,
        target: impl AsRef<[u8]>,
    ) -> Result<Alignment, Error> {
        let (_, alignment) = self.solve(query.as_ref(), target.as_ref(), Want::Alignment)?;
        Ok(alignment.expect("an alignment was asked for"))
    }

    /// Starts a job of many pairs. It is several times faster than a loop, even on one core.
    pub fn batch(&self) -> Batch<'_> {
        Batch::new(&self.planner)
    }

    /// The whole filled table of a small pair, from which all its optimal alignments can be listed.
    ///
    /// # Errors
    /// As [`score`](Self::score), if the table exceeds [`ScoreTable::MAX_CELLS`], or for the reverse strand of
    /// anything but DNA.
    pub fn score_table(
        &self,
        query: impl AsRef<[u8]>,
        target: impl AsRef<[u8]>,
        strand: Strand,
    ) -> Result<ScoreTable<'_>, Error> {
        let alphabet = self.scoring().alphabet();
        let query = canonical(alphabet, query.as_ref(), Role::Query, 0)?;
        ScoreTable::new(
            &self.planner,
            &query,
            &canonical(alphabet, target.as_ref(), Role::Target, 0)?,
            strand,
        )
    }

    /// The least memory bound, in bytes, under which a pair of these lengths is aligned.
    pub fn memory_needed(&self, query_length: usize, target_length: usize) -> usize {
        memory_needed(
            &self.planner,
            query_length.min(MAX_LENGTH),
            target_length.min(MAX_LENGTH),
            true,
        )
    }

    fn solve(
        &self,
        query: &[u8],
        target: &[u8],
        want: Want,
    ) -> Result<(Score, Option<Alignment>), Error> {
        let alphabet = self.scoring().alphabet();
        let mut query_copy = None;
        let mut target_copy = None;
        let query = canonical_in_scratch(alphabet, query, Role::Query, &mut query_copy)?;
        let target = canonical_in_scratch(alphabet, target, Role::Target, &mut target_copy)?;
        check_memory(
            &self.planner,
            [0, 0],
            query.len(),
            target.len(),
            want == Want::Alignment,
        )?;
        if pieces_of(&self.planner, query.len(), target.len()).is_some() {
            let batch = if want == Want::Score {
                self.batch().score_only()
            } else {
                self.batch()
            };
            let hit = batch
                .paired(&[query], &[target])?
                .pop()
                .expect("without a threshold every pair is a hit");
            return Ok((hit.score, hit.alignment));
        }
        let solved = solve_alone(
            &self.planner,
            &Task::new(query, target),
            want,
            self.planner.max_memory,
        );
        self.planner.ledger.count([(solved.route, 1)]);
        match solved.outcome {
            Outcome::Scored(end) => Ok((self.planner.model.to_score(end.score), None)),
            Outcome::Aligned(alignment) => Ok((alignment.score, Some(alignment))),
            _ => unreachable!("without a floor every pair has a score"),
        }
    }
}
