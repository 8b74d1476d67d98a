//! The lane kernels, the bounds and the selection give each pair the reference's very alignment.

use antidiag_kernel::{
    scoring::reverse_complement,
    testing::{Method, Policy},
    *,
};
use fastrand::Rng;

use crate::{cases::*, job::*};

fn check(
    rng: &mut Rng,
    mode: Mode,
    scoring: &Scoring,
    queries: &[String],
    targets: &[String],
    pairs: &[(usize, usize)],
) {
    let dna = scoring.alphabet() == Alphabet::Dna;
    let strands = if dna {
        pick(rng, &[Strands::Forward, Strands::Both, Strands::Reverse])
    } else {
        Strands::Forward
    };
    let band = (rng.u8(..5) == 0).then(|| pick(rng, &[0, 2, 9]));
    let job = Job::new(
        builder(mode, scoring, band),
        strands,
        queries,
        targets,
        pairs,
    );
    let (middling, routes) = (Some(job.some_score(rng)), Routes::default());
    let policy = pick(
        rng,
        &[
            Policy::default(),
            Policy::default().force(Method::Lanes).forbid(Method::Waves),
        ],
    );
    for (top, min_score) in [
        (None, None),
        (Some(rng.usize(1..5)), None),
        (None, middling),
        (Some(2), middling),
    ] {
        job.check(
            Limits {
                top,
                min_score,
                ..Limits::default()
            },
            policy,
            &routes,
        );
    }
    job.check_on(
        Simd::Scalar,
        Limits {
            top: Some(2),
            min_score: middling,
            ..Limits::default()
        },
        policy,
        &Explanation::default(),
    );
}

#[test]
fn paired_batches() {
    let rng = &mut rng(11);
    for _ in 0..120 {
        let (scoring, letters) = scoring(rng);
        let (longest, mode) = (pick(rng, &[10, 70, 150]), mode(rng));
        let (queries, targets): (Vec<_>, Vec<_>) =
            (0..50).map(|_| pair(rng, letters, longest)).unzip();
        check(
            rng,
            mode,
            &scoring,
            &queries,
            &targets,
            &Vec::from_iter((0..50).map(|index| (index, index))),
        );
    }
}

#[test]
fn short_pairs_go_straight_to_their_tables() {
    let (rng, routes, in_steps) = (&mut rng(19), Routes::default(), Routes::default());
    for round in 0..24 {
        let (scoring, letters) = scoring(rng);
        // Enough for a trial band, mostly without gaps, and with one pair that is too long.
        let count = if round % 4 == 0 { 600 } else { 70 };
        let mut targets = Vec::from_iter((0..count).map(|_| sequence(rng, letters, 30)));
        targets[count - 1 - round] = sequence(rng, letters, 1100);
        let mut queries = Vec::from_iter(targets.iter().map(|it| {
            mutated(
                rng,
                &it.chars().take(28).collect::<String>(),
                letters,
                0.005,
            )
        }));
        // Identical pairs need no table, and one of them is empty.
        targets[round].clear();
        queries[..30].clone_from_slice(&targets[..30]);
        let strands = if scoring.alphabet() == Alphabet::Dna && rng.u8(..4) == 0 {
            Strands::Reverse
        } else {
            Strands::Forward
        };
        let pairs = Vec::from_iter((0..count).map(|index| (index, index)));
        let job = Job::new(
            builder(mode(rng), &scoring, None),
            strands,
            &queries,
            &targets,
            &pairs,
        );
        job.check(Limits::default(), Policy::default(), &routes);
        job.check(
            Limits::default(),
            Policy::default().forbid(Method::Direct),
            &in_steps,
        );
    }
    routes.assert_ran(Method::Direct);
    routes.assert_ran(Method::Diagonal);
    in_steps.assert_did_not_run(Method::Direct);
}

#[test]
fn searches_in_both_directions() {
    let rng = &mut rng(12);
    for round in 0..120 {
        let (scoring, letters) = scoring(rng);
        let (length, mode) = (length(rng, 170), mode(rng));
        let few = [sequence(rng, letters, length), sequence(rng, letters, 20)];
        let many: Vec<_> = (0..60)
            .map(|index| mutated(rng, &few[index % 4 / 3], letters, index as f64 / 70.0))
            .collect();
        let (queries, targets) = if round % 2 == 0 {
            (&few[..], &many[..])
        } else {
            (&many[..], &few[..])
        };
        check(
            rng,
            mode,
            &scoring,
            queries,
            targets,
            &every_pair(queries.len(), targets.len()),
        );
    }
}

#[test]
fn reads_against_a_long_target() {
    let rng = &mut rng(13);
    for round in 0..24 {
        let values = pick(
            rng,
            &[
                [2, 4, 4, 2],
                [1, 4, 6, 1],
                [5, 4, 10, 3],
                [2, 3, 0, 3],
                [2, 1, 9, 1],
            ],
        );
        let scoring = uniform(Alphabet::Dna, values).build().unwrap();
        let unit = sequence(rng, DNA, 700);
        let genome = [
            mutated(rng, &unit, DNA, 0.02),
            sequence(rng, DNA, 500),
            unit,
        ]
        .concat();
        let read = |rng: &mut Rng| {
            let (start, length, rate) = (
                rng.usize(..1600),
                rng.usize(30..130),
                pick(rng, &[0.0, 0.05, 0.1, 0.2, 1.0]),
            );
            let read = mutated(
                rng,
                genome.get(start..start + length).unwrap_or("A"),
                DNA,
                rate,
            );
            if rng.bool() {
                read
            } else {
                reverse_complement(read.as_bytes())
                    .map(char::from)
                    .collect()
            }
        };
        let reads: Vec<_> = (0..40).map(|_| read(rng)).collect();
        let mode = [
            mode(rng),
            Mode::Semiglobal(FreeEnds::TARGET),
            Mode::Local,
            Mode::Local,
        ][round % 4];
        check(
            rng,
            mode,
            &scoring,
            &reads,
            std::slice::from_ref(&genome),
            &every_pair(40, 1),
        );
    }
}

#[test]
fn long_pairs_on_both_strands() {
    let rng = &mut rng(14);
    for _ in 0..8 {
        let original = sequence(rng, DNA, 1300);
        let copies = [
            mutated(rng, &original, DNA, 0.03),
            reverse_complement(original.as_bytes())
                .map(char::from)
                .collect(),
        ];
        let mode = mode(rng);
        check(
            rng,
            mode,
            &Scoring::dna(),
            &copies,
            &[original],
            &every_pair(2, 1),
        );
    }
}

#[test]
fn top_spans_a_query_with_very_many_targets() {
    let mut targets = vec!["ACG"; 300_000];
    (targets[7], targets[140_000], targets[299_999]) = ("ACGTA", "ACGTAC", "ACGTA");
    let hits = Aligner::new(Mode::Local, Scoring::dna())
        .batch()
        .top(3)
        .search(&["ACGTAC", "T"], &targets)
        .unwrap();
    let found: Vec<_> = hits.iter().map(|hit| (hit.query, hit.target)).collect();
    assert_eq!(
        found,
        [
            (0, 140_000),
            (0, 7),
            (0, 299_999),
            (1, 7),
            (1, 140_000),
            (1, 299_999)
        ]
    );
}

/// Waves solve some of a group, and the rest are grouped again.
#[test]
fn batches_of_nearly_identical_pairs() {
    let rng = &mut rng(16);
    for round in 0..8 {
        let scoring = pick(rng, &[Scoring::dna(), Scoring::edit(Alphabet::Dna)]);
        let targets = Vec::from_iter((0..40).map(|index| sequence(rng, DNA, 300 + index)));
        let copy = |target: &String| {
            let rate = pick(rng, &[0.0, 0.003, 0.003, 0.01, 0.2]);
            mutated(rng, &target[round % 2 * 3..], DNA, rate)
        };
        let queries = Vec::from_iter(targets.iter().map(copy));
        let mode = [Mode::Global, Mode::Semiglobal(FreeEnds::TARGET)][round % 2];
        check(
            rng,
            mode,
            &scoring,
            &queries,
            &targets,
            &Vec::from_iter((0..40).map(|index| (index, index))),
        );
    }
}

#[test]
fn filters_come_before_top() {
    let rng = &mut rng(17);
    for _ in 0..60 {
        let ((scoring, letters), mode) = (scoring(rng), mode(rng));
        let gene = sequence(rng, letters, 70);
        let copy = |index: usize| {
            mutated(
                rng,
                &String::from_iter(gene.chars().skip(index % 4 * 5)),
                letters,
                index as f64 / 200.0,
            )
        };
        let family = Vec::from_iter((0..30).map(copy));
        let strands = if scoring.alphabet() == Alphabet::Dna {
            Strands::Both
        } else {
            Strands::Forward
        };
        let job = Job::new(
            builder(mode, &scoring, None),
            strands,
            &family[..4],
            &family,
            &every_pair(4, 30),
        );
        for _ in 0..4 {
            let [fraction, identity, coverage] =
                [0; 3].map(|_| rng.bool().then(|| pick(rng, &[0, 50, 80, 90, 95, 100])));
            let fraction = fraction.map(|percent| percent as i64);
            let limits = Limits {
                top: rng.bool().then(|| rng.usize(1..4)),
                min_score: None,
                fraction,
                identity,
                coverage,
            };
            job.check(limits, Policy::default(), &Routes::default());
        }
    }
}

#[test]
fn a_share_out_of_range_is_refused() {
    let aligner = Aligner::new(Mode::Local, Scoring::dna());
    for share in [-0.1, 97.0, f64::NAN] {
        let error = aligner
            .batch()
            .min_identity(share)
            .search(&["A"], &["A"])
            .unwrap_err();
        assert!(error.to_string().contains("between 0 and 1"), "{error}");
    }
}

#[test]
fn all_against_all_lists_later_sequences_or_ranks_all_others() {
    let words = ["AAAA", "CCCC", "AAAC", "CCCA"];
    let aligner = Aligner::new(Mode::Global, Scoring::edit(Alphabet::Dna));
    let listed = |batch: Batch| {
        let hits = batch.all_against_all(&words).unwrap();
        Vec::from_iter(
            hits.iter()
                .map(|hit| (hit.query, hit.target, -hit.score.hundredths() / 100)),
        )
    };
    assert_eq!(
        listed(aligner.batch()),
        [
            (0, 1, 4),
            (0, 2, 1),
            (0, 3, 3),
            (1, 2, 3),
            (1, 3, 1),
            (2, 3, 4)
        ]
    );
    assert_eq!(
        listed(aligner.batch().top(1)),
        [(0, 2, 1), (1, 3, 1), (2, 0, 1), (3, 1, 1)]
    );
    assert_eq!(
        listed(aligner.batch().min_score(-1)),
        [(0, 2, 1), (1, 3, 1)]
    );
}

#[test]
fn prepared_targets_serve_many_threads_and_only_their_alphabet() {
    let rng = &mut rng(18);
    let genome = [sequence(rng, "ACGTacgu", 60_000)];
    let (targets, aligner) = (
        Targets::new(Alphabet::Dna, &genome).unwrap().into_owned(),
        Aligner::new(Mode::Local, Scoring::dna()),
    );
    std::thread::scope(|scope| {
        for start in [10, 20_000, 59_900] {
            let (read, targets, aligner) = (&genome[0][start..start + 100], &targets, &aligner);
            scope.spawn(move || {
                let hits = aligner.batch().search_in(&[read; 40], targets).unwrap();
                assert_eq!(
                    hits[39].alignment.as_ref().unwrap().target_range(),
                    start..start + 100
                );
            });
        }
    });
    let error = Aligner::new(Mode::Local, Scoring::protein())
        .batch()
        .search_in(&["A"], &targets)
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        "the targets are DNA, and the scoring is for protein"
    );
}

#[test]
fn bands_run_in_lanes() {
    let (rng, routes) = (&mut rng(20), Routes::default());
    for _ in 0..40 {
        let (queries, targets): (Vec<_>, Vec<_>) = (0..40).map(|_| pair(rng, DNA, 120)).unzip();
        let (band, pairs) = (
            Some(pick(rng, &[0, 1, 5, 20])),
            Vec::from_iter((0..40).map(|index| (index, index))),
        );
        let job = Job::new(
            builder(mode(rng), &Scoring::dna(), band),
            Strands::Forward,
            &queries,
            &targets,
            &pairs,
        );
        job.check(
            Limits {
                min_score: rng.bool().then(|| job.some_score(rng)),
                ..Limits::default()
            },
            Policy::default(),
            &routes,
        );
    }
    routes.assert_ran(Method::Lanes);
}
