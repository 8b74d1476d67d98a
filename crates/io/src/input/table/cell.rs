//! What one cell of a table holds.

use antidiag_kernel::Alphabet;

use crate::input::{decode, guess::Tally, letters::without_end_marks};

/// The fewest letters in a cell that is taken for DNA, and for a peptide.
pub(super) const SHORTEST_DNA: usize = 4;
const SHORTEST_PEPTIDE: usize = 5;
/// A cell with so many plain bases, and few other characters, is meant as DNA whatever those are.
const SURELY_DNA: usize = 10;
/// The shortest words that are taken for a sequence with a remark beside it.
const SHORTEST_BARCODE: usize = 6;
const SHORTEST_EPITOPE: usize = 8;
/// Words that head a column of sequences. In capitals, some of them look like peptides.
const HEADINGS: [&str; 11] = [
    "seq", "primer", "probe", "oligo", "barcode", "index", "peptide", "protein", "epitope",
    "spacer", "guide",
];
/// What people write where a sequence is missing. Some of these are IUPAC codes.
const PLACEHOLDERS: [&str; 8] = ["", "-", "?", "n/a", "#n/a", "na", "tbd", "none"];
/// Dyes and quenchers at the ends of a probe.
const LABELS: [&str; 26] = [
    "6-FAM", "6FAM", "FAM", "HEX", "VIC", "JOE", "TET", "ROX", "NED", "CY3", "CY5", "CY5.5",
    "TAMRA", "TAM", "BHQ-1", "BHQ-2", "BHQ-3", "BHQ1", "BHQ2", "BHQ3", "BHQ", "BBQ", "MGBNFQ",
    "MGB", "NFQ", "BIOTIN",
];
/// A quencher between two bases, as IDT writes it.
const INNER_LABEL: &str = "/ZEN/";

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Kind {
    Other,
    Peptide,
    Dna,
}

pub(super) fn kind_of(cell: &[u8]) -> Kind {
    let text = without_labels(cell).unwrap_or_else(|| decode::to_string(cell).into());
    let letters: Vec<u8> = without_end_marks(&text)
        .split_whitespace()
        .flat_map(str::bytes)
        .collect();
    let mut tally = Tally::default();
    tally.add(&letters);
    let one_case =
        !letters.iter().any(u8::is_ascii_lowercase) || !letters.iter().any(u8::is_ascii_uppercase);
    if letters.len() >= SHORTEST_DNA && tally.may_be_primer() {
        Kind::Dna
    } else if letters.len() >= SHORTEST_PEPTIDE
        && one_case
        && letters
            .iter()
            .all(|&it| Alphabet::Protein.canonical(it).is_some())
    {
        Kind::Peptide
    } else {
        Kind::Other
    }
}

/// Whether a cell has bases, even if a typing error or a remark keeps it from being read.
pub(super) fn is_meant_as_dna(cell: &[u8]) -> bool {
    let bases = |text: &[u8]| {
        text.iter()
            .filter(|byte| b"ACGTU".contains(&byte.to_ascii_uppercase()))
            .count()
    };
    let characters = cell
        .iter()
        .filter(|byte| byte.is_ascii_alphanumeric())
        .count();
    let is_mostly_bases = bases(cell) >= SURELY_DNA && 2 * bases(cell) > characters;
    // Words do not go on for long without E, I, L or O.
    let mut stretches = cell.split(|&byte| byte != b' ' && Alphabet::Dna.canonical(byte).is_none());
    let is_barcode = |word: &[u8]| word.len() >= SHORTEST_BARCODE && bases(word) == word.len();
    is_mostly_bases
        || stretches.any(|stretch| bases(stretch) >= SURELY_DNA)
        || words(cell).any(is_barcode)
}

/// Whether a cell is a peptide with a remark after it.
pub(super) fn is_meant_as_peptide(cell: &[u8]) -> bool {
    let is_peptide =
        |word: &[u8]| word.len() >= SHORTEST_EPITOPE && word.iter().all(u8::is_ascii_uppercase);
    !is_heading(cell) && words(cell).next().is_some_and(is_peptide)
}

fn words(cell: &[u8]) -> impl Iterator<Item = &[u8]> {
    cell.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_')
}

pub(super) fn has_word(cell: &[u8], word: &str) -> bool {
    decode::to_string(cell).to_lowercase().contains(word)
}

pub(super) fn is_heading(cell: &[u8]) -> bool {
    HEADINGS.iter().any(|heading| has_word(cell, heading))
}

pub(super) fn is_missing(cell: &[u8]) -> bool {
    PLACEHOLDERS
        .iter()
        .any(|placeholder| cell.eq_ignore_ascii_case(placeholder.as_bytes()))
}

/// A probe without its labels, if it has any: `FAM-…-BHQ1`, `[FAM]…[BHQ1]`, or IDT's `/56-FAM/…/3BHQ_1/`.
pub(super) fn without_labels(cell: &[u8]) -> Option<String> {
    if cell.iter().all(u8::is_ascii_alphabetic) {
        return None;
    }
    let typed = without_end_marks(&decode::to_string(cell)).to_ascii_uppercase();
    let mut rest = &*typed;
    while let Some(shorter) = after_first_label(rest).or_else(|| before_last_label(rest)) {
        rest = shorter.trim_matches([' ', '-']);
    }
    Some(rest.replace(INNER_LABEL, ""))
        .filter(|bare| bare.len() < typed.len() && is_meant_as_dna(bare.as_bytes()))
}

fn after_first_label(probe: &str) -> Option<&str> {
    let after = |label: &&str| match probe.strip_prefix('[') {
        Some(inside) => inside.strip_prefix(label)?.strip_prefix(']'),
        None => probe.strip_prefix(label)?.strip_prefix('-'),
    };
    LABELS
        .iter()
        .find_map(after)
        .or_else(|| Some(probe.strip_prefix("/5")?.split_once('/')?.1))
}

fn before_last_label(probe: &str) -> Option<&str> {
    let before = |label: &&str| match probe.strip_suffix(']') {
        Some(inside) => inside.strip_suffix(label)?.strip_suffix('['),
        None => probe.strip_suffix(label)?.strip_suffix('-'),
    };
    let by_idt = || {
        probe
            .strip_suffix('/')?
            .rsplit_once('/')
            .filter(|(_, label)| label.starts_with('3'))
    };
    LABELS.iter().find_map(before).or_else(|| Some(by_idt()?.0))
}
