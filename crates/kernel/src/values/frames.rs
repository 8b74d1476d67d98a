//! The ways to read one side of a pair: its two strands, or with translation three frames on each.

use std::ops::Range;

use antidiag_scoring::{GeneticCode, reverse_complement};

use super::strand::Strand;

pub(crate) const CODON: usize = 3;

/// A strand, and for a translation the bases that are skipped at its start.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct View {
    pub(crate) strand: Strand,
    pub(crate) shift: u8,
}

impl View {
    /// In the order that settles ties.
    pub(crate) fn all(strands: &[Strand], translated: bool) -> impl Iterator<Item = Self> + Clone {
        let shifts = if translated { CODON as u8 } else { 1 };
        strands
            .iter()
            .flat_map(move |&strand| (0..shifts).map(move |shift| Self { strand, shift }))
    }

    /// BLAST's number for it: 1 to 3, or -1 to -3.
    pub(crate) fn frame(self) -> i8 {
        (self.shift as i8 + 1)
            * if self.strand == Strand::Forward {
                1
            } else {
                -1
            }
    }

    /// The bases, as given, of some residues.
    pub(crate) fn bases_of(self, residues: Range<usize>, length: usize) -> Range<usize> {
        let base = |residue: usize| (CODON * residue + usize::from(self.shift)).min(length);
        self.strand
            .oriented(base(residues.start)..base(residues.end), length)
    }

    /// The residues whose codons have any of these bases.
    pub(crate) fn residues_touching(self, bases: Range<usize>, length: usize) -> Range<usize> {
        let bases = self.strand.oriented(bases, length);
        let shift = usize::from(self.shift);
        bases.start.saturating_sub(shift) / CODON..bases.end.saturating_sub(shift).div_ceil(CODON)
    }
}

/// The six translations of each of some sequences.
pub(crate) struct Frames {
    pub(crate) code: GeneticCode,
    residues: Vec<[[Vec<u8>; CODON]; 2]>,
}

impl Frames {
    pub(crate) fn new(sequences: &[impl AsRef<[u8]>], code: GeneticCode) -> Self {
        let of_strand = |dna: &[u8]| {
            std::array::from_fn(|shift| code.translate(dna.get(shift..).unwrap_or_default()))
        };
        let of_both = |dna: &[u8]| {
            [
                of_strand(dna),
                of_strand(&Vec::from_iter(reverse_complement(dna))),
            ]
        };
        Self {
            code,
            residues: sequences.iter().map(|dna| of_both(dna.as_ref())).collect(),
        }
    }

    #[inline]
    pub(crate) fn get(&self, sequence: usize, view: View) -> &[u8] {
        &self.residues[sequence][view.strand as usize][usize::from(view.shift)]
    }
}
