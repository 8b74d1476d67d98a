//! A scoring compiled for the kernels: whole numbers in the largest unit that divides them all, in flat tables.

use antidiag_scoring::{Alphabet, Ambiguity, Score, Scoring, bases::are_bases};

use crate::{
    gaps::{GapCosts, Piece},
    values::share::Share,
};

/// Table size: A to Z, padding, and `*` last.
pub(crate) const SLOTS: usize = 32;
/// A byte whose slot never scores above zero.
pub(crate) const PADDING: u8 = b'Z' + 1;

/// The table index of a canonical DNA or protein letter.
#[inline(always)]
pub(crate) fn slot(letter: u8) -> usize {
    usize::from(letter.wrapping_sub(b'A').min(SLOTS as u8 - 1))
}

/// Scores that depend only on whether two letters are identical.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Uniform {
    pub(crate) identical: i64,
    pub(crate) different: i64,
}

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub(crate) scoring: Scoring,
    /// Hundredths in one unit of the values below.
    unit: i64,
    pub(crate) gaps: GapCosts,
    /// No pair scores more, and it is at least 0.
    pub(crate) best: i64,
    /// No pair scores less, and it is at most 0.
    pub(crate) worst: i64,
    /// By query slot, then target slot. Not for text.
    pub(crate) table: [[i32; SLOTS]; SLOTS],
    /// The table in bytes, by query slot and by target slot, if its values fit.
    pub(crate) byte_tables: Option<[[[i8; SLOTS]; SLOTS]; 2]>,
    matches: [u32; SLOTS],
    /// If it holds for the whole alphabet.
    pub(crate) uniform: Option<Uniform>,
    /// If it holds among A, C, G and T.
    uniform_bases: Option<Uniform>,
    /// For DNA: the score of every pair that is not of two bases, if they all have one.
    pub(crate) unknown_pairs: Option<i64>,
    /// Whether some letter's gap cost differs from `extend`.
    pub(crate) letter_gaps: bool,
    /// For such a model, one with free gaps that ranks global alignments alike: each pair of letters earns the two
    /// gap costs that it saves.
    pub(crate) with_free_gaps: Option<Box<Model>>,
    /// For two gap pieces, what the lane kernels run in their place.
    one_piece: Option<Box<OnePiece>>,
    pub(crate) text: bool,
}

#[derive(Clone, Debug)]
struct OnePiece {
    short_gaps: Model,
    lower_line: Model,
}

impl Model {
    pub(crate) fn new(scoring: Scoring) -> Self {
        Self::with_unit_dividing(scoring, Score::ZERO)
    }

    /// The model in a unit of which a further cost is a whole number too.
    pub(crate) fn with_unit_dividing(scoring: Scoring, cost: Score) -> Self {
        let alphabet = scoring.alphabet();
        let text = alphabet == Alphabet::Text;
        let mut letters: Vec<char> = if text {
            // Two letters that no matrix has stand for all such letters.
            [
                scoring.matrix().map_or(&[][..], |matrix| matrix.letters()),
                &[' ', '\t'],
            ]
            .concat()
        } else {
            (0..=127)
                .filter(|&byte| alphabet.canonical(byte) == Some(byte))
                .map(char::from)
                .collect()
        };
        letters.dedup();
        let pairs = || {
            letters
                .iter()
                .flat_map(|&a| letters.iter().map(move |&b| (a, b)))
        };
        let scores = || pairs().map(|(a, b)| scoring.substitution(a, b).hundredths());
        let gaps = || {
            letters
                .iter()
                .flat_map(|&a| [scoring.insertion(a), scoring.deletion(a)])
                .map(Score::hundredths)
        };
        let open = scoring.gap_open().hundredths();
        let extend = scoring.gap_extend().hundredths();
        let second = scoring
            .second_gap_piece()
            .map_or([open, extend], |piece| piece.map(Score::hundredths));
        let unit = scores()
            .chain(gaps())
            .chain(second)
            .chain([cost.hundredths()])
            .fold(gcd(open, extend), gcd)
            .max(1);
        let piece = |[open, extend]: [i64; 2]| Piece {
            open: open / unit,
            extend: extend / unit,
        };
        let uniform = |letters: &[char]| {
            let score = |a: char, b: char| scoring.substitution(a, b).hundredths() / unit;
            let identical = score(letters[0], letters[0]);
            let different = score(letters[0], letters[1]);
            let fits = |a: char, b: char| score(a, b) == if a == b { identical } else { different };
            (identical >= 0
                && different <= 0
                && letters.iter().all(|&a| letters.iter().all(|&b| fits(a, b))))
            .then_some(Uniform {
                identical,
                different,
            })
        };
        let best = scores().fold(0, i64::max) / unit;
        let worst = scores().fold(0, i64::min) / unit;
        let mut table = [[worst as i32; SLOTS]; SLOTS];
        let mut matches = [0; SLOTS];
        for (a, b) in pairs().filter(|_| !text) {
            table[slot(a as u8)][slot(b as u8)] =
                (scoring.substitution(a, b).hundredths() / unit) as i32;
            matches[slot(a as u8)] |= u32::from(scoring.is_match(a, b)) << slot(b as u8);
        }
        let is_unknown =
            |&(a, b): &(char, char)| alphabet == Alphabet::Dna && !are_bases(&[a as u8, b as u8]);
        let mut unknown_scores = pairs()
            .filter(is_unknown)
            .map(|(a, b)| scoring.substitution(a, b).hundredths() / unit);
        let first_unknown = unknown_scores.next();
        let mut model = Self {
            unit,
            gaps: GapCosts::lower_of(piece([open, extend]), piece(second)),
            best,
            worst,
            table,
            byte_tables: byte_tables(&table),
            matches,
            uniform: uniform(&letters).filter(|_| scoring.ambiguity() == Ambiguity::Literal),
            uniform_bases: uniform(&['A', 'C', 'G', 'T']).filter(|_| alphabet == Alphabet::Dna),
            unknown_pairs: first_unknown
                .filter(|&first| unknown_scores.all(|score| score == first)),
            letter_gaps: gaps().any(|cost| cost != extend),
            with_free_gaps: None,
            one_piece: None,
            text,
            scoring: scoring.clone(),
        };
        if model.letter_gaps && !text {
            let mut table = [[0; SLOTS]; SLOTS];
            for (a, b) in pairs().map(|(a, b)| (a as u8, b as u8)) {
                table[slot(a)][slot(b)] =
                    (a.score(b, &model) + a.insertion(&model) + b.deletion(&model)) as i32;
            }
            let values = || table.as_flattened().iter().map(|&score| i64::from(score));
            model.with_free_gaps = Some(Box::new(Self {
                gaps: GapCosts::affine(open / unit, 0),
                best: values().fold(0, i64::max),
                worst: values().fold(0, i64::min),
                table,
                byte_tables: byte_tables(&table),
                uniform: None,
                uniform_bases: None,
                unknown_pairs: None,
                letter_gaps: false,
                ..model.clone()
            }));
        }
        if let Some(short) = model.gaps.short() {
            let with = |piece: Piece| Self {
                gaps: GapCosts::affine(piece.open, piece.extend),
                ..model.clone()
            };
            let one_piece = OnePiece {
                short_gaps: with(short),
                lower_line: with(model.gaps.lower_line()),
            };
            model.one_piece = Some(Box::new(one_piece));
        }
        model
    }

    /// The model with one piece that charges short gaps the same, and long ones no less.
    #[inline]
    pub(crate) fn for_short_gaps(&self) -> &Self {
        self.one_piece
            .as_ref()
            .map_or(self, |models| &models.short_gaps)
    }

    /// The model with one piece that charges no gap more.
    #[inline]
    pub(crate) fn for_upper_bounds(&self) -> &Self {
        self.one_piece
            .as_ref()
            .map_or(self, |models| &models.lower_line)
    }

    /// The two scores that suffice for these sequences, if two do.
    #[inline]
    pub(crate) fn uniform_for(&self, query: &[u8], target: &[u8]) -> Option<Uniform> {
        self.uniform.or_else(|| {
            self.uniform_bases
                .filter(|_| are_bases(query) && are_bases(target))
        })
    }

    /// Whether each of the query's letters has the best score against itself, and is a match.
    #[inline]
    pub(crate) fn identical_is_best(&self, query: &[u8]) -> bool {
        let for_bases = self
            .uniform_bases
            .is_some_and(|bases| bases.identical == self.best);
        !self.letter_gaps && (self.uniform.is_some() || for_bases && are_bases(query))
    }

    /// Whether a query's letters match just those that are identical, given what [`Self::identical_is_best`] says of it.
    #[inline]
    pub(crate) fn only_identical_match(&self, identical_is_best: bool) -> bool {
        let ambiguity = self.scoring.ambiguity();
        matches!(ambiguity, Ambiguity::Literal | Ambiguity::Average)
            || identical_is_best
                && matches!(
                    ambiguity,
                    Ambiguity::Mismatch | Ambiguity::Unknown | Ambiguity::Query
                )
    }

    /// Whether identical letters score 0, and any other pair and each gap letter one unit less.
    #[inline]
    pub(crate) fn is_edit_distance(&self) -> bool {
        self.uniform
            == Some(Uniform {
                identical: 0,
                different: -1,
            })
            && self.gaps == GapCosts::affine(0, 1)
    }

    /// The two scores of any pair for which [`Self::uniform_for`] gives some.
    pub(crate) fn plain_scores(&self) -> Option<Uniform> {
        self.uniform.or(self.uniform_bases)
    }

    pub(crate) fn to_score(&self, units: i64) -> Score {
        Score::from_hundredths(units * self.unit)
    }

    /// The lowest score that a query letter has with a letter that it matches; 0 if it matches none. Not for text.
    pub(crate) fn least_match(&self, letter: u8) -> i64 {
        let scores = &self.table[slot(letter)];
        let matches = self.matches[slot(letter)];
        let of_matches = (0..SLOTS)
            .filter(|other| matches >> other & 1 == 1)
            .map(|other| i64::from(scores[other]));
        of_matches.min().unwrap_or(0)
    }

    /// The fewest units that reach a score in hundredths times [`Share::WHOLE`], kept within the kernels' range.
    pub(crate) fn units_reaching_exact(&self, score: i128) -> i64 {
        const RANGE: i128 = 1 << 60;
        (-(-score).div_euclid(i128::from(self.unit) * Share::WHOLE)).clamp(-RANGE, RANGE) as i64
    }

    /// The fewest units that reach `score`.
    pub(crate) fn units_reaching(&self, score: Score) -> i64 {
        let hundredths = score.hundredths();
        hundredths.div_euclid(self.unit) + i64::from(hundredths.rem_euclid(self.unit) != 0)
    }
}

/// The table slots of the four bases, and of every other letter that this DNA holds.
pub(crate) fn slots_in(dna: &[u8]) -> u32 {
    const BLOCK: usize = 1024;
    let unusual = dna
        .chunks(BLOCK)
        .filter(|block| !are_bases(block))
        .flatten();
    unusual
        .chain(b"ACGT")
        .fold(0, |slots, &letter| slots | 1 << slot(letter))
}

fn byte_tables(table: &[[i32; SLOTS]; SLOTS]) -> Option<[[[i8; SLOTS]; SLOTS]; 2]> {
    let mut tables = [[[0; SLOTS]; SLOTS]; 2];
    for (a, row) in table.iter().enumerate() {
        for (b, &score) in row.iter().enumerate() {
            tables[0][a][b] = i8::try_from(score).ok()?;
            tables[1][b][a] = tables[0][a][b];
        }
    }
    Some(tables)
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// A letter as the kernels see it: a byte, or a character of text that bytes cannot stand for.
pub(crate) trait Letter: Copy + Eq + Sync + Into<char> {
    fn score(self, target: Self, model: &Model) -> i64;
    fn matches(self, target: Self, model: &Model) -> bool;

    /// The letters as bytes, if they are bytes.
    fn bytes(letters: &[Self]) -> Option<&[u8]>;

    #[inline]
    fn insertion(self, model: &Model) -> i64 {
        if model.letter_gaps {
            model.scoring.insertion(self.into()).hundredths() / model.unit
        } else {
            model.gaps.extend()
        }
    }

    #[inline]
    fn deletion(self, model: &Model) -> i64 {
        if model.letter_gaps {
            model.scoring.deletion(self.into()).hundredths() / model.unit
        } else {
            model.gaps.extend()
        }
    }
}

impl Letter for u8 {
    #[inline(always)]
    fn score(self, target: Self, model: &Model) -> i64 {
        match model.uniform {
            Some(uniform) if self == target => uniform.identical,
            Some(uniform) => uniform.different,
            None => i64::from(model.table[slot(self)][slot(target)]),
        }
    }

    #[inline(always)]
    fn matches(self, target: Self, model: &Model) -> bool {
        if model.text {
            self == target
        } else {
            model.matches[slot(self)] >> slot(target) & 1 == 1
        }
    }

    #[inline(always)]
    fn bytes(letters: &[Self]) -> Option<&[u8]> {
        Some(letters)
    }
}

impl Letter for char {
    #[inline]
    fn score(self, target: Self, model: &Model) -> i64 {
        match model.uniform {
            Some(_) => u8::from(self != target).score(0, model),
            None if model.text => {
                model.scoring.substitution(self, target).hundredths() / model.unit
            }
            None => (self as u8).score(target as u8, model),
        }
    }

    #[inline]
    fn matches(self, target: Self, model: &Model) -> bool {
        model.scoring.is_match(self, target)
    }

    fn bytes(_: &[Self]) -> Option<&[u8]> {
        None
    }
}
