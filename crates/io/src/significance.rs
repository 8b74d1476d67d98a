//! Bit scores and E-values of local hits, and batches that keep only significant ones.

use std::{cmp::Reverse, collections::BTreeSet, ops::Range};

use antidiag_kernel::{Aligner, Alphabet, Batch, Hit, Mode, Role, Score, Scoring, Targets};
use antidiag_scoring::Statistics;

use crate::{
    Error, Result,
    comparison::{Command, Comparison},
};

/// The letters and the sequences of all the targets.
#[derive(Clone, Copy, Default)]
pub struct Database {
    pub letters: u64,
    pub sequences: u64,
}

#[derive(Clone, Copy)]
pub struct Significance {
    statistics: Statistics,
    /// `None` if each pair's target is its whole database.
    database: Option<Database>,
    /// Whether two hits of one query with the same score can differ in E-value.
    depends_on_target: bool,
    /// The letters of the query and of the target that make one that is aligned: 3 for DNA that is translated.
    per_residue: [u64; 2],
}

impl Significance {
    /// `None` unless the comparison is local and its scoring's parameters are published.
    pub fn new(comparison: &Comparison, scoring: &Scoring, database: Database) -> Option<Self> {
        let statistics =
            Statistics::of(scoring).filter(|_| comparison.command.mode() == Mode::Local)?;
        let depends_on_target = comparison.paired || scoring.alphabet() != Alphabet::Dna;
        let per_residue =
            [Role::Query, Role::Target].map(|side| if comparison.translates(side) { 3 } else { 1 });
        Some(Self {
            statistics,
            database: Some(database).filter(|_| !comparison.paired),
            depends_on_target,
            per_residue,
        })
    }

    /// The refusal of something that needs it.
    pub fn missing(asker: &str, scoring: &Scoring) -> Error {
        Error::Usage(format!(
            "{asker} needs Karlin-Altschul parameters, and none are published for {scoring}; use a scoring that BLAST supports, such as the default"
        ))
    }

    pub fn bit_score(&self, score: Score) -> f64 {
        self.statistics.bit_score(score)
    }

    pub fn e_value(&self, score: Score, query_length: usize, target_length: usize) -> f64 {
        let database = self.database.unwrap_or(Database {
            letters: target_length as u64,
            sequences: 1,
        });
        let [of_query, of_target] = self.per_residue;
        let m = query_length as u64 / of_query;
        let n = target_length as u64 / of_target;
        self.statistics.e_value(
            score,
            m,
            n,
            database.letters / of_target,
            database.sequences,
        )
    }

    /// The least score at which a pair of some of these lengths has an E-value of `most` or less.
    fn least_significant(&self, most: f64, lengths: impl Iterator<Item = (usize, usize)>) -> Score {
        // In hundredths, and beyond any alignment's score.
        const UNREACHABLE: i64 = 1 << 40;
        let mut enough = UNREACHABLE;
        for (m, n) in lengths {
            let passes =
                |hundredths: i64| self.e_value(Score::from_hundredths(hundredths), m, n) <= most;
            let mut too_low = if passes(enough - 1) { -1 } else { enough - 1 };
            while enough - too_low > 1 {
                let middle = (too_low + enough) / 2;
                if passes(middle) {
                    enough = middle
                } else {
                    too_low = middle
                }
            }
        }
        Score::from_hundredths(enough)
    }
}

/// A comparison that is ready to run on any queries and targets.
#[derive(Clone, Copy)]
pub struct Searcher<'a> {
    pub comparison: &'a Comparison,
    pub aligner: &'a Aligner,
    /// It must be there if the comparison limits E-values.
    pub significance: Option<Significance>,
    pub progress: &'a (dyn Fn(u64) + Sync),
}

impl Searcher<'_> {
    fn batch(&self, comparison: &Comparison) -> Batch<'_> {
        comparison.batch(self.aligner).on_progress(self.progress)
    }

    /// As [`Batch::stream`], with all of the comparison's limits.
    pub fn stream<E: From<antidiag_kernel::Error>>(
        &self,
        queries: &[&[u8]],
        targets: &Targets,
        searches: &[(usize, Range<usize>)],
        receive: &mut dyn FnMut(Vec<Hit>) -> Result<(), E>,
    ) -> Result<(), E> {
        let comparison = self.comparison;
        let Some((most, significance)) = comparison.max_evalue.zip(self.significance) else {
            return self.batch(comparison).stream(
                queries,
                targets,
                searches.iter().cloned(),
                receive,
            );
        };
        let limit = EValueLimit {
            significance,
            most,
            queries,
            targets,
        };
        let least = match comparison.command {
            Command::Search(_) => limit.least_score_of_any_pair(),
            _ => limit.least_score(searches),
        };
        let min_score = comparison.min_score.max(Some(least));
        let mut comparison = Comparison {
            min_score,
            ..comparison.clone()
        };
        // A hit with a high score may then be the one to drop, so hits are sifted before they are ranked.
        let must_sift = significance.depends_on_target && comparison.top.is_some();
        if must_sift && comparison.command.is_search() && comparison.translation.is_some() {
            return self.rank_afterwards(comparison, &limit, searches, receive);
        }
        let sifted = must_sift
            .then(|| self.sift(&comparison, &limit, searches))
            .transpose()?;
        if must_sift && comparison.command.is_search() {
            // The seeds have had their say.
            comparison.command = Command::Align(Mode::Local);
        }
        let searches = sifted.as_deref().unwrap_or(searches);
        let batch = self.batch(&comparison);
        batch.stream(queries, targets, searches.iter().cloned(), |mut hits| {
            hits.retain(|hit| limit.admits(hit));
            receive(hits)
        })
    }

    /// For places, which are all aligned in any case.
    fn rank_afterwards<E: From<antidiag_kernel::Error>>(
        &self,
        mut comparison: Comparison,
        limit: &EValueLimit,
        searches: &[(usize, Range<usize>)],
        receive: &mut dyn FnMut(Vec<Hit>) -> Result<(), E>,
    ) -> Result<(), E> {
        let top = comparison.top.take().unwrap_or(usize::MAX);
        let mut all = Vec::new();
        let batch = self.batch(&comparison);
        batch.stream(
            limit.queries,
            limit.targets,
            searches.iter().cloned(),
            |hits| {
                all.extend(hits.into_iter().filter(|hit| limit.admits(hit)));
                Ok::<_, E>(())
            },
        )?;
        all.chunk_by_mut(|a, b| a.query == b.query)
            .try_for_each(|of_query| {
                of_query.sort_by_key(|hit| Reverse(hit.score));
                receive(of_query.iter().take(top).cloned().collect())
            })
    }

    /// A search of its own for each pair that is significant.
    fn sift(
        &self,
        comparison: &Comparison,
        limit: &EValueLimit,
        searches: &[(usize, Range<usize>)],
    ) -> Result<Vec<(usize, Range<usize>)>, antidiag_kernel::Error> {
        let sieve = Comparison {
            top: None,
            min_identity: None,
            min_coverage: None,
            hits: None,
            score_only: !comparison.circular,
            ..comparison.clone()
        };
        let mut sifted = Vec::new();
        let keep = |hits: Vec<Hit>| {
            let significant = hits.iter().filter(|hit| limit.admits(hit));
            sifted.extend(significant.map(|hit| (hit.query, hit.target..hit.target + 1)));
            sifted.dedup();
            Ok::<_, antidiag_kernel::Error>(())
        };
        self.batch(&sieve)
            .stream(limit.queries, limit.targets, searches.iter().cloned(), keep)?;
        Ok(sifted)
    }
}

/// The largest E-value that is wanted among some queries and targets.
struct EValueLimit<'a> {
    significance: Significance,
    most: f64,
    queries: &'a [&'a [u8]],
    targets: &'a Targets<'a>,
}

impl EValueLimit<'_> {
    fn lengths(&self, query: usize, target: usize) -> (usize, usize) {
        let target_length = self.targets.get(target).map_or(0, <[u8]>::len);
        (self.queries[query].len(), target_length)
    }

    fn admits(&self, hit: &Hit) -> bool {
        let (m, n) = self.lengths(hit.query, hit.target);
        self.significance.e_value(hit.score, m, n) <= self.most
    }

    /// The same without a look at each pair, which would take a seeded search longer than its scan. Among proteins
    /// an E-value rises with the query's length.
    fn least_score_of_any_pair(&self) -> Score {
        let targets = (0..self.targets.len()).filter_map(|target| self.targets.get(target));
        let target_lengths = BTreeSet::from_iter(targets.map(<[u8]>::len));
        let query_lengths = BTreeSet::from_iter(self.queries.iter().map(|query| query.len()));
        let lengths: Vec<_> = if self.significance.depends_on_target {
            let shortest = query_lengths.first().copied().unwrap_or_default();
            target_lengths.into_iter().map(|n| (shortest, n)).collect()
        } else {
            query_lengths.into_iter().map(|m| (m, 1)).collect()
        };
        self.significance
            .least_significant(self.most, lengths.into_iter())
    }

    /// No pair of these searches is admitted with a lower score.
    fn least_score(&self, searches: &[(usize, Range<usize>)]) -> Score {
        let lengths = searches.iter().flat_map(|(query, targets)| {
            // Where the target makes no difference, the first stands for all.
            let telling = if self.significance.depends_on_target {
                targets.len()
            } else {
                1
            };
            targets
                .clone()
                .take(telling)
                .map(|target| self.lengths(*query, target))
        });
        self.significance.least_significant(self.most, lengths)
    }
}

/// An E-value as BLAST prints it.
pub(crate) fn e_value_text(e_value: f64) -> String {
    match e_value {
        ..1e-180 => "0.0".into(),
        ..0.0009 => {
            let text = format!("{e_value:.2e}");
            text.split_once("e-")
                .map_or(text.clone(), |(digits, exponent)| {
                    format!("{digits}e-{exponent:0>2}")
                })
        }
        ..0.1 => format!("{e_value:.3}"),
        ..1.0 => format!("{e_value:.2}"),
        ..10.0 => format!("{e_value:.1}"),
        _ => format!("{e_value:.0}"),
    }
}

/// A bit score as BLAST prints it: above 99.9 its decimals are cut off, not rounded.
pub(crate) fn bit_score_text(bits: f64) -> String {
    if bits > 99_999.0 {
        let text = format!("{bits:.3e}");
        text.split_once('e')
            .map_or(text.clone(), |(digits, exponent)| {
                format!("{digits}e+{exponent:0>2}")
            })
    } else if bits > 99.9 {
        format!("{}", bits.trunc())
    } else {
        format!("{bits:.1}")
    }
}
