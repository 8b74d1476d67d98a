/// What the matches of an alignment are divided by, to give its identity.
///
/// ```
/// use antidiag_kernel::{Aligner, Identity, Mode, Scoring};
///
/// let alignment = Aligner::new(Mode::Global, Scoring::dna()).align("GATTACAG", "CCGATTACAG")?;
/// assert_eq!((alignment.identity(), alignment.identity_over(Identity::Inner)), (0.8, 1.0));
/// # Ok::<(), antidiag_kernel::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Identity {
    /// All columns.
    #[default]
    Columns,
    /// The columns from the first pair of letters to the last, as in VSEARCH.
    Inner,
    /// The columns without a gap, as in SDT.
    Ungapped,
    /// The length of the shorter sequence, as in CD-HIT.
    Shorter,
}
