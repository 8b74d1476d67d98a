//! What words of each length can prove under the caller's scoring. It is worked out once for all reads.

use super::limits::{self, Work};
use crate::{
    mapping::seeded::{limits::specific_length, setting::Setting},
    reference::{
        index::SHORTEST_WORD,
        patches::{MOST_PATCHED, Patches},
        targets::Targets,
    },
    seed_proof::{Layout, Losses, Proof},
    values::mode::FreeEnds,
};

pub(in crate::mapping::seeded) struct Rules<'a> {
    pub(super) patches: Option<&'a Patches>,
    /// The lengths of seeds: one that seldom has a chance hit, and the longest.
    pub(super) specific: usize,
    pub(super) longest: usize,
    pub(super) work: Work,
    /// Under the caller's clip cost, and under none.
    pub(super) stated: Proofs,
    pub(super) freely_clipped: Proofs,
}

/// By length. There is none if the scoring lets a word be broken for nothing.
pub(super) struct Proofs(Vec<Option<WordProof>>);

/// For any words of one length that do not overlap in the read.
#[derive(Clone, Copy)]
pub(super) struct WordProof {
    pub(super) proof: Proof,
    /// What each end of a run of N in the reference takes off a proved loss. `None` if it proves nothing there.
    pub(super) rebate: Option<i64>,
    /// The same, once the seeds have been looked up in the patches too.
    pub(super) patched_rebate: Option<i64>,
}

impl<'a> Rules<'a> {
    pub(in crate::mapping::seeded) fn new(setting: &Setting, targets: &'a Targets) -> Self {
        let reference = setting.reference;
        let longest = reference
            .index
            .plan
            .longest_word()
            .min(limits::LONGEST_SEED);
        Self {
            patches: setting
                .reads
                .may_have_mates()
                .then(|| targets.patches())
                .flatten(),
            specific: specific_length(reference.sequences.total_letters())
                .clamp(SHORTEST_WORD, longest),
            longest,
            work: limits::work(setting.reads, setting.effort),
            stated: Proofs::new(setting, setting.clip_cost),
            freely_clipped: Proofs::new(setting, Some(0)),
        }
    }
}

impl Proofs {
    fn new(setting: &Setting, clip_cost: Option<i64>) -> Self {
        let model = setting.model();
        let free = if clip_cost.is_some() {
            FreeEnds::ALL
        } else {
            FreeEnds::TARGET
        };
        let losses = Losses::among_bases(model, free).ok();
        let losses = losses.map(|losses| losses.with_clip_cost(clip_cost.unwrap_or(0)));
        let of_length = |length: usize| {
            let losses = losses.filter(|_| length >= SHORTEST_WORD.min(limits::SHORTEST_BLOCK))?;
            let proof = Proof::new(&losses, Layout::adjacent(length))?;
            let rebate =
                |letters: usize| proof.rebate_for_unknown(model, setting.target_slots, 1, letters);
            Some(WordProof {
                proof,
                rebate: rebate(1),
                patched_rebate: rebate(MOST_PATCHED + 1),
            })
        };
        Self((0..=limits::LONGEST_SEED).map(of_length).collect())
    }

    #[inline]
    pub(super) fn of_length(&self, length: usize) -> Option<&WordProof> {
        self.0[length].as_ref()
    }
}
