use bio_types::alignment::{Alignment as BioAlignment, AlignmentMode, AlignmentOperation};

use crate::values::{alignment::Alignment, cigar::Op, error::Error, strand::Strand};

/// To `bio::alignment::Alignment`, with the query (on the reverse strand, its reverse complement) as x. Unaligned ends
/// are told by the start and end positions, as in rust-bio's semiglobal mode, so `pretty` and `cigar` work. It fails if the score is not a whole number that fits 32 bits.
///
/// ```
/// use antidiag_kernel::{Aligner, Mode, Scoring};
///
/// let ours = Aligner::new(Mode::Local, Scoring::dna()).align("TTGACCA", "GACCAGG")?;
/// let theirs = bio::alignment::Alignment::try_from(&ours)?;
/// assert_eq!((theirs.score, theirs.xstart, theirs.yend, theirs.x_aln_len()), (10, 2, 5, 5));
/// assert_eq!(theirs.pretty(b"TTGACCA", b"GACCAGG", 80), "TTGACCA  \n  |||||  \n  GACCAGG\n\n\n");
/// assert_eq!(theirs.cigar(false), "2S5=");
/// # Ok::<(), antidiag_kernel::Error>(())
/// ```
impl TryFrom<&Alignment> for BioAlignment {
    type Error = Error;

    fn try_from(alignment: &Alignment) -> Result<Self, Error> {
        let whole = i32::try_from(alignment.score.hundredths() / 100)
            .ok()
            .filter(|&whole| alignment.score == whole);
        let score = whole.ok_or_else(|| {
            Error::Unsupported(format!(
                "rust-bio cannot hold the score {}",
                alignment.score
            ))
        })?;
        let xlen = alignment.query_length();
        let ylen = alignment.target_length();
        let x = alignment.query_range();
        let y = alignment.target_range();
        let x = if alignment.strand == Strand::Reverse {
            xlen - x.end..xlen - x.start
        } else {
            x
        };
        let columns = alignment.cigar.ops().map(|op| match op {
            Op::Match => AlignmentOperation::Match,
            Op::Mismatch => AlignmentOperation::Subst,
            Op::Insertion => AlignmentOperation::Ins,
            Op::Deletion => AlignmentOperation::Del,
        });
        // With clips among the operations, bio-types 1.0.4 prints the wrong letters.
        let operations = columns.collect();
        let mode = AlignmentMode::Semiglobal;
        Ok(Self {
            score,
            xstart: x.start,
            xend: x.end,
            ystart: y.start,
            yend: y.end,
            xlen,
            ylen,
            operations,
            mode,
        })
    }
}
