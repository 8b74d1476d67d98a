//! The settings of a batch that do not go together.

use antidiag_scoring::{Alphabet, Score};

use super::batch::Batch;
use crate::{
    mapping::seeded::{Library, Options},
    model::Letter,
    reference::targets::Targets,
    values::{
        error::Error,
        mode::{FreeEnds, Mode},
    },
};

/// As for the values of a scoring, which keeps every sum far from overflow.
const HIGHEST_COST: i32 = 1_000_000;

fn refuse(reason: impl Into<String>) -> Result<(), Error> {
    Err(Error::Unsupported(reason.into()))
}

pub(super) fn check_batch(batch: &Batch, targets: &Targets) -> Result<(), Error> {
    let planner = batch.planner;
    let scored = batch.alphabet();
    let reads_queries = batch.code.is_some();
    let reads_targets = targets.frames.is_some();
    let plain_local = planner.mode == Mode::Local && planner.band.is_none();
    let anywhere = planner.mode.free_ends().contains(FreeEnds::TARGET) && planner.band.is_none();
    if let Some(share) = batch.bad_share {
        refuse(format!(
            "a share must lie between 0 and 1, and {share} does not"
        ))
    } else if (reads_queries || reads_targets) && !(plain_local && scored == Alphabet::Protein) {
        refuse("a translated search is local, without a band, under a scoring for protein")
    } else if reads_queries && reads_targets {
        refuse("only one side can be translated")
    } else if !reads_targets && targets.alphabet() != scored {
        let alphabet = targets.alphabet();
        refuse(format!(
            "the targets are {alphabet}, and the scoring is for {scored}"
        ))
    } else if batch.selection.hits.is_some() && (!plain_local || scored == Alphabet::Text) {
        refuse("several hits of a pair are local alignments of DNA or protein, without a band")
    } else if batch.effort.is_some()
        && (!plain_local || scored == Alphabet::Text || targets.are_circles())
    {
        refuse("a seeded search is local, of DNA or protein, without a band or circles")
    } else if targets.are_circles() && !anywhere {
        refuse(
            "a circle has no ends, so it needs local alignment or both of the target's ends free, and no band",
        )
    } else if targets.are_circles() && reads_targets && batch.selection.score_only {
        refuse(
            "the frame of a hit on a circle depends on its place, so its alignment cannot be skipped",
        )
    } else {
        Ok(())
    }
}

pub(super) fn check_mapping(batch: &Batch) -> Result<(), Error> {
    let planner = batch.planner;
    let suits =
        planner.mode == Mode::Local && batch.alphabet() == Alphabet::Dna && planner.band.is_none();
    if !suits || batch.selection.score_only || batch.selection.hits.is_some() {
        refuse("mapping needs local alignments of DNA, one a pair and without a band")
    } else if batch.effort.is_some() {
        refuse("`seeded` is for searches; a mapper has an effort of its own")
    } else if b'A'.score(b'A', &planner.model) <= 0 {
        refuse("mapping needs a match score above 0")
    } else {
        Ok(())
    }
}

pub(super) fn check_seeded(batch: &Batch, options: Options, library: Library) -> Result<(), Error> {
    options.effort.check()?;
    let is_out_of_range = |cost: Score| !(Score::ZERO..=Score::from(HIGHEST_COST)).contains(&cost);
    if batch.selection.top.is_some_and(|top| top > 1) {
        refuse("a read's rows are its parts, so there is no top to choose")
    } else if options.clip_cost.is_some_and(is_out_of_range) {
        refuse(format!("a clip cost lies between 0 and {HIGHEST_COST}"))
    } else if is_out_of_range(options.within) {
        refuse(format!(
            "a secondary row may be between 0 and {HIGHEST_COST} behind the best"
        ))
    } else if !matches!(library, Library::Single) && !options.reads.may_have_mates() {
        refuse("long reads have no mates")
    } else {
        Ok(())
    }
}

pub(super) fn check_counts(
    [(first, these), (second, those)]: [(usize, &str); 2],
) -> Result<(), Error> {
    if first == second {
        return Ok(());
    }
    refuse(format!(
        "{first} {these} cannot be paired with {second} {those}"
    ))
}
