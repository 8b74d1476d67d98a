use std::{borrow::Cow, fmt};

use antidiag_scoring::Score;

use super::{batch::Batch, mates, refusals};
use crate::{
    letters::all_canonical,
    mapping::seeded::{self, Library, Options},
    model::Model,
    reference::targets::Targets,
    tasks::planner::Planner,
    values::{
        error::{Error, Role},
        inserts::Inserts,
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
    /// [`learn_inserts`](Self::learn_inserts) looks at no more pairs than this.
    pub const PAIRS_TO_LEARN_FROM: usize = 1024;

    pub(super) fn new(mut batch: Batch<'a>, reads: ReadType) -> Self {
        batch.strands.get_or_insert(Strands::Both);
        let selection = &mut batch.selection;
        selection.min_score = selection
            .min_score
            .or(reads.min_score().map(Score::hundredths));
        selection.min_fraction = selection.min_fraction.or(reads.min_fraction());
        let options = Options {
            reads,
            effort: Effort::default(),
            clip_cost: reads.clip_cost(),
            secondary: 0,
            within: Score::ZERO,
        };
        Self { batch, options }
    }

    /// How much work a read may spend on proofs.
    pub fn effort(mut self, effort: Effort) -> Self {
        self.options.effort = effort;
        self
    }

    /// What each end of a read costs that is left unaligned, when alignments are compared. Scores leave it out.
    pub fn clip_cost(mut self, cost: impl Into<Score>) -> Self {
        self.options.clip_cost = Some(cost.into());
        self
    }

    /// Adds up to `count` secondary rows to each read: other places whose score is `within` so much of the best.
    pub fn secondary(mut self, count: usize, within: impl Into<Score>) -> Self {
        self.options.secondary = count;
        self.options.within = within.into();
        self
    }

    /// Each read's rows. The reference is indexed first, unless it has been.
    ///
    /// # Errors
    /// As [`Batch::map`]; if [`Batch::top`] is above 1; if a cost is below 0; and if the aligner was given a memory
    /// bound that has no room for the index.
    pub fn map(
        &self,
        reads: &[impl AsRef<[u8]>],
        reference: &Targets,
    ) -> Result<Vec<MappedRead>, Error> {
        let reads = all_canonical(self.batch.alphabet(), reads, Role::Query)?;
        self.run(reads, reference, Library::Single)
    }

    /// How the first mates lie to each other, among those that are sure of their places on their own.
    ///
    /// # Errors
    /// As [`map_mates`](Self::map_mates).
    pub fn learn_inserts(
        &self,
        reads: &[impl AsRef<[u8]>],
        mates: &[impl AsRef<[u8]>],
        reference: &Targets,
    ) -> Result<Inserts, Error> {
        let first = |count: usize| ..count.min(Self::PAIRS_TO_LEARN_FROM);
        let both = mates::interleave(
            self.batch.alphabet(),
            &reads[first(reads.len())],
            &mates[first(mates.len())],
        )?;
        let mut learner = self.effort(Effort::Times(0.0)).secondary(0, 0);
        learner.batch.progress = None;
        Ok(seeded::learn_inserts(&learner.run(
            both,
            reference,
            Library::Unknown,
        )?))
    }

    /// The i-th of `reads` together with the i-th of `mates`. A mate settles its partner among repeats, and a poor mate
    /// is sought beside a good one. The batch's strands are those of `reads`.
    ///
    /// ```
    /// use antidiag_kernel::{Aligner, Alphabet, Mode, ReadType, Targets};
    ///
    /// let genome = ["TTGACCAGATCGGAAGAGCACACTGTCTCTTATACACATCTCCGAGCCCACGAGACTAAGGCGAATCTCGTATGCC"];
    /// let reference = Targets::new(Alphabet::Dna, &genome)?;
    /// let reads = ["TTGACCAGATCGGAAGAGCACACTGTCTCTTATAC"];
    /// let mates = ["GGCATACGAGATTCGCCTTAGTCTCGTGGGCTCGG"];
    /// let aligner = Aligner::new(Mode::Local, ReadType::Short.scoring());
    /// let mapper = aligner.batch().mapper(ReadType::Short);
    /// let inserts = mapper.learn_inserts(&reads, &mates, &reference)?;
    /// let [read, mate] = &mapper.map_mates(&reads, &mates, &reference, inserts)?[0];
    /// assert!(read.proper_pair && mate.rows[0].quality == 60);
    /// # Ok::<(), antidiag_kernel::Error>(())
    /// ```
    ///
    /// # Errors
    /// Also if the lists differ in length, or the reads are of a long type.
    pub fn map_mates(
        &self,
        reads: &[impl AsRef<[u8]>],
        mates: &[impl AsRef<[u8]>],
        reference: &Targets,
        inserts: Inserts,
    ) -> Result<Vec<[MappedRead; 2]>, Error> {
        let both = mates::interleave(self.batch.alphabet(), reads, mates)?;
        Ok(mates::in_pairs(self.run(
            both,
            reference,
            Library::Paired(inserts),
        )?))
    }

    fn run(
        &self,
        reads: Vec<Cow<[u8]>>,
        reference: &Targets,
        library: Library,
    ) -> Result<Vec<MappedRead>, Error> {
        refusals::check_seeded(&self.batch, self.options, library)?;
        let reads = Stranded::new(reads, Strands::Both);
        let mut inputs = self.batch.for_mapping(&reads, reference)?.inputs;
        let finer = self.finer_planner();
        inputs.planner = finer.as_ref().unwrap_or(inputs.planner);
        let columns =
            reference.positions(0..reference.len()).len() * inputs.selection.strands.list().len();
        let done = |rows: usize| {
            if let Some(report) = self.batch.progress {
                report((rows as u64).saturating_mul(columns as u64));
            }
        };
        seeded::map(inputs, self.options, library, &done)
    }

    /// The aligner in a smaller unit, if the clip cost is no whole number of its own.
    fn finer_planner(&self) -> Option<Planner> {
        let planner = self.batch.planner;
        let model = &planner.model;
        let cost = self.options.clip_cost?;
        (model.to_score(model.units_reaching(cost)) != cost).then(|| Planner {
            model: Box::new(Model::with_unit_dividing(model.scoring.clone(), cost)),
            ..planner.clone()
        })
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
