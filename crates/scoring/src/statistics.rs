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
    /// For a matrix: how a chance alignment's mean length, its variance, and the covariance of its two lengths grow
    /// with its score, each as slope and intercept.
    lengths: Option<[[f64; 2]; 3]>,
}

impl Statistics {
    /// The scoring's statistics, if its parameters are published.
    pub fn of(scoring: &Scoring) -> Option<Self> {
        let gaps = scoring
            .second_gap_piece
            .is_none()
            .then_some([scoring.gap_open, scoring.gap_extend])?;
        let (name, divisor) = match (scoring.alphabet, scoring.matrix()) {
            (Alphabet::Protein, Some(matrix))
                if Matrix::built_in(matrix.name()).as_ref() == Ok(matrix) =>
            {
                (matrix.name().to_owned(), 100)
            }
            (Alphabet::Dna, matrix)
                if matrix.is_none_or(|m| Matrix::built_in("NUC.4.4").as_ref() == Ok(m)) =>
            {
                // Multiplying all values by c divides lambda by c and changes nothing else.
                let [same, other] =
                    ['A', 'C'].map(|base| scoring.substitution('A', base).hundredths());
                let divisor = gcd(same, -other).max(1);
                (format!("{}/{}", same / divisor, other / divisor), divisor)
            }
            _ => return None,
        };
        include_str!("../tables/karlin-altschul")
            .lines()
            .find_map(|line| {
                let fields = line.strip_prefix(&name)?.strip_prefix(' ')?;
                let or_more = fields.starts_with('>');
                let fields = fields.trim_start_matches(">= ").split(' ');
                let values: Vec<f64> = fields
                    .map(|field| field.parse().ok())
                    .collect::<Option<_>>()?;
                let (&[open, extend, lambda, k, entropy], more) = values.split_first_chunk()?;
                let lengths = <[f64; 5]>::try_from(more).ok().map(
                    |[a, alpha, sigma, ungapped_a, ungapped_alpha]| {
                        [
                            (a, ungapped_a),
                            (alpha, ungapped_alpha),
                            (sigma, ungapped_alpha),
                        ]
                        .map(|(slope, ungapped)| {
                            [slope, 2.0 * (open + extend) * (ungapped - slope)]
                        })
                    },
                );
                let given = gaps.map(Score::hundredths);
                let listed = [open, extend].map(|cost| (2.0 * cost) as i64 * divisor);
                let fits = |side: usize| {
                    2 * given[side] == listed[side] || or_more && 2 * given[side] > listed[side]
                };
                (fits(0) && fits(1)).then_some(Self {
                    lambda: lambda * 100.0 / divisor as f64,
                    k,
                    entropy,
                    lengths,
                })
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
        [mean, variance, covariance]: [[f64; 2]; 3],
        score: f64,
        lengths: [f64; 2],
    ) -> f64 {
        let spread = |[slope, intercept]: [f64; 2]| {
            (slope * score + intercept).max(2.0 * slope / self.lambda)
        };
        let deviation = spread(variance).sqrt();
        let [(query_room, query_fits), (target_room, target_fits)] = lengths.map(|length| {
            let z = (length - mean[0] * score - mean[1]) / deviation;
            let fits = libm::erfc(-z / SQRT_2) / 2.0;
            (
                deviation * (z * fits + libm::exp(-z * z / 2.0) / TAU.sqrt()),
                fits,
            )
        });
        (query_room * target_room + spread(covariance) * query_fits * target_fits).max(0.0)
    }

    fn space_of_database(&self, m: f64, n: f64, count: f64) -> f64 {
        let space = |edge: f64| {
            (m - edge).max(m.min(1.0 / self.k)) * (n - count * edge).max(n.min(1.0 / self.k))
        };
        // The edge length is the root of `edge = ln(K * space(edge)) / H`, whose right side falls as it grows.
        let mut low = 0.0;
        let mut high = (libm::log(self.k * m * n) / self.entropy).max(0.0);
        for _ in 0..12 {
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
