use std::fmt;

use crate::{Alphabet, Ambiguity, Matrix, Score, ScoringBuilder, alphabet};

/// A complete, checked scoring: an alphabet, a score for each pair of letters, and gap costs.
///
/// Higher scores are better. A scoring made of costs, such as [`Scoring::edit`], gives an alignment minus its cost.
///
/// ```
/// use antidiag_scoring::{Alphabet, Scoring};
///
/// assert_eq!(Scoring::dna().substitution('A', 'C'), -3);
/// assert_eq!(Scoring::protein().to_string(), "BLOSUM62, gap 11 + 1 per letter");
/// assert_eq!(Scoring::edit(Alphabet::Text).substitution('a', 'A'), -1);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scoring {
    pub(crate) alphabet: Alphabet,
    pub(crate) ambiguity: Ambiguity,
    pub(crate) table: Table,
    pub(crate) match_score: Score,
    /// This and the gap costs are magnitudes.
    pub(crate) mismatch: Score,
    pub(crate) gap_open: Score,
    pub(crate) gap_extend: Score,
    pub(crate) second_gap_piece: Option<[Score; 2]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Table {
    None,
    Scores(Matrix),
    Costs(Matrix),
}

/// The row and column of a cost matrix that hold the gap costs.
const GAP: char = '-';

impl Scoring {
    /// Starts from the alphabet's default: [`Scoring::protein`] for protein, else the values of [`Scoring::dna`].
    pub fn builder(alphabet: Alphabet) -> ScoringBuilder {
        match alphabet {
            Alphabet::Protein => Self::protein(),
            _ => Self::uniform(alphabet, [2, 3, 5, 2]),
        }
        .into_builder()
    }

    /// Starts from this scoring, to change some of it.
    pub fn into_builder(self) -> ScoringBuilder {
        ScoringBuilder(self)
    }

    /// Match 2, mismatch -3, and a gap of length L costs 5 + 2L.
    pub fn dna() -> Self {
        Self::uniform(Alphabet::Dna, [2, 3, 5, 2])
    }

    /// BLOSUM62, and a gap of length L costs 11 + L.
    pub fn protein() -> Self {
        Self::with_built_in("BLOSUM62", Self::uniform(Alphabet::Protein, [2, 3, 11, 1]))
    }

    /// Levenshtein's unit costs: an alignment's score is minus its number of edits.
    pub fn edit(alphabet: Alphabet) -> Self {
        Self::uniform(alphabet, [0, 1, 0, 1])
    }

    /// Free gaps and 1 for a match: a global alignment's score is the length of a longest common subsequence.
    ///
    /// A mismatch costs 1, so that gaps are taken instead. A band of 0 can leave no room for them; set it to 0 there.
    pub fn lcs(alphabet: Alphabet) -> Self {
        Self::uniform(alphabet, [1, 1, 0, 0])
    }

    pub(crate) fn uniform(alphabet: Alphabet, values: [i32; 4]) -> Self {
        let [match_score, mismatch, gap_open, gap_extend] = values.map(Score::from);
        Self {
            alphabet,
            ambiguity: Ambiguity::Literal,
            table: Table::None,
            match_score,
            mismatch,
            gap_open,
            gap_extend,
            second_gap_piece: None,
        }
    }

    pub(crate) fn with_built_in(name: &str, base: Self) -> Self {
        Self {
            table: Table::Scores(Matrix::built_in(name).expect("the built-in tables are tested")),
            ..base
        }
    }

    /// The kind of letters that it scores.
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// How IUPAC codes compare.
    pub fn ambiguity(&self) -> Ambiguity {
        self.ambiguity
    }

    /// The matrix of scores or costs, if there is one.
    pub fn matrix(&self) -> Option<&Matrix> {
        match &self.table {
            Table::None => None,
            Table::Scores(matrix) | Table::Costs(matrix) => Some(matrix),
        }
    }

    /// The cost that each gap pays once.
    pub fn gap_open(&self) -> Score {
        self.gap_open
    }

    /// The cost that a gap pays for each letter, unless a cost matrix names another for that letter.
    pub fn gap_extend(&self) -> Score {
        self.gap_extend
    }

    /// The opening and extension cost of a second piece, if there is one. A gap then costs the lower of the two.
    pub fn second_gap_piece(&self) -> Option<[Score; 2]> {
        self.second_gap_piece
    }

    /// Whether two canonical letters count as a match (`=` in a CIGAR), whatever their score.
    pub fn is_match(&self, query: char, target: char) -> bool {
        self.ambiguity.matches(query, target)
    }

    /// The score for aligning two canonical letters.
    ///
    /// A letter that a score matrix lacks scores as its X (for DNA, its N). Without that too, the pair gets the
    /// matrix's lowest score, or 0 if that is lower. A pair that a cost matrix lacks gets the plain values.
    pub fn substitution(&self, query: char, target: char) -> Score {
        let is_base = |letter: char| alphabet::set(letter).count_ones() == 1;
        let plain = if self.is_match(query, target) {
            self.match_score
        } else {
            -self.mismatch
        };
        match &self.table {
            Table::None if self.ambiguity == Ambiguity::Average => self.average(query, target),
            Table::None
                if self.ambiguity == Ambiguity::Unknown && !(is_base(query) && is_base(target)) =>
            {
                Score::from(-1)
            }
            Table::None => plain,
            Table::Costs(_) if query == GAP || target == GAP => plain,
            Table::Costs(costs) => costs.get(query, target).map_or(plain, |cost| -cost.abs()),
            Table::Scores(matrix) => {
                let unknown = if self.alphabet == Alphabet::Dna {
                    'N'
                } else {
                    'X'
                };
                let known = |letter: char| {
                    if matrix.letters().contains(&letter) {
                        letter
                    } else {
                        unknown
                    }
                };
                matrix
                    .get(known(query), known(target))
                    .unwrap_or_else(|| matrix.values().fold(Score::ZERO, Score::min))
            }
        }
    }

    /// One match and so many mismatches as the more ambiguous code has further bases, rounded to a whole score if both
    /// of those are whole.
    fn average(&self, query: char, target: char) -> Score {
        let query = alphabet::set(query);
        let target = alphabet::set(target);
        if query & target == 0 {
            return -self.mismatch;
        }
        let bases = i64::from(query.count_ones().max(target.count_ones()));
        let gain = self.match_score.hundredths();
        let loss = self.mismatch.hundredths();
        let unit = if gain % 100 == 0 && loss % 100 == 0 {
            100
        } else {
            1
        };
        let sum = (gain - (bases - 1) * loss) / unit;
        // Halves are rounded away from zero.
        let magnitude = (2 * sum.abs() + bases) / (2 * bases);
        Score::from_hundredths(magnitude * sum.signum() * unit)
    }

    /// The cost of a query letter that stands against a gap, besides [`gap_open`](Self::gap_open).
    pub fn insertion(&self, query: char) -> Score {
        self.gap_cost(query, GAP)
    }

    /// The cost of a target letter that stands against a gap, besides [`gap_open`](Self::gap_open).
    pub fn deletion(&self, target: char) -> Score {
        self.gap_cost(GAP, target)
    }

    fn gap_cost(&self, query: char, target: char) -> Score {
        match &self.table {
            Table::Costs(costs) if query != target => {
                costs.get(query, target).map_or(self.gap_extend, Score::abs)
            }
            _ => self.gap_extend,
        }
    }
}

impl fmt::Display for Scoring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.table {
            Table::Scores(matrix) => write!(f, "{}", matrix.name())?,
            Table::Costs(costs) => write!(
                f,
                "costs of {}, else mismatch {}",
                costs.name(),
                -self.mismatch
            )?,
            Table::None => write!(f, "match {}, mismatch {}", self.match_score, -self.mismatch)?,
        }
        write!(
            f,
            ", gap {} + {} per letter",
            self.gap_open, self.gap_extend
        )?;
        if let Some([open, extend]) = self.second_gap_piece {
            write!(f, " or {open} + {extend} per letter if that is less")?;
        }
        match self.ambiguity {
            Ambiguity::Literal => Ok(()),
            Ambiguity::Iupac => write!(f, ", IUPAC codes match where they overlap"),
            Ambiguity::Mismatch => write!(f, ", IUPAC codes never match"),
            Ambiguity::Query => write!(f, ", the query's IUPAC codes match their bases"),
            Ambiguity::Unknown => write!(f, ", IUPAC codes score -1"),
            Ambiguity::Average => write!(f, ", IUPAC codes score as in blastn"),
        }
    }
}
