//! Targets that are checked, encoded and indexed once.

use std::{
    borrow::Cow,
    fmt,
    ops::Range,
    sync::{
        OnceLock,
        atomic::{AtomicU64, Ordering},
    },
};

use antidiag_scoring::{Alphabet, GeneticCode};

use super::index::{Plan, WordIndex};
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
/// It gets at most half of the memory bound of the aligner that first needs it, and is thinned to fit.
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
    /// A circle is written twice.
    sequences: Vec<Cow<'a, [u8]>>,
    circular: bool,
    /// If they are DNA that is to be read as protein.
    pub(crate) frames: Option<Frames>,
    /// Each one's first position among the letters of all, and then their end.
    starts: Vec<usize>,
    longest: usize,
    slots: OnceLock<u32>,
    index: OnceLock<Indexed>,
    bit_planes: OnceLock<BitTargets>,
    gram_hash: OnceLock<GramHash>,
    /// The cycles of the full scans that an index might have spared.
    scanned: AtomicU64,
}

pub(crate) struct Indexed {
    pub(crate) words: WordIndex,
    /// The target at every `1 << shift`-th position.
    milestones: Vec<usize>,
    shift: u32,
}

impl<'a> Targets<'a> {
    /// Prepares the sequences.
    ///
    /// # Errors
    /// If one holds a foreign letter or is too long.
    pub fn new(alphabet: Alphabet, sequences: &'a [impl AsRef<[u8]>]) -> Result<Self, Error> {
        Ok(Self::of_canonical(
            alphabet,
            all_canonical(alphabet, sequences, Role::Target)?,
        ))
    }

    fn of_canonical(alphabet: Alphabet, sequences: Vec<Cow<'a, [u8]>>) -> Self {
        let mut starts = Vec::with_capacity(sequences.len() + 1);
        let mut longest = 0;
        starts.push(0);
        for (index, sequence) in sequences.iter().enumerate() {
            starts.push(starts[index] + sequence.len());
            longest = longest.max(sequence.len());
        }
        let (circular, frames, slots, index, bit_planes, gram_hash, scanned) = Default::default();
        Self {
            alphabet,
            sequences,
            circular,
            frames,
            starts,
            longest,
            slots,
            index,
            bit_planes,
            gram_hash,
            scanned,
        }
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
        if self.circular {
            return Ok(self);
        }
        check_circles(self.alphabet, &self.sequences)?;
        let twice = self
            .sequences
            .iter()
            .map(|sequence| Cow::Owned(sequence.repeat(2)))
            .collect();
        let circles = Self {
            circular: true,
            ..Self::of_canonical(self.alphabet, twice)
        };
        self.frames
            .map(|frames| frames.code)
            .into_iter()
            .try_fold(circles, Self::translated)
    }

    /// The same DNA, to be read in six frames by a local aligner for protein, as tblastn does. See
    /// [`Batch::translate`](crate::Batch::translate) for what a hit then says.
    ///
    /// # Errors
    /// Unless the targets are DNA.
    pub fn translated(self, code: GeneticCode) -> Result<Self, Error> {
        match self.alphabet {
            Alphabet::Dna => Ok(Self {
                frames: Some(Frames::new(&self.sequences, code)),
                ..self
            }),
            other => Err(Error::Unsupported(format!(
                "only DNA can be translated, and the targets are {other}"
            ))),
        }
    }

    /// The same targets with a copy of their letters, so that they borrow nothing.
    pub fn into_owned(self) -> Targets<'static> {
        let Self {
            alphabet,
            sequences,
            circular,
            frames,
            starts,
            longest,
            slots,
            index,
            bit_planes,
            gram_hash,
            scanned,
        } = self;
        let sequences = sequences
            .into_iter()
            .map(|sequence| Cow::Owned(sequence.into_owned()))
            .collect();
        Targets {
            alphabet,
            sequences,
            circular,
            frames,
            starts,
            longest,
            slots,
            index,
            bit_planes,
            gram_hash,
            scanned,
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
        self.sequences.is_empty()
    }

    /// One sequence, in canonical letters.
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        self.sequences
            .get(index)
            .map(|sequence| &sequence[..self.turn(index).unwrap_or(sequence.len())])
    }

    pub(crate) fn are_circles(&self) -> bool {
        self.circular
    }

    /// A circle's length.
    #[inline]
    pub(crate) fn turn(&self, index: usize) -> Option<usize> {
        self.circular.then(|| self.sequences[index].len() / 2)
    }

    #[inline]
    pub(crate) fn sequence(&self, index: usize) -> &[u8] {
        &self.sequences[index]
    }

    pub(crate) fn longest(&self) -> usize {
        self.longest
    }

    /// The positions of some targets' letters among those of all.
    #[inline]
    pub(crate) fn positions(&self, targets: Range<usize>) -> Range<usize> {
        self.starts[targets.start]..self.starts[targets.end]
    }

    /// The table slots of the four bases, and of every other letter that these DNA targets hold.
    pub(crate) fn slots(&self) -> u32 {
        *self.slots.get_or_init(|| {
            self.sequences
                .iter()
                .fold(slots_in(&[]), |slots, sequence| slots | slots_in(sequence))
        })
    }

    /// The plan of the index that there is, or else of one that fits so many bytes.
    pub(crate) fn index_plan(&self, bytes: usize) -> Option<Plan> {
        self.index
            .get()
            .map(|index| index.words.plan)
            .or_else(|| Plan::within(self.starts[self.len()], bytes))
    }

    pub(crate) fn index_bytes(&self) -> usize {
        self.index.get().map_or(0, |index| index.words.plan.bytes())
    }

    pub(crate) fn bit_planes(&self) -> &BitTargets {
        self.bit_planes
            .get_or_init(|| BitTargets::new(&self.sequences, 2 * costs::LONGEST_IN_BIT_LANES))
    }

    /// The one that the planes have, or will have.
    pub(crate) fn gram_hash(&self) -> GramHash {
        *self
            .gram_hash
            .get_or_init(|| BitTargets::hash_for(&self.sequences))
    }

    /// Adds the cost of scans that an index could spare, and returns their total.
    pub(crate) fn count_scans(&self, cycles: f64) -> f64 {
        let add = |total: u64| Some(total.saturating_add(cycles as u64));
        self.scanned
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, add)
            .unwrap_or(u64::MAX) as f64
            + cycles
    }

    pub(crate) fn index(&self, plan: Plan) -> &Indexed {
        self.index.get_or_init(|| {
            let words = WordIndex::build(
                &self.sequences,
                &self.starts,
                plan,
                rayon::current_num_threads(),
            );
            let shift = (plan.letters / self.len()).max(1).ilog2();
            let target_at =
                |position: usize| self.starts.partition_point(|&start| start <= position) - 1;
            let milestones = (0..=(plan.letters >> shift) + 1)
                .map(|at| target_at(at << shift))
                .collect();
            Indexed {
                words,
                milestones,
                shift,
            }
        })
    }

    /// The target that holds a position, and the offset in it.
    #[inline]
    pub(crate) fn locate(&self, index: &Indexed, position: usize) -> (usize, usize) {
        let [first, last] = [0, 1].map(|next| index.milestones[(position >> index.shift) + next]);
        let target =
            first + self.starts[first + 1..=last].partition_point(|&start| start <= position);
        (target, position - self.starts[target])
    }
}

/// Refuses what cannot be written twice.
pub(crate) fn check_circles(alphabet: Alphabet, sequences: &[Cow<[u8]>]) -> Result<(), Error> {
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
