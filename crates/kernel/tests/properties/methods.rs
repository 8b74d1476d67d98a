//! Each method runs by itself on the job that it is for, is really off when forbidden, and is exact when forced.

use antidiag_kernel::{
    testing::{Method, Policy},
    *,
};

use crate::{cases::*, job::*};

/// Runs a job with and without a method, on each instruction set.
fn is_chosen<T: PartialEq>(method: Method, job: impl Fn(Simd, Policy, &Explanation) -> T) {
    let (with, without) = (Routes::default(), Routes::default());
    for ((simd, with), (_, without)) in with.0.iter().zip(&without.0) {
        let same = job(*simd, Policy::default(), with)
            == job(*simd, Policy::default().forbid(method), without);
        assert!(same, "{method} changes a result on {simd}");
    }
    with.assert_ran(method);
    without.assert_did_not_run(method);
}

fn is_chosen_for(
    method: Method,
    mode: Mode,
    scoring: Scoring,
    limits: Limits,
    queries: &[String],
    targets: &[String],
) {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(2)
        .build()
        .unwrap();
    is_chosen(method, |simd, policy, explanation| {
        let aligner = builder(mode, &scoring, None)
            .simd(simd)
            .policy(policy)
            .explain(explanation)
            .build()
            .unwrap();
        pool.install(|| limits.apply(aligner.batch()).search(queries, targets))
            .unwrap()
    });
}

#[test]
fn one_pair_takes_the_kernel_that_suits_it() {
    let rng = &mut rng(61);
    let (dna, edit) = (Scoring::dna, || Scoring::edit(Alphabet::Dna));
    for (method, mode, scoring, length, rate) in [
        (Method::Strips, Mode::Global, dna(), 500, 0.2),
        (Method::BitStrips, Mode::Global, edit(), 3000, 0.2),
        (Method::Waves, Mode::Global, dna(), 5000, 0.0005),
        (Method::Corridor, Mode::Global, dna(), 8000, 0.05),
        (Method::MissingSeeds, Mode::Local, dna(), 8000, 0.02),
        (Method::Checkpoints, Mode::Global, dna(), 3000, 0.1),
        (Method::Threads, Mode::Global, dna(), 20_000, 1.0),
        (
            Method::Widening,
            Mode::Local,
            uniform(Alphabet::Dna, [301, 400, 500, 200])
                .build()
                .unwrap(),
            400,
            0.0,
        ),
    ] {
        let query = sequence(rng, DNA, length);
        let target = if rate < 1.0 {
            mutated(rng, &query, DNA, rate)
        } else {
            sequence(rng, DNA, length)
        };
        is_chosen_for(
            method,
            mode,
            scoring,
            Limits::default(),
            &[query],
            &[target],
        );
    }
}

#[test]
fn searches_take_the_methods_that_suit_them() {
    let rng = &mut rng(62);
    let (top, all) = (
        Limits {
            top: Some(1),
            ..Limits::default()
        },
        Limits::default(),
    );
    let mut proteins =
        Vec::from_iter((0..200).map(|index| sequence(rng, PROTEIN, 100 + index % 20)));
    proteins.swap(0, 100);
    for (method, limits) in [
        (Method::Lanes, all),
        (Method::Screen, top),
        (Method::Widening, all),
    ] {
        is_chosen_for(
            method,
            Mode::Local,
            Scoring::protein(),
            limits,
            &proteins[..1],
            &proteins,
        );
    }
    let gene = sequence(rng, DNA, 150);
    let family = Vec::from_iter((0..600).map(|_| mutated(rng, &gene, DNA, 0.03)));
    is_chosen_for(
        Method::TrialBand,
        Mode::Global,
        Scoring::dna(),
        all,
        &family[..1],
        &family,
    );
    for scoring in [
        Scoring::edit(Alphabet::Protein),
        Scoring::lcs(Alphabet::Text),
    ] {
        is_chosen_for(
            Method::BitLanes,
            Mode::Global,
            scoring,
            top,
            &proteins[..1],
            &proteins,
        );
    }
    let near = Limits {
        min_score: Some((-3).into()),
        ..all
    };
    is_chosen_for(
        Method::FewEdits,
        Mode::Global,
        Scoring::edit(Alphabet::Dna),
        near,
        &family[..1],
        &family,
    );
    // The screen also serves a threshold that its bytes cannot hold.
    let high = Limits {
        min_score: Some(400.into()),
        ..all
    };
    is_chosen_for(
        Method::Screen,
        Mode::Local,
        Scoring::protein(),
        high,
        &proteins[..1],
        &proteins,
    );
    is_chosen_for(
        Method::GramSets,
        Mode::Global,
        Scoring::edit(Alphabet::Protein),
        near,
        &proteins[..1],
        &proteins,
    );
    let genome = [sequence(rng, DNA, 60_000)];
    let reads = Vec::from_iter((0..40).map(|index| genome[0][1000 * index..][..100].to_owned()));
    for (method, reads) in [
        (Method::Seeds, &reads[..]),
        (Method::Diagonal, &reads),
        (Method::Pieces, &reads[..1]),
    ] {
        is_chosen_for(method, Mode::Local, Scoring::dna(), all, reads, &genome);
    }
}

#[test]
fn find_takes_the_filter_for_few_patterns_and_the_index_for_many() {
    let rng = &mut rng(63);
    let text = sequence(rng, DNA, 400_000);
    let patterns = Vec::from_iter((0..100).map(|index| &text[3000 * index..][..23]));
    for (method, patterns) in [
        (Method::FindFilter, &patterns[..1]),
        (Method::FindIndex, &patterns),
    ] {
        is_chosen(method, |simd, policy, explanation| {
            let finder = Finder::builder(Alphabet::Dna)
                .max_distance(1)
                .simd(simd)
                .policy(policy)
                .explain(explanation);
            finder.build().unwrap().find(patterns, &[&text]).unwrap()
        });
    }
}

#[test]
fn a_forced_method_is_exact_where_it_does_not_pay() {
    let rng = &mut rng(64);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    let alone = Policy::default()
        .forbid(Method::Lanes)
        .forbid(Method::Waves)
        .forbid(Method::Seeds);
    for (method, policy, lengths) in [
        (
            Method::Lanes,
            Policy::default().forbid(Method::Waves),
            [200, 200],
        ),
        (
            Method::TrialBand,
            Policy::default().forbid(Method::Waves).force(Method::Lanes),
            [200, 200],
        ),
        (Method::Waves, Policy::default(), [120, 120]),
        (Method::BitStrips, alone, [60, 60]),
        (Method::Corridor, alone, [200, 200]),
        (Method::Threads, alone, [1600, 1600]),
        (
            Method::Screen,
            Policy::default().force(Method::Lanes),
            [30, 900],
        ),
        (
            Method::Pieces,
            Policy::default()
                .force(Method::Screen)
                .forbid(Method::Seeds),
            [20, 1500],
        ),
    ] {
        let routes = Routes::default();
        for round in 0..if method == Method::Threads { 12 } else { 60 } {
            let (scoring, letters) = if round % 6 == 0 {
                (Scoring::edit(Alphabet::Dna), DNA)
            } else {
                scoring(rng)
            };
            let (queries, mut targets): (Vec<_>, Vec<_>) =
                (0..5).map(|_| pair(rng, letters, lengths[0])).unzip();
            if lengths[1] > lengths[0] {
                let flank = sequence(rng, letters, lengths[1] / 2);
                targets
                    .iter_mut()
                    .for_each(|target| *target = [&**target, &flank, target, &flank].concat());
            }
            let pairs = Vec::from_iter((0..5).map(|index| (index, index)));
            let job = Job::new(
                builder(mode(rng), &scoring, None),
                Strands::Forward,
                &queries,
                &targets,
                &pairs,
            );
            let limits = Limits {
                min_score: rng.bool().then(|| job.some_score(rng)),
                ..Limits::default()
            };
            pool.install(|| job.check(limits, policy.force(method), &routes));
        }
        routes.assert_ran(method);
    }
}
