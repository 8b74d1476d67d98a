//! Targets that are checked, encoded and indexed once.

use std::{
    fmt,
    ops::{Deref, Range},
    sync::atomic::{AtomicU64, Ordering},
};

use antidiag_scoring::{Alphabet, GeneticCode};

use super::{
    Reference,
    built_once::BuiltOnce,
    index::{Index, LONGEST_STRIDE, Plan, Progress},
    patches::Patches,
    sequences::{Letters, Sequences},
    unknown::UnknownRuns,
};
use crate::{
    costs,
    kernels::{bit_lanes::BitTargets, gram_sets::GramHash},
    letters::all_canonical,
    model::slots_in,
    values::{
        error::{Error, MAX_LENGTH, Role},
        frames::Frames,
    },
};

/// Target sequences that are ready for any number of batches, from any number of threads.
///
/// They are checked and put in canonical letters once, and borrowed where they are in those already. DNA is also
/// indexed, on every core, as soon as the searches so far would have repaid it. The index takes about 10 bytes a letter.
/// One that would take more than half of an aligner's memory bound is thinned to fit, for that aligner.
///
/// ```
/// use antidiag_kernel::{Aligner, Alphabet, Mode, Scoring, Targets};
///
/// let aligner = Aligner::new(Mode::Local, Scoring::dna());
/// let genes = ["CCCCGG", "TTGATTACAGG"];
/// let targets = Targets::new(Alphabet::Dna, &genes)?;
/// for (read, source) in [("GATTACA", 1), ("CCCG", 0)] {
///     assert_eq!(aligner.batch().top(1).search_in(&[read], &targets)?[0].target, source);
/// }
/// # Ok::<(), antidiag_kernel::Error>(())
/// ```
pub struct Targets<'a> {
    alphabet: Alphabet,
    sequences: Sequences<'a>,
    /// If they are DNA that is to be read as protein.
    pub(crate) frames: Option<Frames>,
    derived: Derived,
    /// The cycles of the full scans that an index might have spared.
    scanned: AtomicU64,
}

/// What is worked out from the letters when a batch first needs it. Each is a function of the letters alone.
#[derive(Default)]
struct Derived {
    slots: BuiltOnce<u32>,
    unknown_runs: BuiltOnce<UnknownRuns>,
    patches: BuiltOnce<Option<Patches>>,
    /// By stride, the densest first.
    indexes: [BuiltOnce<Index>; LONGEST_STRIDE],
    bit_planes: BuiltOnce<BitTargets>,
    gram_hash: BuiltOnce<GramHash>,
    /// Whether the densest index is a file's, and so takes none of an aligner's memory.
    is_saved: bool,
}

pub(super) struct SavedDna {
    pub(super) index: Index,
    pub(super) slots: u32,
    pub(super) unknown_runs: UnknownRuns,
}

impl<'a> Targets<'a> {
    /// Prepares the sequences.
    ///
    /// # Errors
    /// If one holds a foreign letter or is too long.
    pub fn new(alphabet: Alphabet, sequences: &'a [impl AsRef<[u8]>]) -> Result<Self, Error> {
        let letters = all_canonical(alphabet, sequences, Role::Target)?;
        Ok(Self::of(alphabet, Sequences::new(letters)))
    }

    fn of(alphabet: Alphabet, sequences: Sequences<'a>) -> Self {
        Self {
            alphabet,
            sequences,
            frames: None,
            derived: Derived::default(),
            scanned: AtomicU64::new(0),
        }
    }

    /// With what a file holds of them beside their letters.
    pub(super) fn saved(
        alphabet: Alphabet,
        sequences: Sequences<'a>,
        dna: Option<SavedDna>,
    ) -> Self {
        let mut targets = Self::of(alphabet, sequences);
        if let Some(SavedDna {
            index,
            slots,
            unknown_runs,
        }) = dna
        {
            let derived = &mut targets.derived;
            derived.is_saved = true;
            derived.indexes[0].get_or_build(|| index);
            derived.slots.get_or_build(|| slots);
            derived.unknown_runs.get_or_build(|| unknown_runs);
        }
        targets
    }

    /// The same targets as circles. A query is aligned to each one written twice, so an alignment's target range
    /// starts within the target's length and may end beyond it. The aligner must be local or have both of the target's
    /// ends free, and have no band.
    ///
    /// ```
    /// use antidiag_kernel::{Aligner, Alphabet, Mode, Scoring, Targets};
    ///
    /// let plasmid = Targets::new(Alphabet::Dna, &["TACACCCCGAT"])?.circular()?;
    /// let hits = Aligner::new(Mode::Local, Scoring::dna()).batch().search_in(&["GATTACA"], &plasmid)?;
    /// assert_eq!(hits[0].alignment.as_ref().map(|it| it.target_range()), Some(8..15));
    /// # Ok::<(), antidiag_kernel::Error>(())
    /// ```
    ///
    /// # Errors
    /// For text, and if a target written twice is too long.
    pub fn circular(self) -> Result<Self, Error> {
        if self.are_circles() {
            return Ok(self);
        }
        check_circles(self.alphabet, self.sequences.all())?;
        let circles = Self::of(self.alphabet, self.sequences.to_circles());
        match self.frames {
            Some(frames) => circles.translated(frames.code),
            None => Ok(circles),
        }
    }

    /// The same DNA, to be read in six frames by a local aligner for protein, as tblastn does. See
    /// [`Batch::translate`](crate::Batch::translate) for what a hit then says.
    ///
    /// # Errors
    /// Unless the targets are DNA.
    pub fn translated(self, code: GeneticCode) -> Result<Self, Error> {
        match self.alphabet {
            Alphabet::Dna => Ok(Self {
                frames: Some(Frames::new(self.sequences.all(), code)),
                ..self
            }),
            other => Err(Error::Unsupported(format!(
                "only DNA can be translated, and the targets are {other}"
            ))),
        }
    }

    /// The same targets with a copy of their letters, so that they borrow nothing.
    pub fn into_owned(self) -> Targets<'static> {
        Targets {
            alphabet: self.alphabet,
            sequences: self.sequences.into_owned(),
            frames: self.frames,
            derived: self.derived,
            scanned: self.scanned,
        }
    }

    /// Their alphabet.
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// The number of sequences.
    pub fn len(&self) -> usize {
        self.sequences.len()
    }

    /// Whether there is no sequence.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// One sequence, in canonical letters.
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        let written = self.sequences.all().get(index)?;
        Some(&written[..self.turn(index).unwrap_or(written.len())])
    }

    #[inline]
    pub(crate) fn are_circles(&self) -> bool {
        self.sequences.are_circles()
    }

    /// A circle's length.
    #[inline]
    pub(crate) fn turn(&self, index: usize) -> Option<usize> {
        self.sequences.turn(index)
    }

    /// A circle is written twice.
    #[inline]
    pub(crate) fn sequence(&self, index: usize) -> &[u8] {
        self.sequences.get(index)
    }

    pub(super) fn sequences(&self) -> &Sequences<'a> {
        &self.sequences
    }

    pub(crate) fn longest(&self) -> usize {
        self.sequences.longest()
    }

    /// The positions of some targets' letters among those of all.
    #[inline]
    pub(crate) fn positions(&self, targets: Range<usize>) -> Range<usize> {
        self.sequences.positions(targets)
    }

    /// The table slots of the four bases, and of every other letter that these DNA targets hold.
    pub(crate) fn slots(&self) -> u32 {
        let add = |slots: u32, sequence: &Letters| slots | slots_in(sequence);
        let of_all = || self.sequences.all().iter().fold(slots_in(&[]), add);
        *self.derived.slots.get_or_build(of_all)
    }

    pub(crate) fn unknown_runs(&self) -> &UnknownRuns {
        self.derived
            .unknown_runs
            .get_or_build(|| UnknownRuns::new(&self.sequences))
    }

    pub(crate) fn patches(&self) -> Option<&Patches> {
        let build = || Patches::new(&self.sequences, self.unknown_runs());
        self.derived.patches.get_or_build(build).as_ref()
    }

    pub(crate) fn bit_planes(&self) -> &BitTargets {
        let build = || BitTargets::new(self.sequences.all(), 2 * costs::LONGEST_IN_BIT_LANES);
        self.derived.bit_planes.get_or_build(build)
    }

    /// The one that the planes have, or will have.
    pub(crate) fn gram_hash(&self) -> GramHash {
        let choose = || BitTargets::hash_for(self.sequences.all());
        *self.derived.gram_hash.get_or_build(choose)
    }

    /// Adds the cost of scans that an index could spare, and returns their total.
    pub(crate) fn count_scans(&self, cycles: f64) -> f64 {
        let add = |total: u64| Some(total.saturating_add(cycles as u64));
        let (Ok(before) | Err(before)) =
            self.scanned
                .fetch_update(Ordering::Relaxed, Ordering::Relaxed, add);
        before as f64 + cycles
    }

    /// The densest index that has been built.
    fn built_index(&self) -> Option<&Index> {
        self.derived.indexes.iter().find_map(BuiltOnce::get)
    }

    /// The densest index that is built already or would fit so many bytes.
    pub(crate) fn index_plan(&self, bytes: usize) -> Option<Plan> {
        let built = self.built_index().map(|index| index.plan);
        let fitting = Plan::within(self.sequences.total_letters(), bytes);
        built
            .into_iter()
            .chain(fitting)
            .min_by_key(|plan| plan.stride)
    }

    pub(crate) fn has_index(&self, plan: Plan) -> bool {
        self.derived.indexes[plan.stride - 1].get().is_some()
    }

    pub(crate) fn index_bytes(&self) -> usize {
        self.built_index()
            .filter(|_| !self.derived.is_saved)
            .map_or(0, |index| index.plan.bytes())
    }

    /// The letters with the index of just this plan, which is built now if it has not been.
    pub(crate) fn reference(&self, plan: Plan) -> Reference<'_> {
        self.reference_with(plan, &|_| {})
    }

    pub(super) fn reference_with(&self, plan: Plan, progress: Progress) -> Reference<'_> {
        let build = || {
            Index::build(
                &self.sequences,
                plan,
                rayon::current_num_threads(),
                progress,
            )
        };
        Reference {
            sequences: &self.sequences,
            index: self.derived.indexes[plan.stride - 1].get_or_build(build),
        }
    }
}

/// Refuses what cannot be written twice.
pub(crate) fn check_circles(
    alphabet: Alphabet,
    sequences: &[impl Deref<Target = [u8]>],
) -> Result<(), Error> {
    match sequences
        .iter()
        .position(|sequence| sequence.len() >= MAX_LENGTH / 2)
    {
        _ if alphabet == Alphabet::Text => Err(Error::Unsupported(
            "circles are of DNA or protein, not text".into(),
        )),
        Some(index) => Err(Error::TooLong {
            role: Role::Target,
            index,
            length: 2 * sequences[index].len(),
        }),
        None => Ok(()),
    }
}

impl fmt::Debug for Targets<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Targets")
            .field("alphabet", &self.alphabet)
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}
