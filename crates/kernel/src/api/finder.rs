use antidiag_scoring::{Alphabet, Ambiguity, Score, Scoring};

use super::aligner::Aligner;
use crate::{
    explanation::{Explanation, Ledger},
    letters::all_canonical,
    planner::{find::Occurrence, settings::Planner},
    route::Policy,
    simd::Simd,
    values::{
        error::{Error, Role},
        hit::Hit,
        mode::{FreeEnds, Mode},
        report::Report,
        strands::{Stranded, Strands},
    },
};

/// Finds approximate occurrences of patterns in texts, by edit distance, on every core.
///
/// ```
/// use antidiag_kernel::{Alphabet, Finder};
///
/// let finder = Finder::builder(Alphabet::Dna).max_distance(1).build()?;
/// let hits = finder.find(&["GATTACA"], &["CCGATCACAGGGTGTAATCC"])?;
/// let found: Vec<_> = hits.iter().flat_map(|hit| &hit.alignment).map(|a| (a.target_range(), -a.score())).collect();
/// assert_eq!(found, [(2..9, 1.into()), (12..19, 0.into())]);
/// # Ok::<(), antidiag_kernel::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Finder {
    /// For scanning texts, and for tracing back from an end.
    planner: Planner,
    settings: FinderBuilder,
}

/// The settings of a [`Finder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct FinderBuilder {
    alphabet: Alphabet,
    ambiguity: Ambiguity,
    max_distance: Option<usize>,
    report: Option<Report>,
    strands: Strands,
    simd: Simd,
    max_memory: Option<usize>,
    traceback: bool,
    policy: Policy,
    ledger: Ledger,
}

impl FinderBuilder {
    /// Lists only occurrences within this many edits.
    pub fn max_distance(self, edits: usize) -> Self {
        Self { max_distance: Some(edits), ..self }
    }

    /// What to list. The default is [`Report::Sites`] with a maximum distance, and [`Report::Best`] without.
    pub fn report(self, report: Report) -> Self {
        Self { report: Some(report), ..self }
    }

    /// The strands of each pattern to look for. The default is both for DNA.
    pub fn strands(self, strands: Strands) -> Self {
        Self { strands, ..self }
    }

    /// How IUPAC codes compare; [`Ambiguity::Iupac`] is for degenerate primers.
    pub fn ambiguity(self, ambiguity: Ambiguity) -> Self {
        Self { ambiguity, ..self }
    }

    /// Chooses the instruction set.
    pub fn simd(self, simd: Simd) -> Self {
        Self { simd, ..self }
    }

    /// As [`AlignerBuilder::max_memory`](crate::AlignerBuilder::max_memory).
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { max_memory: Some(bytes), ..self }
    }

    /// Skips the alignments, and with them the positions.
    pub fn score_only(self) -> Self {
        Self { traceback: false, ..self }
    }

    /// As [`AlignerBuilder::explain`](crate::AlignerBuilder::explain).
    pub fn explain(self, explanation: &Explanation) -> Self {
        Self { ledger: Ledger::writing_to(explanation), ..self }
    }

    /// For tests and benchmarks; no part of the stable interface.
    #[doc(hidden)]
    pub fn policy(self, policy: Policy) -> Self {
        Self { policy, ..self }
    }

    /// The finder.
    ///
    /// # Errors
    /// If the ambiguity rule or the strands do not suit the alphabet, or this CPU lacks the instruction set.
    pub fn build(self) -> Result<Finder, Error> {
        let scoring = Scoring::edit(self.alphabet).into_builder().ambiguity(self.ambiguity).build()?;
        let mut planner =
            Aligner::builder(Mode::Semiglobal(FreeEnds::TARGET_START), scoring).simd(self.simd).build()?.planner;
        planner.max_memory = self.max_memory.unwrap_or(planner.max_memory);
        (planner.policy, planner.ledger) = (self.policy, self.ledger.clone());
        self.strands.check(self.alphabet)?;
        Ok(Finder { planner, settings: self })
    }
}

impl Finder {
    /// Starts a finder for sequences in this alphabet.
    pub fn builder(alphabet: Alphabet) -> FinderBuilder {
        FinderBuilder {
            alphabet,
            ambiguity: Ambiguity::Literal,
            max_distance: None,
            report: None,
            strands: if alphabet == Alphabet::Dna { Strands::Both } else { Strands::Forward },
            simd: Simd::Auto,
            max_memory: None,
            traceback: true,
            policy: Policy::default(),
            ledger: Ledger::default(),
        }
    }

    /// Every pattern's occurrences in every text, by text, then pattern, then end, then strand. A hit's score is minus
    /// its distance.
    ///
    /// # Errors
    /// As [`Aligner::align`].
    pub fn find(&self, patterns: &[impl AsRef<[u8]>], texts: &[impl AsRef<[u8]>]) -> Result<Vec<Hit>, Error> {
        let settings = &self.settings;
        let patterns = all_canonical(settings.alphabet, patterns, Role::Query)?;
        let texts = all_canonical(settings.alphabet, texts, Role::Target)?;
        for (index, pattern) in patterns.iter().enumerate() {
            self.planner.check_memory([index, 0], pattern.len(), 2 * pattern.len(), true)?;
        }
        let patterns = &Stranded::new(patterns, settings.strands);
        let on_strand = |&strand| (0..patterns.len()).map(move |pattern| patterns.get(pattern, strand));
        let stranded: Vec<&[u8]> = settings.strands.list().iter().flat_map(on_strand).collect();
        let texts: Vec<&[u8]> = texts.iter().map(|text| &**text).collect();
        let report =
            settings.report.unwrap_or(if settings.max_distance.is_some() { Report::Sites } else { Report::Best });
        let mut found = self.planner.find(&stranded, patterns.len(), &texts, settings.max_distance, report);
        found.sort_unstable_by_key(|found| (found.text, found.pattern % patterns.len(), found.end, found.pattern));
        let mut alignments =
            settings.traceback.then(|| self.planner.trace_occurrences(&stranded, &texts, &found).into_iter());
        let hit = |found: &Occurrence| {
            let strand = settings.strands.list()[found.pattern / patterns.len()];
            let alignment = alignments.as_mut().and_then(Iterator::next).map(|alignment| alignment.on_strand(strand));
            let score = Score::from_hundredths(-100 * found.distance as i64);
            Hit { query: found.pattern % patterns.len(), target: found.text, strand, score, alignment }
        };
        Ok(found.iter().map(hit).collect())
    }
}
