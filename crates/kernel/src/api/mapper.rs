use std::fmt;

use antidiag_scoring::Score;

use super::batch::Batch;
use crate::{
    letters::all_canonical,
    mapping::seeded::{self, Options},
    reference::targets::Targets,
    values::{
        error::{Error, Role},
        reads::{Effort, MappedRead, ReadType},
        strands::{Stranded, Strands},
    },
};

/// Maps reads in a time that follows their length, and says of each row what is [`Proved`](crate::Proved).
///
/// Unlike [`Batch::map`] it finds places by seeds, so it can miss one. It splits a read whose parts lie in different
/// places. With the settings below, the rows are those of `antidiag map -x nanopore`.
///
/// ```
/// use antidiag_kernel::{Aligner, Alphabet, Mode, Proved, ReadType, Targets};
///
/// let genome = ["TTGACCAGATCGGAAGAGCACACTGTCTCTTATACACATCTCCGAGCCCACGAGACTAAGGCGAATCTCGTATGCC"];
/// let reference = Targets::new(Alphabet::Dna, &genome)?;
/// let aligner = Aligner::new(Mode::Local, ReadType::Nanopore.scoring());
/// let mapper = aligner.batch().mapper(ReadType::Nanopore);
/// let mapped = mapper.map(&["GATCGGAAGAGCACACTGTCTCTTATACCATCTCCGAGCCCACGAGACTAAGGCGAAT"], &reference)?;
/// let row = &mapped[0].rows[0];
/// assert_eq!((row.hit.score, row.quality, row.proved), (110.into(), 60, Proved::Whole));
/// # Ok::<(), antidiag_kernel::Error>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Mapper<'a> {
    batch: Batch<'a>,
    options: Options,
}

impl<'a> Mapper<'a> {
    pub(super) fn new(mut batch: Batch<'a>, reads: ReadType) -> Self {
        batch.strands.get_or_insert(Strands::Both);
        batch
            .selection
            .min_score
            .get_or_insert(Score::from(reads.min_score()).hundredths());
        Self {
            batch,
            options: Options {
                reads,
                effort: Effort::default(),
            },
        }
    }

    /// How much work a read may spend on proofs.
    pub fn effort(mut self, effort: Effort) -> Self {
        self.options.effort = effort;
        self
    }

    /// Each read's rows. The reference is indexed first, unless it has been.
    ///
    /// # Errors
    /// As [`Batch::map`]; if [`Batch::top`] is above 1; and if the aligner was given a memory bound that is less than
    /// twice the index.
    pub fn map(
        &self,
        reads: &[impl AsRef<[u8]>],
        reference: &Targets,
    ) -> Result<Vec<MappedRead>, Error> {
        let batch = &self.batch;
        self.options.effort.check()?;
        if batch.selection.top.is_some_and(|top| top > 1) {
            return Err(Error::Unsupported(
                "a read's rows are its parts, so there is no top to choose".into(),
            ));
        }
        let reads = Stranded::new(
            all_canonical(batch.alphabet(), reads, Role::Query)?,
            Strands::Both,
        );
        let inputs = batch.for_mapping(&reads, reference)?.inputs;
        let columns =
            reference.positions(0..reference.len()).len() * inputs.selection.strands.list().len();
        let done = |rows: usize| {
            if let Some(report) = batch.progress {
                report((rows as u64).saturating_mul(columns as u64));
            }
        };
        seeded::map(inputs, self.options, &done)
    }
}

impl fmt::Debug for Mapper<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mapper")
            .field("batch", &self.batch)
            .field("options", &self.options)
            .finish()
    }
}
