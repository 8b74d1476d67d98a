use std::f64::consts::{LN_2, SQRT_2, TAU};

use crate::{Alphabet, Matrix, Score, Scoring};

/// Karlin-Altschul statistics of local alignment scores, for the scorings whose parameters NCBI BLAST publishes.
///
/// The arithmetic avoids the platform's mathematics library, so that every host computes the same bits.
///
/// ```
/// use antidiag_scoring::{Scoring, Statistics};
///
/// let statistics = Statistics::of(&Scoring::protein()).unwrap();
/// assert_eq!(statistics.bit_score(100.into()).round(), 43.0);
/// assert!(statistics.e_value(100.into(), 300, 450, 9_000_000, 20_000) < 1e-3);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Statistics {
    lambda: f64,
    k: f64,
    entropy: f64,
    /// For a matrix only.
    lengths: Option<Lengths>,
}

/// How the lengths of a chance alignment grow with its score.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Lengths {
    mean: Growth,
    variance: Growth,
    /// Of its length in the query and its length in the target.
    covariance: Growth,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Growth {
    slope: f64,
    intercept: f64,
}

impl Lengths {
    /// From the last five numbers of a matrix's line, and the cost of a gap of one letter.
    fn new([a, alpha, sigma, ungapped_a, ungapped_alpha]: [f64; 5], gap: f64) -> Self {
        let growth = |slope: f64, ungapped: f64| Growth {
            slope,
            intercept: 2.0 * gap * (ungapped - slope),
        };
        Self {
            mean: growth(a, ungapped_a),
            variance: growth(alpha, ungapped_alpha),
            covariance: growth(sigma, ungapped_alpha),
        }
    }
}

/// How the table lists a scoring's substitutions.
struct Listing {
    name: String,
    /// The scoring's hundredths for each of the table's units.
    unit: i64,
}

impl Listing {
    fn of(scoring: &Scoring) -> Option<Self> {
        let is_built_in =
            |name: &str, matrix: &Matrix| Matrix::built_in(name).as_ref() == Ok(matrix);
        match (scoring.alphabet, scoring.matrix()) {
            (Alphabet::Protein, Some(matrix)) if is_built_in(matrix.name(), matrix) => Some(Self {
                name: matrix.name().into(),
                unit: 100,
            }),
            (Alphabet::Dna, matrix) if matrix.is_none_or(|it| is_built_in("NUC.4.4", it)) => {
                // Multiplying all values by c divides lambda by c and changes nothing else.
                let same = scoring.substitution('A', 'A').hundredths();
                let other = scoring.substitution('A', 'C').hundredths();
                let unit = gcd(same, -other).max(1);
                let name = format!("{}/{}", same / unit, other / unit);
                Some(Self { name, unit })
            }
            _ => None,
        }
    }
}

impl Statistics {
    /// The scoring's statistics, if its parameters are published.
    pub fn of(scoring: &Scoring) -> Option<Self> {
        if scoring.second_gap_piece.is_some() {
            return None;
        }
        let listing = Listing::of(scoring)?;
        let mut lines = include_str!("../tables/karlin-altschul").lines();
        lines.find_map(|line| Self::of_line(line, &listing, scoring))
    }

    /// `None` unless this line of the table is the scoring's.
    fn of_line(line: &str, listing: &Listing, scoring: &Scoring) -> Option<Self> {
        let fields = line.strip_prefix(&listing.name)?.strip_prefix(' ')?;
        let or_more = fields.starts_with('>');
        let fields = fields.trim_start_matches(">= ").split(' ');
        let values: Vec<f64> = fields
            .map(|field| field.parse().ok())
            .collect::<Option<_>>()?;
        let (&[open, extend, lambda, k, entropy], more) = values.split_first_chunk()?;
        // Both costs are doubled, since the table has halves.
        let fits = |given: Score, listed: f64| {
            let given = 2 * given.hundredths();
            let listed = (2.0 * listed) as i64 * listing.unit;
            given == listed || or_more && given > listed
        };
        if !fits(scoring.gap_open, open) || !fits(scoring.gap_extend, extend) {
            return None;
        }
        let more = <[f64; 5]>::try_from(more).ok();
        Some(Self {
            lambda: lambda * 100.0 / listing.unit as f64,
            k,
            entropy,
            lengths: more.map(|more| Lengths::new(more, open + extend)),
        })
    }

    /// The score in bits: `(lambda * score - ln K) / ln 2`.
    pub fn bit_score(&self, score: Score) -> f64 {
        (self.lambda * score.to_f64() - libm::log(self.k)) / LN_2
    }

    /// How many alignments this good a search of a database would find by chance: `K * space * exp(-lambda * score)`.
    ///
    /// The search space is the product of the lengths, less the edges where such an alignment has no room. As in BLAST,
    /// the edges follow Altschul and Gish (1996) for DNA, and Park and others (2012) for protein; only the latter uses
    /// the length of the target that was hit.
    pub fn e_value(
        &self,
        score: Score,
        query_length: u64,
        target_length: u64,
        database_letters: u64,
        database_sequences: u64,
    ) -> f64 {
        let [m, n, letters] =
            [query_length, target_length, database_letters].map(|length| length.max(1) as f64);
        let space = match self.lengths {
            Some(lengths) => self.space_of_pair(lengths, score.to_f64(), [m, n]) * letters / n,
            None => self.space_of_database(m, letters, database_sequences as f64),
        };
        self.k * space * libm::exp(-self.lambda * score.to_f64())
    }

    /// The expected room, for an alignment whose two lengths are jointly normal.
    fn space_of_pair(
        &self,
        Lengths {
            mean,
            variance,
            covariance,
        }: Lengths,
        score: f64,
        lengths: [f64; 2],
    ) -> f64 {
        let spread = |Growth { slope, intercept }| {
            (slope * score + intercept).max(2.0 * slope / self.lambda)
        };
        let deviation = spread(variance).sqrt();
        let [(query_room, query_fits), (target_room, target_fits)] = lengths.map(|length| {
            let z = (length - mean.slope * score - mean.intercept) / deviation;
            let fits = libm::erfc(-z / SQRT_2) / 2.0;
            let room = deviation * (z * fits + libm::exp(-z * z / 2.0) / TAU.sqrt());
            (room, fits)
        });
        (query_room * target_room + spread(covariance) * query_fits * target_fits).max(0.0)
    }

    fn space_of_database(&self, m: f64, n: f64, count: f64) -> f64 {
        let space = |edge: f64| {
            (m - edge).max(m.min(1.0 / self.k)) * (n - count * edge).max(n.min(1.0 / self.k))
        };
        // The edge length is the root of `edge = ln(K * space(edge)) / H`, whose right side falls as it grows.
        const BISECTIONS: usize = 12;
        let mut low = 0.0;
        let mut high = (libm::log(self.k * m * n) / self.entropy).max(0.0);
        for _ in 0..BISECTIONS {
            let middle = (low + high) / 2.0;
            if middle * self.entropy < libm::log(self.k * space(middle)) {
                low = middle
            } else {
                high = middle
            }
        }
        space(low)
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
