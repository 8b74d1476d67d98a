//! Several hits of a pair, against a search of every box that the earlier ones leave free.

use std::{cmp::Reverse, collections::HashSet, ops::Range};

use antidiag_kernel::{
    testing::{Method, Policy},
    *,
};
use fastrand::Rng;

use crate::{cases::*, job::Routes};

fn with_repeats(rng: &mut Rng, parts: &[String], count: usize) -> String {
    let mut sequence_so_far = String::new();
    for _ in 0..count {
        let (part, rate, spacer) = (
            pick(rng, parts),
            pick(rng, &[0.0, 0.0, 0.05]),
            rng.usize(..12),
        );
        let copy = mutated(rng, &part, DNA, rate);
        sequence_so_far += &(if rng.u8(..4) == 0 {
            other_strand(&copy)
        } else {
            copy
        } + &sequence(rng, DNA, spacer));
    }
    sequence_so_far
}

fn check_by_boxes(
    aligner: &Aligner,
    [query, target]: [&str; 2],
    hits: &[Hit],
    count: usize,
    least: Score,
) {
    let best_in = |(rows, columns): &(Range<usize>, Range<usize>)| {
        let on = |strand| {
            expected(
                aligner,
                &query[rows.clone()],
                &target[columns.clone()],
                strand,
            )
            .score()
        };
        on(Strand::Forward).max(on(Strand::Reverse))
    };
    let mut boxes = HashSet::from([(0..query.len(), 0..target.len())]);
    for hit in hits {
        assert_eq!(
            Some(hit.score),
            boxes.iter().map(best_in).max(),
            "{query} {target}"
        );
        let alignment = hit.alignment.as_ref().unwrap();
        let (taken_rows, taken_columns) = (alignment.query_range(), alignment.target_range());
        let inside = |outer: &Range<usize>, inner: &Range<usize>| {
            outer.start <= inner.start && inner.end <= outer.end
        };
        assert!(boxes.iter().any(|(rows, columns)| inside(rows, &taken_rows) && inside(columns, &taken_columns)));
        let beside = |own: &Range<usize>, taken: &Range<usize>| {
            [
                own.start..own.end.min(taken.start),
                own.start.max(taken.end)..own.end,
            ]
        };
        let split = |(rows, columns): &(Range<usize>, Range<usize>)| {
            let by_rows = beside(rows, &taken_rows).map(|rows| (rows, columns.clone()));
            by_rows
                .into_iter()
                .chain(beside(columns, &taken_columns).map(|columns| (rows.clone(), columns)))
        };
        boxes = boxes
            .iter()
            .flat_map(split)
            .filter(|(rows, columns)| !rows.is_empty() && !columns.is_empty())
            .collect();
    }
    assert!(
        hits.len() == count || boxes.iter().all(|it| best_in(it) < least),
        "a hit is missing: {query} {target}"
    );
}

#[test]
fn each_hit_is_the_best_that_is_left_however_the_table_is_divided() {
    let (rng, routes) = (&mut rng(71), Routes::default());
    for _ in 0..60 {
        let values = pick(rng, &[[2, 3, 5, 2], [1, 4, 6, 1], [1, 1, 0, 2]]);
        let scoring = uniform(Alphabet::Dna, values).build().unwrap();
        let parts = [
            sequence(rng, DNA, 30),
            sequence(rng, DNA, 22),
            "AC".repeat(9),
        ];
        let in_query = rng.usize(1..3);
        let (query, target) = (
            with_repeats(rng, &parts, in_query),
            with_repeats(rng, &parts, 14),
        );
        let (count, least) = (
            rng.usize(1..6),
            Score::from(values[0] * pick(rng, &[1, 15, query.len() as i32 * 3 / 4])),
        );
        let hits = |builder: AlignerBuilder| {
            let aligner = builder.build().unwrap();
            aligner
                .batch()
                .strands(Strands::Both)
                .hits(count)
                .min_score(least)
                .search(&[&query], &[&target])
                .unwrap()
        };
        let local = builder(Mode::Local, &scoring, None);
        let right = hits(local.clone().simd(Simd::Scalar));
        check_by_boxes(
            &local.clone().build().unwrap(),
            [&query, &target],
            &right,
            count,
            least.max(1.into()),
        );
        for (simd, explanation) in &routes.0 {
            for forced in [Method::Pieces, Method::Seeds, Method::Lanes] {
                let builder = local
                    .clone()
                    .simd(*simd)
                    .policy(Policy::default().force(forced))
                    .explain(explanation);
                assert_eq!(
                    hits(builder),
                    right,
                    "{simd} {forced} {scoring} {query} {target}"
                );
            }
        }
    }
    routes.assert_ran(Method::Lanes);
}

#[test]
fn filters_and_top_take_each_hit_as_a_row() {
    let rng = &mut rng(72);
    let parts = [sequence(rng, DNA, 30), sequence(rng, DNA, 22)];
    let [queries, targets] =
        [2, 3].map(|count| Vec::from_iter((0..8).map(|_| with_repeats(rng, &parts, count))));
    let aligner = Aligner::new(Mode::Local, Scoring::dna());
    let batch = aligner.batch().strands(Strands::Both).hits(3);
    let all = batch.search(&queries, &targets).unwrap();
    for least in [None, Some(0.97)] {
        let passes =
            |hit: &&Hit| hit.alignment.as_ref().unwrap().identity() >= least.unwrap_or(0.0);
        let mut right: Vec<Hit> = all.iter().filter(passes).cloned().collect();
        right.sort_by_key(|hit| (hit.query, Reverse(hit.score)));
        let right: Vec<Hit> = right
            .chunk_by(|a, b| a.query == b.query)
            .flat_map(|it| it.iter().take(4).cloned())
            .collect();
        assert_eq!(
            least
                .into_iter()
                .fold(batch.top(4), Batch::min_identity)
                .search(&queries, &targets)
                .unwrap(),
            right
        );
    }
}

/// The memory that is allocated in all stands for the work.
#[test]
fn equal_copies_cost_work_in_proportion_to_their_number() {
    let rng = &mut rng(73);
    let unit = sequence(rng, DNA, 60);
    let aligner = Aligner::new(Mode::Local, Scoring::dna());
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    let allocated = [400, 1600].map(|copies| {
        let target =
            String::from_iter((0..copies).map(|_| unit.clone() + &sequence(rng, DNA, 140)));
        let search = || {
            let hits = aligner
                .batch()
                .hits(copies + 1)
                .min_score(100)
                .search(&[&unit], &[&target])
                .unwrap();
            let starts = hits
                .iter()
                .map(|hit| hit.alignment.as_ref().unwrap().target_range().start);
            assert!(starts.eq((0..copies).map(|copy| 200 * copy)));
        };
        pool.install(|| allocation_counter::measure(search).bytes_total)
    });
    assert!(allocated[1] < 6 * allocated[0], "{allocated:?}");
}
