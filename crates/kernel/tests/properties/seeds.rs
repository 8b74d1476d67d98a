//! The index rules out nothing that the full scan reports.

use antidiag_kernel::{
    scoring::{Ambiguity, Preset},
    testing::{Method, Policy},
    *,
};
use fastrand::Rng;

use crate::{cases::*, job::*};

pub(crate) fn seedable_scoring(rng: &mut Rng) -> Scoring {
    let values = pick(
        rng,
        &[
            [1, 4, 6, 1],
            [1, 4, 6, 1],
            [2, 4, 4, 2],
            [2, 3, 5, 2],
            [1, 1, 0, 2],
            [2, 1, 9, 1],
            [1, 19, 0, 1],
            [0, 1, 0, 1],
        ],
    );
    match rng.u8(..10) {
        0 => Preset::Emboss.scoring(Alphabet::Dna).unwrap(),
        _ => uniform(Alphabet::Dna, values)
            .ambiguity(pick(
                rng,
                &[Ambiguity::Literal, Ambiguity::Mismatch, Ambiguity::Iupac],
            ))
            .build()
            .unwrap(),
    }
}

fn check(rng: &mut Rng, job: &Job, routes: &Routes) {
    let (exactly, forced) = (
        Some(job.some_best_score(rng)),
        Policy::default().force(Method::Seeds),
    );
    let limits = [
        Limits {
            top: Some(1),
            fraction: Some(60),
            ..Limits::default()
        },
        Limits {
            top: Some(rng.usize(1..4)),
            ..Limits::default()
        },
        Limits {
            min_score: exactly,
            ..Limits::default()
        },
        Limits {
            top: Some(2),
            min_score: exactly,
            ..Limits::default()
        },
        Limits {
            identity: Some(95),
            coverage: rng.bool().then_some(90),
            top: rng.bool().then_some(1),
            ..Limits::default()
        },
        Limits::default(),
    ];
    for limits in limits {
        job.check(
            limits,
            if rng.bool() {
                forced
            } else {
                forced.force(Method::Lanes)
            },
            routes,
        );
    }
}

#[test]
fn reads_against_records_with_repeats() {
    let (rng, routes) = (&mut rng(41), Routes::default());
    for round in 0..40 {
        let (genome, scoring) = (genome(rng), seedable_scoring(rng));
        let reads = Vec::from_iter((0..16).map(|_| read(rng, &genome)));
        let mode = [
            Mode::Local,
            Mode::Local,
            Mode::Semiglobal(FreeEnds::TARGET),
            mode(rng),
        ][round % 4];
        let job = Job::new(
            builder(mode, &scoring, None),
            Strands::Both,
            &reads,
            &genome,
            &every_pair(16, genome.len()),
        );
        check(rng, &job, &routes);
    }
    [Method::Seeds, Method::Diagonal, Method::Lanes]
        .into_iter()
        .for_each(|method| routes.assert_ran(method));
}

#[test]
fn families_of_similar_sequences() {
    let (rng, routes) = (&mut rng(42), Routes::default());
    for round in 0..40 {
        let length = pick(rng, &[22, 60, 130]);
        let mut family = vec![sequence(rng, DNA, length)];
        for _ in 1..40 {
            let (parent, rate) = (pick(rng, &family), pick(rng, &[0.0, 0.01, 0.03, 0.1]));
            family.push(mutated(rng, &parent, DNA, rate));
        }
        let others = Vec::from_iter(
            every_pair(8, 40)
                .into_iter()
                .filter(|(query, target)| query != target && target % 13 != 5),
        );
        let (mode, scoring) = (
            if round % 2 == 0 {
                Mode::Global
            } else {
                mode(rng)
            },
            seedable_scoring(rng),
        );
        let job = Job::new(
            builder(mode, &scoring, None),
            Strands::Forward,
            &family,
            &family,
            &others,
        );
        check(rng, &job, &routes);
    }
    routes.assert_ran(Method::Seeds);
}

/// Against the same batch without seeds, which the other tests hold to the reference.
#[test]
fn long_reads_and_thinned_indexes() {
    let rng = &mut rng(43);
    let repeat = sequence(rng, DNA, 1500);
    let mut genome = String::new();
    for _ in 0..4 {
        genome += &(sequence(rng, DNA, 100_000) + &mutated(rng, &repeat, DNA, 0.01));
    }
    let mut read = |length: usize| {
        let (start, rate) = (
            pick(rng, &[99_000, 100_200, 200_000, 301_000]),
            pick(rng, &[0.0, 0.01, 0.03]),
        );
        mutated(rng, &genome[start..start + length], DNA, rate)
    };
    let reads = [100, 150, 150, 400, 1200, 3000].map(&mut read);
    for mode in [Mode::Local, Mode::Semiglobal(FreeEnds::TARGET)] {
        let builder = builder(mode, &Preset::Bwa.scoring(Alphabet::Dna).unwrap(), None);
        let search = |builder: AlignerBuilder, reads: &[String]| {
            builder
                .build()
                .unwrap()
                .batch()
                .min_fraction(0.7)
                .search(reads, &[&genome])
                .unwrap()
        };
        let scanned = search(
            builder
                .clone()
                .policy(Policy::default().forbid(Method::Seeds)),
            &reads,
        );
        let (routes, seeded) = (
            Routes::default(),
            builder.policy(Policy::default().force(Method::Seeds)),
        );
        for (simd, explanation) in &routes.0 {
            let dense = seeded.clone().simd(*simd).explain(explanation);
            assert!(search(dense, &reads) == scanned, "{simd} {mode:?}");
        }
        routes.assert_ran(Method::Seeds);
        let short = Vec::from_iter(scanned.iter().filter(|hit| hit.query < 3).cloned());
        let routes = Routes::default();
        for (simd, explanation) in &routes.0 {
            let thinned = seeded
                .clone()
                .simd(*simd)
                .explain(explanation)
                .max_memory(3 << 20);
            assert!(
                search(thinned, &reads[..3]) == short,
                "thinned: {simd} {mode:?}"
            );
        }
        routes.assert_ran(Method::Seeds);
    }
}

/// The second aligner runs between two chunks of the first, as another thread might.
#[test]
fn an_index_that_another_aligner_has_thinned_loses_no_hit() {
    let rng = &mut rng(44);
    let genome = [sequence(rng, DNA, 2_000_000)];
    let local = builder(
        Mode::Local,
        &Preset::Bwa.scoring(Alphabet::Dna).unwrap(),
        None,
    );
    let explanation = Explanation::default();
    let roomy = local.clone().explain(&explanation).build().unwrap();
    let tight = local
        .max_memory(3 << 20)
        .policy(Policy::default().force(Method::Seeds))
        .build()
        .unwrap();
    // The first reads make the roomy aligner plan an index, and are too short to repay it.
    let too_short = std::iter::repeat_n("ACG".to_owned(), 256);
    // The others need seeds that are shorter than the thinned index's stride.
    let noisy = |read: usize| {
        let mut letters = genome[0][read * 1001..][..100].to_owned().into_bytes();
        for letter in letters[10..90].iter_mut().step_by(12) {
            *letter = if *letter == b'A' { b'C' } else { b'A' };
        }
        String::from_utf8(letters).unwrap()
    };
    let reads = Vec::from_iter(too_short.chain((0..8).map(noisy)));
    let targets = Targets::new(Alphabet::Dna, &genome).unwrap();
    let searches = (0..reads.len()).map(|read| {
        if read == reads.len() - 1 {
            assert_eq!(
                tight
                    .batch()
                    .min_score(90)
                    .search_in(&[&genome[0][..100]], &targets)
                    .unwrap()
                    .len(),
                1
            );
        }
        (read, 0..1)
    });
    let mut starts = Vec::new();
    let receive = |hits: Vec<Hit>| {
        starts.extend(
            hits.into_iter()
                .map(|hit| hit.alignment.unwrap().target_range().start),
        );
        Ok::<(), Error>(())
    };
    roomy
        .batch()
        .min_score(60)
        .stream(&reads, &targets, searches, receive)
        .unwrap();
    assert_eq!(starts, Vec::from_iter((0..8).map(|read| read * 1001)));
    assert!(explanation.pairs(Method::Seeds) >= 8, "{explanation}");
}

#[test]
fn reads_from_a_large_family_of_repeats() {
    let (rng, routes) = (&mut rng(45), Routes::default());
    let (unit, flank) = (sequence(rng, DNA, 7), sequence(rng, DNA, 60));
    let genome = [
        unit.repeat(700),
        mutated(rng, &unit.repeat(700), DNA, 0.002) + &flank,
    ];
    let from_the_end = |length: usize| {
        mutated(
            rng,
            &genome[1][genome[1].len() - length..][..100],
            DNA,
            0.01,
        )
    };
    let reads = Vec::from_iter([100, 120, 150, 400].map(from_the_end));
    let bwa = uniform(Alphabet::Dna, [1, 4, 6, 1]).build().unwrap();
    let job = Job::new(
        builder(Mode::Local, &bwa, None),
        Strands::Both,
        &reads,
        &genome,
        &every_pair(4, 2),
    );
    let limits = Limits {
        top: Some(1),
        fraction: Some(60),
        ..Limits::default()
    };
    job.check(limits, Policy::default().force(Method::Seeds), &routes);
    routes.assert_ran(Method::Seeds);
}
