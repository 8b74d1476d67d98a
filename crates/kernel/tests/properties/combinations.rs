//! Every option drawn together with every other, since a fault can hide in a pair of them.
//!
//! The pairs are noisy and partly unrelated, so that optimal paths hug the borders and hold long gaps. Their lengths
//! go through every remainder of the strips' height, since the first strip is padded to fit.

use antidiag_kernel::{
    scoring::{Ambiguity, Preset},
    testing::{Method, Policy},
    *,
};
use fastrand::Rng;

use crate::{cases::*, job::*};

/// The rows of the tallest vector strip.
const STRIP_HEIGHT: usize = 64;
/// Local alignment, and the 16 sets of free ends.
const MODES: usize = 17;
const PAIRS_IN_A_JOB: usize = 8;

fn nth_mode(number: usize) -> Mode {
    let ends = [
        FreeEnds::QUERY_START,
        FreeEnds::QUERY_END,
        FreeEnds::TARGET_START,
        FreeEnds::TARGET_END,
    ];
    let chosen = (0..ends.len()).filter(|end| number >> end & 1 == 1);
    match number {
        0 => Mode::Global,
        16 => Mode::Local,
        _ => Mode::Semiglobal(chosen.fold(FreeEnds::NONE, |all, end| all | ends[end])),
    }
}

fn dna_scoring(rng: &mut Rng, two_pieces: bool) -> Scoring {
    let presets = match two_pieces {
        true => [Preset::MapOnt, Preset::MapHifi, Preset::Asm5, Preset::Sr],
        false => [
            Preset::Bwa,
            Preset::Blastn,
            Preset::Megablast,
            Preset::Minimap2,
        ],
    };
    let largest = pick(rng, &[4, 12, 60]);
    let values = [0; 4].map(|_| rng.i32(1..=largest));
    let builder = match rng.u8(..8) {
        0..5 => pick(rng, &presets)
            .scoring(Alphabet::Dna)
            .unwrap()
            .into_builder(),
        5 if !two_pieces => Scoring::edit(Alphabet::Dna).into_builder(),
        _ if !two_pieces => uniform(Alphabet::Dna, values),
        _ => uniform(Alphabet::Dna, values)
            .second_gap_piece(values[2] + rng.i32(1..40), rng.i32(0..values[3])),
    };
    let rules = [
        Ambiguity::Literal,
        Ambiguity::Iupac,
        Ambiguity::Mismatch,
        Ambiguity::Query,
        Ambiguity::Average,
    ];
    builder.ambiguity(pick(rng, &rules)).build().unwrap()
}

/// A query of just this length, of which none, some or all comes from the target.
fn noisy_pair(rng: &mut Rng, letters: &str, length: usize) -> (String, String) {
    let target_length = rng.usize(1..2 * length + 150);
    let target = sequence(rng, letters, target_length);
    let start = rng.usize(..target.len());
    let rate = pick(rng, &[0.0, 0.02, 0.08, 0.15, 0.3, 1.0]);
    let copy = mutated(rng, &target[start..], letters, rate);
    let foreign = pick(rng, &[0, 0, 30, length / 2, length]);
    let mut query = sequence(rng, letters, foreign) + &copy + &sequence(rng, letters, length);
    query.truncate(length);
    (query, target)
}

fn limits(rng: &mut Rng, job: &Job) -> Limits {
    let mut sometimes = || rng.u8(..4) == 0;
    let [top, min_score, fraction, identity, coverage] = [(); 5].map(|()| sometimes());
    Limits {
        top: top.then(|| rng.usize(1..3)),
        min_score: min_score.then(|| job.some_score(rng)),
        fraction: fraction.then(|| pick(rng, &[10, 40, 70])),
        identity: identity.then(|| pick(rng, &[50, 80, 95])),
        coverage: coverage.then(|| pick(rng, &[30, 90])),
    }
}

fn policy(rng: &mut Rng) -> Policy {
    let methods = [
        Method::Seeds,
        Method::Pieces,
        Method::Screen,
        Method::WideScreen,
        Method::Corridor,
        Method::MissingSeeds,
        Method::Waves,
        Method::FewEdits,
        Method::Lanes,
        Method::BitLanes,
        Method::BitStrips,
        Method::Widening,
        Method::TrialBand,
    ];
    methods
        .into_iter()
        .fold(Policy::default(), |policy, method| match rng.u8(..6) {
            0 | 1 => policy.force(method),
            2 => policy.forbid(method),
            _ => policy,
        })
}

/// `round` steps through the modes, the numbers of gap pieces and the query lengths. All else is drawn.
fn check_round(rng: &mut Rng, round: usize, routes: &Routes) {
    let mode = nth_mode(round % MODES);
    let scoring = dna_scoring(rng, round.is_multiple_of(2));
    let letters = pick(
        rng,
        &[DNA, DNA, DNA, "AAAC", "ACGTACGTACGTACGTN", "ACGTACGTRYKMN"],
    );
    let strands = pick(
        rng,
        &[
            Strands::Forward,
            Strands::Forward,
            Strands::Reverse,
            Strands::Both,
        ],
    );
    let band = (rng.u8(..4) == 0).then(|| pick(rng, &[0, 3, 20, 70, 200]));
    let has_no_ends = match mode {
        Mode::Semiglobal(free) => free.contains(FreeEnds::TARGET),
        _ => mode == Mode::Local,
    };
    let circular = has_no_ends && band.is_none() && rng.u8(..3) == 0;

    let first_remainder = round / (2 * MODES) * PAIRS_IN_A_JOB;
    let draw_pair = |at: usize| {
        let full_strips = pick(rng, &[0, 1, 1, 2, 3, 6]);
        noisy_pair(
            rng,
            letters,
            full_strips * STRIP_HEIGHT + (first_remainder + at) % STRIP_HEIGHT + 1,
        )
    };
    let (queries, targets): (Vec<String>, Vec<String>) = (0..PAIRS_IN_A_JOB).map(draw_pair).unzip();
    // Some queries meet a second target, so that `top` has a choice.
    let targets_of = |query: usize| query.saturating_sub(query % 2)..=query;
    let pairs =
        (0..PAIRS_IN_A_JOB).flat_map(|query| targets_of(query).map(move |target| (query, target)));
    let pairs = Vec::from_iter(pairs);

    let mut builder = builder(mode, &scoring, band);
    if rng.bool() {
        let roomy = builder.clone().simd(Simd::Scalar).build().unwrap();
        let turns = 1 + usize::from(circular);
        let needed = |&(query, target): &(usize, usize)| {
            roomy.memory_needed(queries[query].len(), turns * targets[target].len())
        };
        builder = builder.max_memory(pairs.iter().map(needed).max().unwrap());
    }
    let new_job = if circular { Job::on_circles } else { Job::new };
    let job = new_job(builder.clone(), strands, &queries, &targets, &pairs);
    job.check(Limits::default(), Policy::default(), routes);
    for _ in 0..2 {
        job.check(limits(rng, &job), policy(rng), routes);
    }

    let on_a_line = job.answers().iter().filter(|_| !circular);
    for (query, target, right) in
        on_a_line.filter(|(_, _, right)| right.strand() == Strand::Forward)
    {
        let [query, target] = [&queries[*query], &targets[*target]];
        for simd in Simd::available() {
            let aligner = builder.clone().simd(simd).build().unwrap();
            let context = format!("{simd} {mode:?} {scoring}, band {band:?}\n{query}\n{target}");
            assert_eq!(&aligner.align(query, target).unwrap(), right, "{context}");
        }
    }
}

#[test]
fn every_option_with_every_other() {
    let rng = &mut rng(91);
    let routes = Routes::default();
    let expected = [
        Method::Strips,
        Method::Lanes,
        Method::Seeds,
        Method::Corridor,
        Method::MissingSeeds,
        Method::Screen,
    ];
    // Each mode meets both numbers of pieces at every remainder. A rare method may need further rounds.
    let rounds = 2 * MODES * STRIP_HEIGHT / PAIRS_IN_A_JOB;
    for round in 0..4 * rounds {
        if round < rounds || !expected.iter().all(|&method| routes.have(method)) {
            check_round(rng, round, &routes);
        }
    }
    for method in expected {
        routes.assert_ran(method);
    }
}

#[test]
fn a_made_up_border_below_rows_of_padding_has_both_gap_pieces() {
    let query = "TAGGTACGGTTGACTCAAGAGCATGTTATCGCCCAGGTCGCACCTCCTCGCACGGAGACACCAAGAGCGT";
    let target = "TTGGCTAGGGGGCCCAGCGCAGTTACATGGTCCTCCGGCAGTCCTCTCACATGCCCTGCGGCCCAACGGGAGATGTTCTAGATCCACAGCCAGCAGGACATTTAGCGAGGAATGTCGCAGGGCGTATT";
    let builder = builder(
        Mode::Semiglobal(FreeEnds::TARGET),
        &Preset::Sr.scoring(Alphabet::Dna).unwrap(),
        None,
    );
    let right = expected(
        &builder.clone().build().unwrap(),
        query,
        target,
        Strand::Forward,
    );
    assert_eq!(right.score(), -80);
    for simd in Simd::available() {
        assert_eq!(
            builder
                .clone()
                .simd(simd)
                .build()
                .unwrap()
                .align(query, target)
                .unwrap(),
            right,
            "{simd}"
        );
    }
}
