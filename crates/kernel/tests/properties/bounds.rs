//! The arguments that skip cells or narrow lanes, on pairs that are made to strain them.

use antidiag_kernel::{
    scoring::*,
    testing::{Method, Policy},
    *,
};
use fastrand::Rng;

use crate::{cases::*, job::*};

/// Checks one pair with a floor at its very score, which leaves a bound no room to be wrong in.
fn check_at_own_score(
    builder: AlignerBuilder,
    pair: [String; 2],
    policy: Policy,
    routes: &Routes,
    rng: &mut Rng,
) {
    let job = Job::new(builder, Strands::Forward, &pair[..1], &pair[1..], &[(0, 0)]);
    job.check(
        Limits {
            min_score: Some(job.some_score(rng)),
            ..Limits::default()
        },
        policy,
        routes,
    );
}

/// A copy with gaps of one kind in a row, each just far enough from the last to have a seed of its own.
fn with_bursts_of_gaps(rng: &mut Rng, original: &str) -> String {
    let (mut copy, mut rest) = (String::new(), original);
    while !rest.is_empty() {
        let (inserts, spacing, length) =
            (rng.bool(), rng.usize(6..12), pick(rng, &[1, 1, 2, 2, 5]));
        for spacing in std::iter::repeat_n(spacing, rng.usize(..12)).chain([rng.usize(..60)]) {
            let (kept, after) = rest.split_at(spacing.min(rest.len()));
            copy += &(kept.to_owned() + &sequence(rng, DNA, if inserts { length } else { 0 }));
            rest = &after[if inserts { 0 } else { length.min(after.len()) }..];
        }
    }
    copy
}

#[test]
fn missing_seeds_cut_no_optimal_path() {
    let (rng, routes) = (&mut rng(71), Routes::default());
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(2)
        .build()
        .unwrap();
    let alone = Policy::default()
        .forbid(Method::Lanes)
        .forbid(Method::Waves)
        .forbid(Method::FewEdits);
    for round in 0..400 {
        let (scoring, letters) = match round % 4 {
            0 => scoring(rng),
            1 => (Scoring::edit(Alphabet::Dna), DNA),
            _ => (
                uniform(
                    Alphabet::Dna,
                    pick(rng, &[[2, 4, 4, 2], [1, 4, 6, 1], [1, 1, 0, 2]]),
                )
                .build()
                .unwrap(),
                DNA,
            ),
        };
        let longest = if round % 40 == 2 { 2000 } else { 700 };
        let (mut query, mut target) = pair(rng, letters, longest);
        if letters == DNA && rng.bool() {
            query = sequence(rng, DNA, longest);
            target = with_bursts_of_gaps(rng, &query);
        }
        let policy = alone.force(Method::MissingSeeds).force(Method::Threads);
        let builder = builder(
            mode(rng),
            &scoring,
            pick(rng, &[None, None, None, Some(40)]),
        );
        pool.install(|| check_at_own_score(builder, [query, target], policy, &routes, rng));
    }
    routes.assert_ran(Method::MissingSeeds);
}

#[test]
fn few_edits_are_found_at_and_beside_their_limit() {
    let (rng, routes) = (&mut rng(72), Routes::default());
    for _ in 0..300 {
        let (alphabet, letters) = pick(
            rng,
            &[
                (Alphabet::Dna, "AC"),
                (Alphabet::Dna, "ACGTN"),
                (Alphabet::Text, "abä"),
            ],
        );
        let longest = pick(rng, &[3, 20, 150]);
        let (query, target) = pair(rng, letters, longest);
        let targets = Vec::from_iter(
            (0..20).map(|index| mutated(rng, &target, letters, 0.005 * index as f64)),
        );
        let (queries, builder) = (
            [query],
            builder(Mode::Global, &Scoring::edit(alphabet), None),
        );
        let job = Job::new(
            builder,
            Strands::Forward,
            &queries,
            &targets,
            &every_pair(1, targets.len()),
        );
        let limits = Limits {
            min_score: Some(job.some_score(rng)),
            top: pick(rng, &[None, Some(2)]),
            ..Limits::default()
        };
        let forced = Policy::default().force(Method::FewEdits);
        job.check(
            limits,
            pick(
                rng,
                &[
                    forced.forbid(Method::BitLanes),
                    forced.force(Method::GramSets),
                ],
            ),
            &routes,
        );
    }
    routes.assert_ran(Method::FewEdits);
}

#[test]
fn the_screen_bounds_gaps_of_every_length_and_phase() {
    let (rng, routes) = (&mut rng(73), Routes::default());
    let policy = Policy::default()
        .force(Method::Screen)
        .force(Method::Lanes)
        .forbid(Method::Seeds);
    for _ in 0..400 {
        // Where a mismatch is dear and an opening cheap, one gap often follows another.
        let values = [rng.i32(2..6), rng.i32(1..30), rng.i32(0..4), rng.i32(1..4)];
        let builder = builder(
            Mode::Local,
            &uniform(Alphabet::Dna, values).build().unwrap(),
            None,
        );
        let length = rng.usize(8..50);
        let query = sequence(rng, DNA, length);
        let target = if rng.bool() {
            with_bursts_of_gaps(rng, &query)
        } else {
            mutated(rng, &query, DNA, 0.15)
        };
        let flank = rng.usize(..4);
        check_at_own_score(
            builder,
            [query, sequence(rng, DNA, flank) + &target],
            policy,
            &routes,
            rng,
        );
    }
    routes.assert_ran(Method::Screen);
}

#[test]
fn two_groups_are_screened_side_by_side_whichever_sequence_they_share() {
    let rng = &mut rng(79);
    let policy = Policy::default()
        .force(Method::Screen)
        .force(Method::WideScreen)
        .force(Method::Lanes)
        .forbid(Method::Seeds);
    for shares_query in [true, false] {
        let routes = Routes::default();
        for round in 0..24 {
            let (scoring, letters) = match round % 3 {
                0 => (Scoring::dna(), DNA),
                _ => scoring(rng),
            };
            let length = rng.usize(8..50);
            let shared = [sequence(rng, letters, length)];
            // The peaks of long targets take several squares.
            let longest_flank = if shares_query && round % 6 == 0 {
                1200
            } else {
                40
            };
            let others = Vec::from_iter((0..rng.usize(33..150)).map(|_| {
                let flank = rng.usize(..longest_flank);
                let rate = pick(rng, &[0.05, 0.3, 0.8]);
                sequence(rng, letters, flank) + &mutated(rng, &shared[0], letters, rate)
            }));
            let [queries, targets] = match shares_query {
                true => [&shared[..], &others],
                false => [&others[..], &shared],
            };
            let pairs = every_pair(queries.len(), targets.len());
            let builder = builder(Mode::Local, &scoring, None);
            let job = Job::new(builder, Strands::Forward, queries, targets, &pairs);
            let limits = Limits {
                top: rng.bool().then(|| rng.usize(1..4)),
                min_score: Some(job.some_score(rng)),
                ..Limits::default()
            };
            job.check(limits, policy, &routes);
        }
        routes.assert_ran(Method::WideScreen);
    }
}

/// Runs of the best pair make scores climb as fast as they can. Debug builds also assert that none leaves its lane.
#[test]
fn scores_within_a_sweep_fit_their_lanes() {
    let (rng, routes) = (&mut rng(74), Routes::default());
    let policy = Policy::default()
        .force(Method::Lanes)
        .force(Method::TrialBand)
        .forbid(Method::Waves);
    for round in 0..200 {
        let values = [
            rng.i32(1..24),
            rng.i32(0..40),
            rng.i32(0..30),
            rng.i32(0..4),
        ];
        let scoring = if round % 3 == 0 {
            Scoring::protein()
        } else {
            uniform(Alphabet::Protein, values).build().unwrap()
        };
        let mut runs = || {
            String::from_iter((0..4).map(|_| pick(rng, &["W", "W", "D"]).repeat(rng.usize(1..45))))
        };
        let (queries, targets) = ([runs()], [runs(), runs(), runs(), runs()]);
        let builder = builder(
            mode(rng),
            &scoring,
            pick(rng, &[None, None, Some(3), Some(20)]),
        );
        let job = Job::new(
            builder,
            Strands::Forward,
            &queries,
            &targets,
            &every_pair(1, targets.len()),
        );
        job.check(
            Limits {
                min_score: rng.bool().then(|| job.some_score(rng)),
                ..Limits::default()
            },
            policy,
            &routes,
        );
    }
    routes.assert_ran(Method::Lanes);
}
