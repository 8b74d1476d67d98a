//! The strip kernels, pruned and checkpointed, give the reference's very alignment.

use antidiag_kernel::{scoring::Preset, *};
use fastrand::Rng;

use crate::cases::*;

fn check(mode: Mode, scoring: &Scoring, band: Option<usize>, (query, target): &(String, String)) {
    let right = expected(
        &builder(mode, scoring, band).build().unwrap(),
        query,
        target,
        Strand::Forward,
    );
    for simd in Simd::available() {
        let context = format!(
            "{simd} {mode:?} {scoring}, band {band:?}, {} x {}",
            query.len(),
            target.len()
        );
        let roomy = builder(mode, scoring, band).simd(simd);
        let aligner = roomy.clone().build().unwrap();
        assert_eq!(
            aligner.score(query, target).unwrap(),
            right.score(),
            "{context}"
        );
        assert_eq!(aligner.align(query, target).unwrap(), right, "{context}");
        let tight = roomy
            .max_memory(aligner.memory_needed(query.len(), target.len()))
            .build()
            .unwrap();
        assert_eq!(
            tight.align(query, target).unwrap(),
            right,
            "in the least memory: {context}"
        );
    }
}

fn check_random(rng: &mut Rng, count: usize, longest: usize) {
    for _ in 0..count {
        let (scoring, letters) = scoring(rng);
        let band = (rng.u8(..3) == 0).then(|| pick(rng, &[0, 1, 7, 16, 100, 700]));
        check(mode(rng), &scoring, band, &pair(rng, letters, longest));
    }
}

#[test]
fn short_pairs() {
    check_random(&mut rng(1), 3000, 140);
}

#[test]
fn pairs_of_several_strips() {
    check_random(&mut rng(2), 500, 700);
}

#[test]
fn pairs_long_enough_to_prune() {
    check_random(&mut rng(3), 90, 2600);
}

#[test]
fn long_pairs_in_words() {
    let rng = &mut rng(4);
    for round in 0..30 {
        let (mode, scoring) = if round % 3 == 0 {
            (Mode::Global, Scoring::lcs(Alphabet::Dna))
        } else {
            (mode(rng), Scoring::edit(Alphabet::Dna))
        };
        check(mode, &scoring, None, &pair(rng, DNA, 2800));
    }
}

#[test]
fn wide_pairs_on_several_threads() {
    let rng = &mut rng(5);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    for round in 0..16 {
        let (scoring, length) = if round % 4 == 0 {
            (Scoring::edit(Alphabet::Dna), 25_000)
        } else {
            (Scoring::dna(), 3300)
        };
        let width = if round % 4 == 0 { 50_000 } else { 13_000 };
        let (mode, band) = (mode(rng), (round % 4 == 1).then_some(50));
        let (query, target) = (sequence(rng, DNA, length), sequence(rng, "AACGT", width));
        // In the least memory there is no room for a second thread.
        let one_thread = builder(mode, &scoring, band).simd(if round % 4 == 0 {
            Simd::Auto
        } else {
            Simd::Scalar
        });
        let least = one_thread
            .clone()
            .build()
            .unwrap()
            .memory_needed(length, width);
        let alone = one_thread
            .max_memory(least)
            .build()
            .unwrap()
            .align(&query, &target)
            .unwrap();
        for simd in Simd::available().filter(|simd| *simd != Simd::Scalar || round % 8 == 2) {
            let aligner = builder(mode, &scoring, band).simd(simd).build().unwrap();
            assert_eq!(
                pool.install(|| aligner.align(&query, &target)).unwrap(),
                alone,
                "{simd} {mode:?} {scoring}"
            );
        }
    }
}

#[test]
fn long_related_pairs_on_several_threads() {
    let rng = &mut rng(9);
    let pools = [1, 4].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
    });
    for _ in 0..8 {
        let scoring = pick(
            rng,
            &[
                Scoring::dna(),
                Scoring::edit(Alphabet::Dna),
                Preset::Emboss.scoring(Alphabet::Dna).unwrap(),
            ],
        );
        let (query, band) = (sequence(rng, DNA, 30_000), rng.bool().then_some(6000));
        let target = mutated(rng, &query, "ACGTN", 0.2);
        let aligner = builder(mode(rng), &scoring, band).build().unwrap();
        let [alone, together] = pools
            .each_ref()
            .map(|pool| pool.install(|| aligner.align(&query, &target)).unwrap());
        assert!(alone == together, "{:?} {scoring} {band:?}", aligner.mode());
    }
}

#[test]
fn very_long_gaps_and_runs_of_n() {
    let rng = &mut rng(6);
    let [left, middle, right] = [300, 9000, 300].map(|length| sequence(rng, DNA, length));
    for middle in [middle, "N".repeat(9000)] {
        let (long, short) = (format!("{left}{middle}{right}"), format!("{left}{right}"));
        for values in [[2, 4, 4, 2], [2, 3, 38, 0]] {
            let scoring = uniform(Alphabet::Dna, values).build().unwrap();
            check(mode(rng), &scoring, None, &(long.clone(), short.clone()));
            check(Mode::Global, &scoring, None, &(short.clone(), long.clone()));
        }
    }
}

#[test]
fn text_with_more_characters_than_a_byte_has_values() {
    let letters: String = ('一'..).take(400).collect();
    let rng = &mut rng(7);
    let text = sequence(rng, &letters, 900);
    let copy = mutated(rng, &text, &letters, 0.05);
    check(
        Mode::Global,
        &Scoring::edit(Alphabet::Text),
        None,
        &(text, copy),
    );
}

#[test]
fn a_short_pair_allocates_only_its_result() {
    let rng = &mut rng(8);
    let query = sequence(rng, "ACGTacgt", 100);
    let target = mutated(rng, &query, DNA, 0.1);
    for (mode, scoring) in [
        (Mode::Global, Scoring::dna()),
        (Mode::Local, Scoring::dna()),
        (Mode::Global, Scoring::edit(Alphabet::Dna)),
    ] {
        let aligner = Aligner::new(mode, scoring);
        (0..8).for_each(|_| drop(aligner.align(&query, &target)));
        assert!(
            allocation_counter::measure(|| drop(aligner.align(&query, &target))).count_total <= 1,
            "{mode:?}"
        );
    }
}

#[test]
fn a_pair_that_cannot_fit_is_refused() {
    let aligner = Aligner::builder(Mode::Global, Scoring::dna())
        .max_memory(2 << 20)
        .build()
        .unwrap();
    let long = "A".repeat(500_000);
    assert!(matches!(
        aligner.align(&long, &long),
        Err(Error::Memory { .. })
    ));
    assert!(matches!(
        aligner.batch().paired(&["A", &long], &["A", &long]),
        Err(Error::Memory { query: 1, .. })
    ));
    assert!(matches!(
        aligner.score(vec![0; MAX_LENGTH + 1], "A"),
        Err(Error::TooLong {
            role: Role::Query,
            ..
        })
    ));
}

#[test]
fn the_band_edge_is_reported() {
    let touches = |width| {
        let aligner = Aligner::builder(Mode::Global, Scoring::dna())
            .band(width)
            .build()
            .unwrap();
        aligner
            .align("TTGACCATGCAGTCAGGCTA", "GACCATGCAGTCAGGCTACC")
            .unwrap()
            .touches_band_edge()
    };
    assert_eq!([touches(2), touches(3)], [true, false]);
}

/// Waves, with their snapshots and refills.
#[test]
fn nearly_identical_pairs() {
    let rng = &mut rng(10);
    let ends = [
        FreeEnds::NONE,
        FreeEnds::NONE,
        FreeEnds::TARGET,
        FreeEnds::TARGET_START,
        FreeEnds::TARGET_END,
    ];
    for round in 0..400 {
        let values = pick(
            rng,
            &[
                [2, 4, 4, 2],
                [2, 3, 5, 2],
                [0, 1, 0, 1],
                [1, 1, 0, 2],
                [1, 9, 1, 1],
                [10, 8, 19, 1],
            ],
        );
        let scoring = uniform(Alphabet::Dna, values).build().unwrap();
        let (letters, length) = (
            pick(rng, &[DNA, "AAAC"]),
            if round % 40 == 0 {
                2800
            } else {
                rng.usize(1..900)
            },
        );
        let original = sequence(rng, letters, length);
        let rate = pick(rng, &[0.002, 0.005, 0.02]);
        let copy = mutated(rng, &original, letters, rate);
        let [left, right] = [0; 2].map(|_| pick(rng, &["", "", "C", "ACACGTA"]));
        let band = (rng.u8(..4) == 0).then(|| pick(rng, &[0, 1, 2, 16]));
        check(
            Mode::Semiglobal(pick(rng, &ends)),
            &scoring,
            band,
            &(copy, format!("{left}{original}{right}")),
        );
    }
}

#[test]
fn long_nearly_identical_pairs_are_the_same_without_room_for_waves() {
    let rng = &mut rng(15);
    for round in 0..12 {
        let scoring = pick(rng, &[Scoring::dna(), Scoring::edit(Alphabet::Dna)]);
        let target = sequence(rng, if round % 3 == 0 { "AAAC" } else { DNA }, 150_000);
        let query = mutated(rng, &target[40..149_990], DNA, 0.001);
        let roomy = builder(
            if round % 2 == 0 {
                Mode::Global
            } else {
                Mode::Semiglobal(FreeEnds::TARGET)
            },
            &scoring,
            None,
        );
        let aligner = roomy.clone().build().unwrap();
        let tight = roomy
            .max_memory(aligner.memory_needed(query.len(), target.len()))
            .build()
            .unwrap();
        assert!(
            aligner.align(&query, &target).unwrap() == tight.align(&query, &target).unwrap(),
            "{:?} {scoring}",
            aligner.mode()
        );
    }
}
