//! Why a faster method was not used. `--explain` prints these.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub(crate) enum Decline {
    // Of lanes.
    #[error("the scoring or the letters need scalar code")]
    NeedsScalarCode,
    #[error("a better path may lie outside the band, or have a long gap")]
    MayLeaveLanes,
    #[error("a long gap may pay, and lanes have one gap piece")]
    LongGapMayPay,
    #[error("a sequence is empty")]
    EmptySequence,
    #[error("a group would not fit the memory bound")]
    GroupTooLarge,
    #[error("scores could outgrow 32 bits")]
    Outgrows32Bits,
    #[error("scores need more than 16 bits")]
    Outgrows16Bits,
    #[error("strips skip more cells of so long a pair")]
    StripsSkipMore,
    #[error("a traceback in lanes would take too much memory")]
    TracebackTooLarge,
    // Of waves.
    #[error("the pair has too many differences")]
    TooManyDifferences,
    // Of seeds.
    #[error("the scalar reference skips nothing")]
    ScalarReference,
    #[error("only DNA is indexed")]
    NotDna,
    #[error("there is a band")]
    Banded,
    #[error("letters have gap costs of their own")]
    LetterGaps,
    #[error("a base scores as well against another letter of the targets as against itself")]
    FreeSubstitution,
    #[error("long gaps cost no more than short ones")]
    FreeGapLetters,
    #[error("leaving the query unaligned costs nothing")]
    FreeClipping,
    #[error("there is no threshold and no top")]
    Unselective,
    #[error("the query meets few of the targets")]
    FewTargetsMet,
    #[error("an index of the targets does not fit the memory bound")]
    IndexTooLarge,
    #[error("an index would not repay its cost")]
    IndexUnrepaid,
    #[error("the threshold is too low for seeds to prove anything")]
    ThresholdTooLow,
    #[error("too many of the query's seeds hold ambiguity codes")]
    AmbiguousSeeds,
    #[error("the query's seeds are too common in the targets")]
    CommonSeeds,
    #[error("they prove too little, so some targets may need a scan")]
    PartialProof,
}
