use std::{fmt, ops::Range};

use antidiag_scoring::{Alphabet, GeneticCode, Score};

use super::refusals;
use crate::{
    batch::{inputs::Inputs, pipeline::Pipeline, propose::Search, selection::Selection},
    letters::all_canonical,
    reference::targets::Targets,
    search::run_seeded,
    tasks::planner::Planner,
    values::{
        error::{Error, Role},
        hit::Hit,
        identity::Identity,
        reads::Effort,
        share::Share,
        strands::{Stranded, Strands},
    },
};

/// Many pairs at once, on every core. Each pair gets the result that it would get alone.
///
/// ```
/// use antidiag_kernel::{Aligner, Mode, Scoring, Strand, Strands};
///
/// let aligner = Aligner::new(Mode::Local, Scoring::dna());
/// let hits = aligner.batch().strands(Strands::Both).top(1).search(&["GATTACA"], &["CCCCGG", "TTGTAATCC"])?;
/// assert_eq!((hits[0].target, hits[0].strand, hits[0].score), (1, Strand::Reverse, 14.into()));
/// # Ok::<(), antidiag_kernel::Error>(())
/// ```
///
/// # Errors
/// Its methods fail as [`Aligner::align`](crate::Aligner::align) does, for the first pair at fault; if the reverse
/// strand of anything but DNA is asked for; if a share is not between 0 and 1; and if several hits, circles or
/// translation do not suit the aligner.
#[derive(Clone, Copy)]
#[must_use]
pub struct Batch<'a> {
    pub(super) planner: &'a Planner,
    pub(super) selection: Selection,
    /// `None` until they are chosen.
    pub(super) strands: Option<Strands>,
    /// If the queries are DNA that is to be read as protein.
    pub(super) code: Option<GeneticCode>,
    /// If seeds choose what is aligned.
    pub(super) effort: Option<Effort>,
    hopeless_below: &'a [Score],
    /// The first share that was out of range.
    pub(super) bad_share: Option<f64>,
    pub(super) progress: Option<&'a (dyn Fn(u64) + Sync)>,
}

impl<'a> Batch<'a> {
    pub(crate) fn new(planner: &'a Planner) -> Self {
        Self {
            planner,
            selection: Selection::default(),
            strands: None,
            code: None,
            effort: None,
            hopeless_below: &[],
            bad_share: None,
            progress: None,
        }
    }

    /// The strands to try; by default the forward one, and in a translated search both.
    pub fn strands(self, strands: Strands) -> Self {
        Self {
            strands: Some(strands),
            ..self
        }
    }

    /// Gives up to `count` local alignments of each pair that score above 0, best first. Each is the best one, on any
    /// chosen strand, that is disjoint from every earlier one in the query or in the target. The filters and
    /// [`top`](Self::top) then treat each as a hit of its own.
    ///
    /// ```
    /// use antidiag_kernel::{Aligner, Mode, Scoring};
    ///
    /// let aligner = Aligner::new(Mode::Local, Scoring::dna());
    /// let hits = aligner.batch().hits(5).min_score(12).search(&["GATTACA"], &["GATTACCGGGGATTACA"])?;
    /// let places: Vec<_> = hits.iter().flat_map(|hit| &hit.alignment).map(|it| it.target_range()).collect();
    /// assert_eq!(places, [10..17, 0..6]);
    /// # Ok::<(), antidiag_kernel::Error>(())
    /// ```
    pub fn hits(mut self, count: usize) -> Self {
        self.selection.hits = Some(count);
        self
    }

    /// Takes the queries as DNA and reads them in six frames, for a local aligner of protein, as blastx does. Each
    /// pair gets its best frame. Positions and lengths count the DNA's bases as given, the CIGAR counts residues, and
    /// the strand is the DNA's. For DNA targets there is [`Targets::translated`].
    ///
    /// ```
    /// use antidiag_kernel::{Aligner, Mode, Scoring, scoring::GeneticCode};
    ///
    /// let aligner = Aligner::new(Mode::Local, Scoring::protein());
    /// let hits = aligner.batch().translate(GeneticCode::default()).search(&["CATGTGGCACTGT"], &["MWHC"])?;
    /// assert_eq!((hits[0].frame, hits[0].alignment.as_ref().map(|it| it.query_range())), (Some(2), Some(1..13)));
    /// # Ok::<(), antidiag_kernel::Error>(())
    /// ```
    pub fn translate(self, code: GeneticCode) -> Self {
        Self {
            code: Some(code),
            ..self
        }
    }

    /// Aligns only what seeds speak for, as BLAST does, so hits may be missing. More effort misses fewer, and
    /// [`Effort::Full`] none. Two proteins get their optimum. DNA, translated or not, gets the best alignment at each
    /// place. With a [`top`](Self::top), each query's hits come best first. The aligner must be local, and the targets no circles.
    ///
    /// ```
    /// use antidiag_kernel::{Aligner, Effort, Mode, Scoring};
    ///
    /// let gene = "GATCGGAAGAGCACACTGTCTCTTATACACAT";
    /// let genome = format!("{gene}{}{gene}", "C".repeat(300));
    /// let aligner = Aligner::new(Mode::Local, Scoring::dna());
    /// let hits = aligner.batch().seeded(Effort::default()).min_score(50).search(&[gene], &[genome])?;
    /// let places: Vec<_> = hits.iter().flat_map(|hit| &hit.alignment).map(|it| it.target_range()).collect();
    /// assert_eq!(places, [0..32, 332..364]);
    /// # Ok::<(), antidiag_kernel::Error>(())
    /// ```
    pub fn seeded(self, effort: Effort) -> Self {
        Self {
            effort: Some(effort),
            ..self
        }
    }

    /// Keeps each query's best `count` hits, best first, with ties in the order of the pairs. It ranks what the
    /// filters have left.
    pub fn top(mut self, count: usize) -> Self {
        self.selection.top = Some(count);
        self
    }

    /// Drops hits that score less. Work on a pair stops as soon as it cannot reach this score.
    pub fn min_score(mut self, score: impl Into<Score>) -> Self {
        self.selection.min_score = Some(score.into().hundredths());
        self
    }

    /// For each query, a score below which the caller drops its hits, so that work on them may stop early. It is no
    /// part of the stable interface.
    #[doc(hidden)]
    pub fn hopeless_below(self, scores: &'a [Score]) -> Self {
        Self {
            hopeless_below: scores,
            ..self
        }
    }

    /// Drops hits that score less than this share, from 0 to 1, of their query's perfect score: its length times the
    /// match score, or with a matrix its score against itself.
    pub fn min_fraction(mut self, share: f64) -> Self {
        self.selection.min_fraction = self.checked(share);
        self
    }

    /// Drops hits whose optimal alignment has a lower [identity](crate::Alignment::identity), from 0 to 1.
    pub fn min_identity(mut self, share: f64) -> Self {
        self.selection.min_identity = self.checked(share);
        self
    }

    /// The kind of identity that [`min_identity`](Self::min_identity) limits.
    pub fn identity(mut self, kind: Identity) -> Self {
        self.selection.identity = kind;
        self
    }

    /// Drops hits whose optimal alignment covers less than this share, from 0 to 1, of the query.
    pub fn min_coverage(mut self, share: f64) -> Self {
        self.selection.min_coverage = self.checked(share);
        self
    }

    fn checked(&mut self, share: f64) -> Option<Share> {
        let checked = Share::new(share);
        self.bad_share = self.bad_share.or(checked.is_none().then_some(share));
        checked
    }

    /// Skips the alignments.
    pub fn score_only(mut self) -> Self {
        self.selection.score_only = true;
        self
    }

    /// Reports work as it is done, from any thread, as a number of cells. The numbers add up to about the sum of
    /// query length times target length over all pairs and strands.
    pub fn on_progress(self, report: &'a (dyn Fn(u64) + Sync)) -> Self {
        Self {
            progress: Some(report),
            ..self
        }
    }

    /// Every query against every target, in query order and then target order.
    pub fn search(
        &self,
        queries: &[impl AsRef<[u8]>],
        targets: &[impl AsRef<[u8]>],
    ) -> Result<Vec<Hit>, Error> {
        self.collect(
            queries,
            targets,
            (0..queries.len()).map(|query| (query, 0..targets.len())),
        )
    }

    /// The same, against prepared targets.
    pub fn search_in(
        &self,
        queries: &[impl AsRef<[u8]>],
        targets: &Targets,
    ) -> Result<Vec<Hit>, Error> {
        let searches = (0..queries.len()).map(|query| (query, 0..targets.len()));
        let mut all = Vec::new();
        self.stream(queries, targets, searches, |hits| append(&mut all, hits))?;
        Ok(all)
    }

    /// The i-th query against the i-th target. The lists must be equally long.
    pub fn paired(
        &self,
        queries: &[impl AsRef<[u8]>],
        targets: &[impl AsRef<[u8]>],
    ) -> Result<Vec<Hit>, Error> {
        refusals::check_counts([(queries.len(), "queries"), (targets.len(), "targets")])?;
        self.pairs(
            queries,
            targets,
            (0..queries.len()).map(|index| (index, index)),
        )
    }

    /// Each sequence against each later one; with [`top`](Self::top), against all the others.
    pub fn all_against_all(&self, sequences: &[impl AsRef<[u8]>]) -> Result<Vec<Hit>, Error> {
        let earlier = |query: usize| {
            if self.selection.top.is_some() {
                0..query
            } else {
                0..0
            }
        };
        let others = |query: usize| [(query, earlier(query)), (query, query + 1..sequences.len())];
        self.collect(sequences, sequences, (0..sequences.len()).flat_map(others))
    }

    /// Any pairs, as (query index, target index). [`top`](Self::top) ranks each run of pairs that have the same query.
    pub fn pairs(
        &self,
        queries: &[impl AsRef<[u8]>],
        targets: &[impl AsRef<[u8]>],
        pairs: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Vec<Hit>, Error> {
        let one = |target: usize| target.min(usize::MAX - 1)..target.saturating_add(1);
        self.collect(
            queries,
            targets,
            pairs
                .into_iter()
                .map(|(query, target)| (query, one(target))),
        )
    }

    /// The general form: each of `searches` is a query's index and a range of the targets, and [`top`](Self::top) ranks
    /// each run of them that have the same query. `receive` gets the hits in order, some at a time, so that they need
    /// not all be in memory. Its first error ends the batch.
    pub fn stream<E: From<Error>>(
        &self,
        queries: &[impl AsRef<[u8]>],
        targets: &Targets,
        searches: impl IntoIterator<Item = (usize, Range<usize>)>,
        mut receive: impl FnMut(Vec<Hit>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut searches = searches
            .into_iter()
            .map(|(query, targets)| Search { query, targets });
        self.run(
            &self.stranded(queries, targets)?,
            targets,
            &mut searches,
            &mut receive,
        )
    }

    fn run<E: From<Error>>(
        &self,
        queries: &Stranded,
        targets: &Targets,
        searches: &mut dyn Iterator<Item = Search>,
        receive: &mut dyn FnMut(Vec<Hit>) -> Result<(), E>,
    ) -> Result<(), E> {
        let pipeline = self.pipeline(queries, targets)?;
        match self.effort {
            None => pipeline.run_any(searches, receive),
            Some(effort) => run_seeded(pipeline, effort, searches, receive),
        }
    }

    pub(super) fn alphabet(&self) -> Alphabet {
        self.planner.model.scoring.alphabet()
    }

    pub(super) fn stranded<'q>(
        &self,
        queries: &'q [impl AsRef<[u8]>],
        targets: &Targets,
    ) -> Result<Stranded<'q>, Error> {
        if let Some(code) = self.code {
            return Ok(Stranded::translated(
                all_canonical(Alphabet::Dna, queries, Role::Query)?,
                code,
            ));
        }
        // The strands of a translated search are the DNA's.
        let strands = self
            .strands
            .filter(|_| targets.frames.is_none())
            .unwrap_or_default();
        strands.check(self.alphabet())?;
        Ok(Stranded::new(
            all_canonical(self.alphabet(), queries, Role::Query)?,
            strands,
        ))
    }

    fn collect(
        &self,
        queries: &[impl AsRef<[u8]>],
        targets: &[impl AsRef<[u8]>],
        searches: impl Iterator<Item = (usize, Range<usize>)>,
    ) -> Result<Vec<Hit>, Error> {
        // A fault in a query is told before one in a target.
        let queries = self.stranded(queries, &Targets::new(self.alphabet(), &[""; 0])?)?;
        let targets = Targets::new(self.alphabet(), targets)?;
        let mut searches = searches.map(|(query, targets)| Search { query, targets });
        let mut all = Vec::new();
        self.run(&queries, &targets, &mut searches, &mut |hits| {
            append(&mut all, hits)
        })?;
        Ok(all)
    }

    pub(super) fn pipeline<'p>(
        &'p self,
        queries: &'p Stranded,
        targets: &'p Targets,
    ) -> Result<Pipeline<'p>, Error> {
        refusals::check_batch(self, targets)?;
        let translated = self.code.is_some() || targets.frames.is_some();
        let strands = self.strands.unwrap_or(if translated {
            Strands::Both
        } else {
            Strands::Forward
        });
        let selection = Selection {
            strands,
            translated,
            ..self.selection
        };
        Ok(Pipeline {
            inputs: Inputs {
                planner: self.planner,
                selection,
                queries,
                targets,
                hopeless_below: self.hopeless_below,
            },
            progress: self.progress,
        })
    }
}

fn append(all: &mut Vec<Hit>, mut hits: Vec<Hit>) -> Result<(), Error> {
    if all.is_empty() {
        *all = hits
    } else {
        all.append(&mut hits)
    }
    Ok(())
}

impl fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let strands = self.strands;
        let top = self.selection.top;
        f.debug_struct("Batch")
            .field("strands", &strands)
            .field("top", &top)
            .finish_non_exhaustive()
    }
}
