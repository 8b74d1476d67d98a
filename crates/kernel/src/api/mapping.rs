//! The methods of a [`Batch`] that take a reference as a whole.

use super::{batch::Batch, mapper::Mapper, mates, refusals};
use crate::{
    batch::pipeline::Pipeline,
    mapping::exact,
    reference::targets::Targets,
    values::{error::Error, hit::Mapping, reads::ReadType, strands::Stranded},
};

impl<'a> Batch<'a> {
    /// Each read's best local alignment in a whole reference, with its mapping quality. A read without hits has no
    /// alignment that reaches the threshold. With the settings below, the results are those of `antidiag map`.
    ///
    /// ```
    /// use antidiag_kernel::scoring::{Ambiguity, Preset};
    /// use antidiag_kernel::{Aligner, Alphabet, Mode, Strands, Targets};
    ///
    /// let scoring = Preset::Bwa.scoring(Alphabet::Dna)?.into_builder().ambiguity(Ambiguity::Mismatch).build()?;
    /// let aligner = Aligner::new(Mode::Local, scoring);
    /// let reference = Targets::new(Alphabet::Dna, &["TTGACCAGATCGGAAGAGCACACTGTCTCTTATACACATCTCCGAGCCC"])?;
    /// let batch = aligner.batch().strands(Strands::Both).min_score(20).min_fraction(0.6);
    /// let mapped = batch.map(&["GATCGGAAGAGCACACTGTCTCTTA", "ACGTACGTACGTACGTACGTACGTA"], &reference)?;
    /// assert_eq!((mapped[0].hits[0].score, mapped[0].quality, mapped[1].hits.len()), (25.into(), 30, 0));
    /// # Ok::<(), antidiag_kernel::Error>(())
    /// ```
    ///
    /// # Errors
    /// Also unless the aligner is local, for DNA and without a band, and if only scores are asked for.
    pub fn map(
        &self,
        reads: &[impl AsRef<[u8]>],
        reference: &Targets,
    ) -> Result<Vec<Mapping>, Error> {
        let reads = self.stranded(reads, reference)?;
        exact::map(self.for_mapping(&reads, reference)?, None)
    }

    /// As [`map`](Self::map), for the i-th of `reads` with the i-th of `mates`. Each gets its own best score and quality.
    /// If some of their equally best places face each other within `max_insert`, such a pair is chosen.
    ///
    /// # Errors
    /// Also if the lists differ in length, or [`top`](Self::top) is above 1.
    pub fn map_mates(
        &self,
        reads: &[impl AsRef<[u8]>],
        mates: &[impl AsRef<[u8]>],
        reference: &Targets,
        max_insert: usize,
    ) -> Result<Vec<[Mapping; 2]>, Error> {
        let both = mates::interleave(self.alphabet(), reads, mates)?;
        if self.selection.top.is_some_and(|top| top > 1) {
            return Err(Error::Unsupported(
                "mates get one place each, so there is no top to choose".into(),
            ));
        }
        let both = Stranded::new(both, self.strands.unwrap_or_default());
        let pipeline = self.for_mapping(&both, reference)?;
        let mut mappings = exact::map(pipeline, Some(max_insert)).map_err(mates::of_pair)?;
        for hit in mappings.iter_mut().flat_map(|mapping| &mut mapping.hits) {
            hit.query /= 2;
        }
        Ok(mates::in_pairs(mappings))
    }

    /// A mapper with this batch's strands, thresholds and filters. Unless they have been set, it tries both strands and
    /// has the type's usual least score.
    pub fn mapper(self, reads: ReadType) -> Mapper<'a> {
        Mapper::new(self, reads)
    }

    pub(super) fn for_mapping<'p>(
        &'p self,
        reads: &'p Stranded,
        reference: &'p Targets,
    ) -> Result<Pipeline<'p>, Error> {
        refusals::check_mapping(self)?;
        let mut pipeline = self.pipeline(reads, reference)?;
        pipeline.inputs.selection.top.get_or_insert(1);
        Ok(pipeline)
    }
}
