//! Which alphabet the inputs are in, when no flag says.

use antidiag_kernel::{Alphabet, Role};

use super::{
    decode,
    letters::{is_letter, without_end_marks},
    mates::order_of_neighbours,
    records::Record,
};
use crate::{Result, error::refuse};

/// Fewer letters than this can be a peptide, however much they look like DNA.
const CONVINCING: usize = 20;
/// A protein this long does not consist of A, C, G, T and N alone.
const UNMISTAKABLE: usize = 50;
/// Fewer letters than this, typed with spaces or with ambiguity codes in lower case, may be words.
const SHORTEST_TYPED_PRIMER: usize = 8;
/// The letters of one record that count.
pub(super) const HEAD_LETTERS: usize = 10_000;
/// The alphabet is guessed from this many records, or [`HEAD_LETTERS`] letters.
pub(super) const HEAD_RECORDS: usize = 100;

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    letters: usize,
    /// A, C, G, T, U, N and `?`.
    bases: usize,
    /// I is inosine among bases, and isoleucine elsewhere.
    inosines: usize,
    /// Other letters that are no nucleotide code.
    foreign: usize,
}

impl Tally {
    pub(super) fn add(&mut self, letters: &[u8]) {
        self.letters += letters.len();
        for letter in letters.iter().map(u8::to_ascii_uppercase) {
            match letter {
                b'A' | b'C' | b'G' | b'T' | b'U' | b'N' | b'?' => self.bases += 1,
                b'I' => self.inosines += 1,
                _ => self.foreign += usize::from(Alphabet::Dna.canonical(letter).is_none()),
            }
        }
    }

    /// Of a raw line, until there are enough.
    pub(super) fn add_letters_of(&mut self, line: &[u8]) {
        if self.letters < HEAD_LETTERS {
            line.split(|byte| !byte.is_ascii_alphabetic())
                .for_each(|letters| self.add(letters));
        }
    }

    /// Whether it has only nucleotide codes, and mostly bases. Degenerate primers have the fewest.
    pub(super) fn may_be_primer(&self) -> bool {
        self.foreign == 0 && 2 * self.bases >= self.letters && 3 * self.inosines <= self.letters
    }

    /// A stray letter in DNA is an error to report, not a reason to align it as protein.
    fn is_dna(&self) -> bool {
        self.letters >= CONVINCING
            && 10 * self.bases >= self.letters * if self.foreign == 0 { 7 } else { 9 }
    }

    pub(super) fn is_protein(&self) -> bool {
        let isoleucine =
            self.inosines > 0 && (self.letters < SHORTEST_TYPED_PRIMER || !self.may_be_primer());
        (self.foreign > 0 || isoleucine) && !self.is_dna()
    }
}

/// What the first records of an input are like.
#[derive(Clone, Default)]
pub struct Head {
    tally: Tally,
    pub records: usize,
    pub shortest: usize,
    pub longest: usize,
    /// The first record's name and description.
    pub first: [String; 2],
    /// Whether the names of the first two records are those of mates.
    pub starts_with_mates: bool,
}

impl Head {
    /// Of the first of some sequences, as a reader would see them.
    pub fn of<'a>(sequences: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let mut head = Self::default();
        for letters in sequences.into_iter().take(HEAD_RECORDS) {
            if head.tally.letters < HEAD_LETTERS {
                head.add(Record {
                    number: 0,
                    name: "",
                    description: "",
                    letters,
                    quality: &[],
                    carried: None,
                });
            }
        }
        head
    }

    pub(super) fn add(&mut self, record: Record) {
        let length = record.letters.len();
        if self.records == 0 {
            self.shortest = length;
            self.first = [record.name.into(), record.description.into()];
        }
        if self.records == 1 {
            self.starts_with_mates = order_of_neighbours(&self.first[0], record.name).is_some();
        }
        // A stray sign is an error to report, and says nothing of the alphabet.
        let start = &record.letters[..length.min(HEAD_LETTERS)];
        for letters in start.split(|&byte| !is_letter(byte) && byte != b'?') {
            self.tally.add(letters);
        }
        self.shortest = self.shortest.min(length);
        self.longest = self.longest.max(length);
        self.records += 1;
    }

    pub fn is_dna(&self) -> bool {
        self.tally.is_dna()
    }

    pub fn is_protein(&self) -> bool {
        self.tally.is_protein()
    }
}

/// From the name and the head of each input. Refuses DNA against protein.
pub fn guess(inputs: &[(&str, &Head)]) -> Result<Alphabet> {
    let find = |test: fn(&Head) -> bool| {
        inputs
            .iter()
            .find(|(_, head)| test(head))
            .map(|(name, _)| name)
    };
    let sum = |count: fn(&Tally) -> usize| {
        inputs
            .iter()
            .map(|(_, head)| count(&head.tally))
            .sum::<usize>()
    };
    match (find(Head::is_dna), find(Head::is_protein)) {
        (Some(dna), Some(protein)) => refuse!(
            "{dna} looks like DNA but {protein} like protein; `local --translate` compares the two, and if both are protein, add --alphabet protein"
        ),
        (None, Some(_)) => Ok(Alphabet::Protein),
        (None, None) if 2 * sum(|tally| tally.bases) < sum(|tally| tally.letters) => {
            Ok(Alphabet::Protein)
        }
        _ => Ok(Alphabet::Dna),
    }
}

/// Whether a record among proteins is plainly DNA.
pub(super) fn is_plainly_dna(letters: &[u8]) -> bool {
    letters.len() >= UNMISTAKABLE
        && letters.iter().all(|letter| b"ACGTUN".contains(letter))
        && b"ACG".iter().all(|base| letters.contains(base))
}

/// Whether sequences typed on the command line are text. `words` says that the command is one that people use on words.
pub fn literals_are_text(literals: &[&[u8]], words: bool) -> bool {
    let bytes = || literals.iter().copied().flatten();
    let is_bare_dna = |typed: &[u8]| {
        typed
            .iter()
            .all(|byte| b"ACGTUN-.".contains(&byte.to_ascii_uppercase()))
    };
    let dna = literals
        .iter()
        .all(|typed| is_bare_dna(typed) || is_typed_primer(typed))
        && bytes().any(u8::is_ascii_alphabetic);
    let protein = bytes().all(|byte| {
        byte.is_ascii_uppercase() || b"*-".contains(byte) || !words && byte.is_ascii_lowercase()
    });
    !dna && !protein
}

/// DNA with end marks, spaces or ambiguity codes, that cannot be mistaken for words.
fn is_typed_primer(typed: &[u8]) -> bool {
    let typed = decode::to_string(typed);
    let mut tally = Tally::default();
    let unmarked = without_end_marks(&typed);
    unmarked
        .split_whitespace()
        .for_each(|letters| tally.add(letters.as_bytes()));
    let convincing =
        tally.letters >= SHORTEST_TYPED_PRIMER && 10 * tally.bases >= 7 * tally.letters;
    tally.may_be_primer() && (convincing || unmarked.len() < typed.trim().len())
}

/// Which of the queries and the targets are the DNA of a translated search.
pub fn translated_side(
    [(queries, of_queries), (targets, of_targets)]: [(&str, &Head); 2],
) -> Result<Role> {
    let leaning = |head: &Head| i32::from(head.is_dna()) - i32::from(head.is_protein());
    match (leaning(of_queries), leaning(of_targets)) {
        (query, target) if query > target => Ok(Role::Query),
        (query, target) if query < target => Ok(Role::Target),
        (1, _) => refuse!(
            "--translate compares DNA with protein, and both {queries} and {targets} look like DNA"
        ),
        (-1, _) => refuse!(
            "--translate compares DNA with protein, and both {queries} and {targets} look like protein"
        ),
        _ => refuse!(
            "--translate cannot tell whether {queries} or {targets} is the DNA: both are so short"
        ),
    }
}
