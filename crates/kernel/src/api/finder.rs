use antidiag_scoring::{Alphabet, Ambiguity, Score, Scoring};

use super::aligner::Aligner;
use crate::{
    explanation::{Explanation, Ledger},
    find::{Gaps, Plateau, Recoded, Wanted, find, find_on_circles, trace_occurrences, unrolled},
    letters::all_canonical,
    reference::targets::check_circles,
    route::Policy,
    simd::Simd,
    tasks::{memory::check_memory, planner::Planner},
    values::{
        alignment::Alignment,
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
    gaps: Gaps,
    by_pattern: bool,
    circular: bool,
    policy: Policy,
    ledger: Ledger,
}

impl FinderBuilder {
    /// Lists only occurrences within this many edits.
    pub fn max_distance(self, edits: usize) -> Self {
        Self {
            max_distance: Some(edits),
            ..self
        }
    }

    /// What to list. The default is [`Report::Sites`] with a maximum distance, and [`Report::Best`] without.
    pub fn report(self, report: Report) -> Self {
        Self {
            report: Some(report),
            ..self
        }
    }

    /// The strands of each pattern to look for. The default is both for DNA.
    pub fn strands(self, strands: Strands) -> Self {
        Self { strands, ..self }
    }

    /// How IUPAC codes compare; [`Ambiguity::Iupac`] is for degenerate primers.
    pub fn ambiguity(self, ambiguity: Ambiguity) -> Self {
        Self { ambiguity, ..self }
    }

    /// Allows only substitutions. Every window within the distance is then a hit, unless only the best are wanted.
    pub fn no_gaps(self) -> Self {
        Self {
            gaps: Gaps::None,
            ..self
        }
    }

    /// Reports a site at that position of its valley whose alignment can have the fewest gap letters, the last if
    /// several can, and with that alignment.
    pub fn fewest_gaps(self) -> Self {
        Self {
            gaps: Gaps::Fewest,
            ..self
        }
    }

    /// Lists the hits by pattern and then by text, and not the other way round.
    pub fn by_pattern(self) -> Self {
        Self {
            by_pattern: true,
            ..self
        }
    }

    /// Takes the texts as circles of DNA or protein, and lists each occurrence once. One that crosses the origin ends
    /// beyond its text's length.
    pub fn circular(self) -> Self {
        Self {
            circular: true,
            ..self
        }
    }

    /// Chooses the instruction set.
    pub fn simd(self, simd: Simd) -> Self {
        Self { simd, ..self }
    }

    /// As [`AlignerBuilder::max_memory`](crate::AlignerBuilder::max_memory).
    pub fn max_memory(self, bytes: usize) -> Self {
        Self {
            max_memory: Some(bytes),
            ..self
        }
    }

    /// Skips the alignments, and with them the positions.
    pub fn score_only(self) -> Self {
        Self {
            traceback: false,
            ..self
        }
    }

    /// As [`AlignerBuilder::explain`](crate::AlignerBuilder::explain).
    pub fn explain(self, explanation: &Explanation) -> Self {
        Self {
            ledger: Ledger::writing_to(explanation),
            ..self
        }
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
        let scoring = Scoring::edit(self.alphabet)
            .into_builder()
            .ambiguity(self.ambiguity)
            .build()?;
        let mut planner = Aligner::builder(Mode::Semiglobal(FreeEnds::TARGET_START), scoring)
            .simd(self.simd)
            .build()?
            .planner;
        planner.max_memory = self.max_memory.unwrap_or(planner.max_memory);
        planner.policy = self.policy;
        planner.ledger = self.ledger.clone();
        self.strands.check(self.alphabet)?;
        Ok(Finder {
            planner,
            settings: self,
        })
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
            strands: if alphabet == Alphabet::Dna {
                Strands::Both
            } else {
                Strands::Forward
            },
            simd: Simd::Auto,
            max_memory: None,
            traceback: true,
            gaps: Gaps::Any,
            by_pattern: false,
            circular: false,
            policy: Policy::default(),
            ledger: Ledger::default(),
        }
    }

    /// Every pattern's occurrences in every text, by text, then pattern, then end, then strand. A hit's score is minus
    /// its distance.
    ///
    /// # Errors
    /// As [`Aligner::align`].
    pub fn find(
        &self,
        patterns: &[impl AsRef<[u8]>],
        texts: &[impl AsRef<[u8]>],
    ) -> Result<Vec<Hit>, Error> {
        let mut all = Vec::new();
        self.stream(patterns, texts, |hits| {
            all.extend(hits);
            Ok::<_, Error>(())
        })?;
        Ok(all)
    }

    /// The same, but `receive` gets the hits some at a time, so that they need not all be in memory. Its first error
    /// ends the search.
    ///
    /// # Errors
    /// As [`find`](Self::find).
    pub fn stream<E: From<Error>>(
        &self,
        patterns: &[impl AsRef<[u8]>],
        texts: &[impl AsRef<[u8]>],
        mut receive: impl FnMut(Vec<Hit>) -> Result<(), E>,
    ) -> Result<(), E> {
        let settings = &self.settings;
        let patterns = Stranded::new(
            all_canonical(settings.alphabet, patterns, Role::Query)?,
            settings.strands,
        );
        let mut texts = all_canonical(settings.alphabet, texts, Role::Target)?;
        let mut turns = Vec::new();
        if settings.circular {
            check_circles(settings.alphabet, &texts)?;
            turns.extend(texts.iter().map(|text| text.len()));
            texts
                .iter_mut()
                .for_each(|text| *text = unrolled(text).into());
        }
        let on_strand = |&strand| (0..patterns.len()).map(move |pattern| (pattern, strand));
        let stranded = settings
            .strands
            .list()
            .iter()
            .flat_map(on_strand)
            .map(|(pattern, strand)| patterns.get(pattern, strand));
        let (stranded, texts): (Vec<&[u8]>, Vec<&[u8]>) = (
            stranded.collect(),
            texts.iter().map(|text| &**text).collect(),
        );
        for (index, pattern) in stranded[..patterns.len()].iter().enumerate() {
            check_memory(
                &self.planner,
                [index, 0],
                pattern.len(),
                2 * pattern.len(),
                true,
            )?;
        }
        let ascii = settings.alphabet != Alphabet::Text
            || stranded
                .iter()
                .chain(&texts)
                .all(|letters| letters.is_ascii());
        match (!ascii).then(|| Recoded::new(&stranded, &texts)).flatten() {
            Some(recoded) => {
                let [patterns, texts] = [&recoded.patterns, &recoded.texts]
                    .map(|all| Vec::from_iter(all.iter().map(Vec::as_slice)));
                self.search(&patterns, (&texts, &turns), true, &mut receive)
            }
            None => self.search(&stranded, (&texts, &turns), ascii, &mut receive),
        }
    }

    /// `patterns` has all on the first strand, then all on the second. `in_bytes` says that every letter is one byte.
    /// `turns` has the length of each circle, if the texts are circles.
    fn search<E: From<Error>>(
        &self,
        patterns: &[&[u8]],
        (texts, turns): (&[&[u8]], &[usize]),
        in_bytes: bool,
        receive: &mut dyn FnMut(Vec<Hit>) -> Result<(), E>,
    ) -> Result<(), E> {
        let settings = &self.settings;
        let strands = self.settings.strands.list();
        let distinct = patterns.len() / strands.len();
        let gaps = settings.gaps;
        let report = settings
            .report
            .unwrap_or(if settings.max_distance.is_some() {
                Report::Sites
            } else {
                Report::Best
            });
        let wanted = Wanted {
            limit: settings.max_distance,
            report,
            gaps,
        };
        let every_end = wanted.every_end();
        let mut found = match settings.circular {
            true => find_on_circles(&self.planner, patterns, distinct, texts, wanted),
            false => find(&self.planner, patterns, distinct, texts, wanted),
        };
        let pair = |found: &Plateau| match settings.by_pattern {
            true => (found.pattern % distinct, found.text),
            false => (found.text, found.pattern % distinct),
        };
        found.sort_unstable_by_key(|found| (pair(found), found.pattern, found.first));
        let mut occurrences = found
            .chunk_by(|a, b| pair(a) == pair(b))
            .flat_map(|all| by_end(all, every_end))
            .peekable();
        let longest = patterns
            .iter()
            .map(|pattern| pattern.len())
            .fold(1, usize::max);
        let at_once =
            (self.planner.max_memory / rayon::current_num_threads() / (HIT_BYTES + 64 * longest))
                .clamp(1, HITS_AT_ONCE);
        while occurrences.peek().is_some() {
            let some: Vec<Plateau> = occurrences.by_ref().take(at_once).collect();
            let traced = settings.traceback.then(|| {
                trace_occurrences(&self.planner, (patterns, texts), &some, gaps, in_bytes)
            });
            let mut alignments = traced.transpose()?.into_iter().flatten();
            let hit = |found: &Plateau| {
                let strand = strands[found.pattern / distinct];
                let alignment = alignments
                    .next()
                    .map(|alignment| alignment.on_strand(strand));
                let alignment = alignment.map(|it| {
                    turns
                        .get(found.text)
                        .copied()
                        .into_iter()
                        .fold(it, Alignment::on_circle)
                });
                let score = Score::from_hundredths(-100 * found.distance as i64);
                Hit {
                    query: found.pattern % distinct,
                    target: found.text,
                    strand,
                    frame: None,
                    score,
                    alignment,
                }
            };
            receive(some.iter().map(hit).collect())?;
        }
        Ok(())
    }
}

/// What a hit takes on its way, apart from its pattern's letters; and the most that are traced together.
const HIT_BYTES: usize = 4096;
const HITS_AT_ONCE: usize = 1 << 13;

/// The plateaus of one pattern in one text, which are by strand, in the order of their last ends. With `every_end`
/// each end becomes a plateau of its own.
fn by_end(plateaus: &[Plateau], every_end: bool) -> impl Iterator<Item = Plateau> {
    let (first_strand, second_strand) =
        plateaus.split_at(plateaus.partition_point(|it| it.pattern == plateaus[0].pattern));
    let ends = move |plateau: &Plateau| {
        let whole = *plateau;
        let from = if every_end {
            plateau.first
        } else {
            plateau.last
        };
        (from..=whole.last)
            .map(move |last| whole.ending(if every_end { last } else { whole.first }, last))
    };
    let mut first = first_strand.iter().flat_map(ends).peekable();
    let mut second = second_strand.iter().flat_map(ends).peekable();
    std::iter::from_fn(move || match (first.peek(), second.peek()) {
        (Some(a), Some(b)) if b.last < a.last => second.next(),
        _ => first.next().or_else(|| second.next()),
    })
}
