//! A batch with its right answers, to be checked under any limits and policy.

use std::cmp::Reverse;

use antidiag_kernel::{
    testing::{Method, Policy},
    *,
};
use fastrand::Rng;

use crate::cases::*;

/// What ran, on each vector instruction set.
pub(crate) struct Routes(pub(crate) Vec<(Simd, Explanation)>);

impl Default for Routes {
    fn default() -> Self {
        Self(
            Simd::available()
                .filter(|simd| *simd != Simd::Scalar)
                .map(|simd| (simd, Explanation::default()))
                .collect(),
        )
    }
}

impl Routes {
    pub(crate) fn have(&self, method: Method) -> bool {
        self.0
            .iter()
            .all(|(_, explanation)| explanation.pairs(method) > 0)
    }

    #[track_caller]
    pub(crate) fn assert_ran(&self, method: Method) {
        for (simd, explanation) in &self.0 {
            assert!(
                explanation.pairs(method) > 0,
                "{method} did not run on {simd}:\n{explanation}"
            );
        }
    }

    #[track_caller]
    pub(crate) fn assert_did_not_run(&self, method: Method) {
        for (simd, explanation) in &self.0 {
            assert!(
                explanation.pairs(method) == 0,
                "{method} ran on {simd}:\n{explanation}"
            );
        }
    }
}

/// Shares are percentages.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits {
    pub(crate) top: Option<usize>,
    pub(crate) min_score: Option<Score>,
    pub(crate) fraction: Option<i64>,
    pub(crate) identity: Option<usize>,
    pub(crate) coverage: Option<usize>,
}

impl Limits {
    pub(crate) fn apply<'a>(self, batch: Batch<'a>) -> Batch<'a> {
        let batch = self.min_score.into_iter().fold(
            self.top.into_iter().fold(batch, Batch::top),
            Batch::min_score,
        );
        let batch = self
            .fraction
            .map_or(batch, |percent| batch.min_fraction(percent as f64 / 100.0));
        let batch = self
            .identity
            .map_or(batch, |percent| batch.min_identity(percent as f64 / 100.0));
        self.coverage
            .map_or(batch, |percent| batch.min_coverage(percent as f64 / 100.0))
    }

    fn keep(self, scoring: &Scoring, query: &str, alignment: &Alignment) -> bool {
        let own = |letter: char| {
            if scoring.matrix().is_some() {
                letter
            } else {
                'A'
            }
        };
        let perfect: i64 = query
            .chars()
            .map(|letter| scoring.substitution(own(letter), own(letter)).hundredths())
            .sum();
        let (cigar, covered) = (alignment.cigar(), alignment.query_range().len());
        self.min_score
            .is_none_or(|least| alignment.score() >= least)
            && self
                .fraction
                .is_none_or(|percent| 100 * alignment.score().hundredths() >= percent * perfect)
            && self.identity.is_none_or(|percent| {
                100 * cigar.count(Op::Match) >= percent * cigar.columns().max(1)
            })
            && self
                .coverage
                .is_none_or(|percent| 100 * covered >= percent * alignment.query_length().max(1))
    }
}

pub(crate) struct Job<'a> {
    builder: AlignerBuilder,
    strands: Strands,
    queries: &'a [String],
    targets: &'a [String],
    circular: bool,
    /// Each pair with the reference table's alignment on its better strand.
    all: Vec<(usize, usize, Alignment)>,
}

impl<'a> Job<'a> {
    pub(crate) fn new(
        builder: AlignerBuilder,
        strands: Strands,
        queries: &'a [String],
        targets: &'a [String],
        pairs: &[(usize, usize)],
    ) -> Self {
        let reference = builder.clone().max_memory(1 << 30).build().unwrap();
        // `max_by_key` takes the last of equals, and the forward strand wins a tie.
        let tried = match strands {
            Strands::Forward => &[Strand::Forward][..],
            Strands::Reverse => &[Strand::Reverse],
            Strands::Both => &[Strand::Reverse, Strand::Forward],
        };
        let best = |&(query, target): &(usize, usize)| {
            let alignments = tried
                .iter()
                .map(|&strand| expected(&reference, &queries[query], &targets[target], strand));
            (
                query,
                target,
                alignments.max_by_key(Alignment::score).unwrap(),
            )
        };
        Self {
            builder,
            strands,
            queries,
            targets,
            circular: false,
            all: pairs.iter().map(best).collect(),
        }
    }

    /// The same with the targets as circles.
    pub(crate) fn on_circles(
        builder: AlignerBuilder,
        strands: Strands,
        queries: &'a [String],
        targets: &'a [String],
        pairs: &[(usize, usize)],
    ) -> Self {
        let twice = Vec::from_iter(targets.iter().map(|target| target.repeat(2)));
        let Job {
            builder, mut all, ..
        } = Job::new(builder, strands, queries, &twice, pairs);
        for (_, target, alignment) in &mut all {
            *alignment = in_first_turn(alignment, targets[*target].len() as i64);
        }
        Self {
            builder,
            strands,
            queries,
            targets,
            circular: true,
            all,
        }
    }

    /// Each pair's query, target and alignment.
    pub(crate) fn answers(&self) -> &[(usize, usize, Alignment)] {
        &self.all
    }

    fn run(&self, batch: Batch, alphabet: Alphabet) -> Vec<Hit> {
        let pairs = self.all.iter().map(|hit| (hit.0, hit.1));
        if !self.circular {
            return batch.pairs(self.queries, self.targets, pairs).unwrap();
        }
        let circles = Targets::new(alphabet, self.targets)
            .unwrap()
            .circular()
            .unwrap();
        let searches = pairs.map(|(query, target)| (query, target..target + 1));
        let mut all = Vec::new();
        let receive = |hits: Vec<Hit>| {
            all.extend(hits);
            Ok::<(), Error>(())
        };
        batch
            .stream(self.queries, &circles, searches, receive)
            .unwrap();
        all
    }

    /// One that some pair has exactly.
    pub(crate) fn some_score(&self, rng: &mut Rng) -> Score {
        self.all[rng.usize(..self.all.len())].2.score()
    }

    /// The best score of some query.
    pub(crate) fn some_best_score(&self, rng: &mut Rng) -> Score {
        let query = self.all[rng.usize(..self.all.len())].0;
        self.all
            .iter()
            .filter(|hit| hit.0 == query)
            .map(|hit| hit.2.score())
            .max()
            .unwrap()
    }

    pub(crate) fn check(&self, limits: Limits, policy: Policy, routes: &Routes) {
        routes
            .0
            .iter()
            .for_each(|(simd, explanation)| self.check_on(*simd, limits, policy, explanation));
    }

    pub(crate) fn check_on(
        &self,
        simd: Simd,
        limits: Limits,
        policy: Policy,
        explanation: &Explanation,
    ) {
        let aligner = self
            .builder
            .clone()
            .simd(simd)
            .policy(policy)
            .explain(explanation)
            .build()
            .unwrap();
        let passes = |hit: &&(usize, usize, Alignment)| {
            limits.keep(aligner.scoring(), &self.queries[hit.0], &hit.2)
        };
        let mut right: Vec<_> = self.all.iter().filter(passes).collect();
        if let Some(top) = limits.top {
            right.sort_by_key(|hit| (hit.0, Reverse(hit.2.score())));
            right = right
                .chunk_by(|a, b| a.0 == b.0)
                .flat_map(|run| run.iter().take(top).copied())
                .collect();
        }
        let context = format!(
            "{simd} {:?} {}, {:?}, {limits:?}, {policy:?}",
            aligner.mode(),
            aligner.scoring(),
            self.strands
        );
        let batch = limits.apply(aligner.batch().strands(self.strands));
        let hits = self.run(batch, aligner.scoring().alphabet());
        let scores = self.run(batch.score_only(), aligner.scoring().alphabet());
        for ((hit, bare), (query, target, alignment)) in hits.iter().zip(&scores).zip(&right) {
            let context = format!(
                "{context}\n{}\n{}",
                self.queries[*query], self.targets[*target]
            );
            assert_eq!(
                (hit.query, hit.target, hit.alignment.as_ref()),
                (*query, *target, Some(alignment)),
                "{context}"
            );
            let right = (*query, *target, alignment.strand(), alignment.score(), None);
            assert_eq!(
                (
                    bare.query,
                    bare.target,
                    bare.strand,
                    bare.score,
                    bare.alignment.as_ref()
                ),
                right,
                "{context}"
            );
        }
        assert_eq!([hits.len(), scores.len()], [right.len(); 2], "{context}");
    }
}

/// An alignment to a circle that is written twice, as it is reported.
fn in_first_turn(alignment: &Alignment, turn: i64) -> Alignment {
    let mut numbers = alignment.to_numbers();
    let [_, _, _, start, end, _, length, ..] = &mut numbers[..] else {
        panic!("too few numbers")
    };
    let passed = *start - start.checked_rem(turn).unwrap_or(0);
    *start -= passed;
    *end -= passed;
    *length = turn;
    Alignment::from_numbers(&numbers).unwrap()
}
