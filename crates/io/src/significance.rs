//! Bit scores and E-values of local hits, and batches that keep only significant ones.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet},
    ops::Range,
};

use antidiag_kernel::{Aligner, Alphabet, Batch, Hit, Mode, Role, Score, Scoring, Targets};
use antidiag_scoring::Statistics;

use crate::{Error, Result, comparison::Comparison};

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
        if comparison.command.is_search() {
            return self.stream_seeded(&limit, searches, receive);
        }
        let min_score = comparison.min_score.max(Some(limit.least_score(searches)));
        let comparison = Comparison {
            min_score,
            ..comparison.clone()
        };
        // A hit with a high score may then be the one to drop, so pairs are sifted before they are ranked.
        let searches = if significance.depends_on_target && comparison.top.is_some() {
            &self.sift(&comparison, &limit, searches)?
        } else {
            searches
        };
        let batch = self.batch(&comparison);
        batch.stream(queries, targets, searches.iter().cloned(), |mut hits| {
            hits.retain(|hit| limit.admits(hit));
            receive(hits)
        })
    }

    /// Ranks first and sifts afterwards, which spares most pairs an exact score. If that drops one of a query's full
    /// `top`, a lower hit may be due in its place, so that query is searched for again without a limit.
    fn stream_seeded<E: From<antidiag_kernel::Error>>(
        &self,
        limit: &EValueLimit,
        searches: &[(usize, Range<usize>)],
        receive: &mut dyn FnMut(Vec<Hit>) -> Result<(), E>,
    ) -> Result<(), E> {
        let least_scores = limit.least_score_of_each_query();
        let hits_of = |top: Option<usize>, searches: Vec<(usize, Range<usize>)>| {
            let comparison = Comparison {
                top,
                ..self.comparison.clone()
            };
            let batch = self.batch(&comparison).hopeless_below(&least_scores);
            let mut by_query = BTreeMap::<usize, Vec<Hit>>::new();
            batch.stream(limit.queries, limit.targets, searches, |hits| {
                hits.into_iter()
                    .for_each(|hit| by_query.entry(hit.query).or_default().push(hit));
                Ok::<_, E>(())
            })?;
            Ok::<_, E>(by_query)
        };
        let top = self.comparison.top;
        let mut by_query = hits_of(top, searches.into())?;
        let is_in_doubt = |hits: &Vec<Hit>| {
            let has_dropped = hits.iter().any(|hit| !limit.admits(hit));
            limit.significance.depends_on_target && Some(hits.len()) == top && has_dropped
        };
        let doubtful = searches
            .iter()
            .filter(|(query, _)| by_query.get(query).is_some_and(is_in_doubt));
        let again = Vec::from_iter(doubtful.cloned());
        if !again.is_empty() {
            by_query.append(&mut hits_of(None, again)?);
        }
        by_query.into_values().try_for_each(|mut hits| {
            hits.retain(|hit| limit.admits(hit));
            hits.sort_by_key(|hit| Reverse(hit.score));
            hits.truncate(top.unwrap_or(usize::MAX));
            receive(hits)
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

    /// No hit of a query is admitted with a lower score. This looks at lengths and not at pairs, which would take a
    /// seeded search longer than its scan.
    fn least_score_of_each_query(&self) -> Vec<Score> {
        let depends_on_target = self.significance.depends_on_target;
        let telling = if depends_on_target {
            self.targets.len()
        } else {
            1
        };
        let targets = (0..telling).filter_map(|target| self.targets.get(target));
        let target_lengths = BTreeSet::from_iter(targets.map(<[u8]>::len));
        let mut known = BTreeMap::new();
        let of_query = |query: &&[u8]| {
            // Among proteins an E-value rises with the query's length, so a rounder, shorter one may stand for it.
            let m = match query.len().checked_ilog2() {
                Some(bits) if depends_on_target => 1 << bits,
                _ => query.len(),
            };
            let lengths = target_lengths.iter().map(|&n| (m, n));
            *known
                .entry(m)
                .or_insert_with(|| self.significance.least_significant(self.most, lengths))
        };
        self.queries.iter().map(of_query).collect()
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
