//! The reference itself, against rust-bio and against counting by brute force.

use std::collections::HashSet;

use antidiag_kernel::*;
use bio::alignment::pairwise::{self, MIN_SCORE};

use crate::cases::*;

#[test]
fn the_reference_scores_as_rust_bio_does() {
    let rng = &mut rng(31);
    for _ in 0..1500 {
        let values @ [same, other, open, extend] =
            [rng.i32(1..6), rng.i32(0..7), rng.i32(0..9), rng.i32(1..4)];
        let (query, target) = pair(rng, DNA, 60);
        // rust-bio may clip both sequences at one side, so it is an oracle only where one of them is fixed.
        let sides = [
            (FreeEnds::QUERY_START, FreeEnds::TARGET_START),
            (FreeEnds::QUERY_END, FreeEnds::TARGET_END),
        ];
        let free = sides.into_iter().fold(FreeEnds::NONE, |all, (a, b)| {
            all | pick(rng, &[FreeEnds::NONE, a, b])
        });
        let mode = if rng.u8(..4) == 0 {
            Mode::Local
        } else {
            Mode::Semiglobal(free)
        };
        let clip = |end| {
            if mode == Mode::Local || free.contains(end) {
                0
            } else {
                MIN_SCORE
            }
        };
        // rust-bio's opening cost includes the gap's first letter.
        let theirs = pairwise::Scoring::from_scores(-open - extend, -extend, same, -other)
            .xclip_prefix(clip(FreeEnds::QUERY_START))
            .xclip_suffix(clip(FreeEnds::QUERY_END))
            .yclip_prefix(clip(FreeEnds::TARGET_START))
            .yclip_suffix(clip(FreeEnds::TARGET_END));
        if !query.is_empty() && !target.is_empty() {
            let right = pairwise::Aligner::with_scoring(theirs)
                .custom(query.as_bytes(), target.as_bytes())
                .score;
            let aligner = Aligner::new(mode, uniform(Alphabet::Dna, values).build().unwrap());
            assert_eq!(
                expected(&aligner, &query, &target, Strand::Forward).score(),
                right,
                "{mode:?} {values:?} {query} {target}"
            );
        }
    }
}

/// What the columns are worth, in hundredths.
fn worth(scoring: &Scoring, ops: &[Op], query: &str, target: &str) -> i64 {
    let (mut query, mut target) = (query.chars(), target.chars());
    let run = |run: &[Op]| {
        let mut column = |op: &Op| match op {
            Op::Insertion => -scoring.insertion(query.next().unwrap()).hundredths(),
            Op::Deletion => -scoring.deletion(target.next().unwrap()).hundredths(),
            _ => scoring
                .substitution(query.next().unwrap(), target.next().unwrap())
                .hundredths(),
        };
        let letters: i64 = run.iter().map(&mut column).sum();
        let second = scoring
            .second_gap_piece()
            .map(|piece| piece.map(Score::hundredths));
        let by_second = second.map_or(i64::MIN, |[open, extend]| -open - extend * run.len() as i64);
        let is_gap = matches!(run[0], Op::Insertion | Op::Deletion);
        if is_gap {
            by_second.max(letters - scoring.gap_open().hundredths())
        } else {
            letters
        }
    };
    ops.chunk_by(|a, b| a == b).map(run).sum()
}

fn every_path(m: usize, n: usize) -> Vec<Vec<Op>> {
    let steps = [
        (Op::Match, 1, 1),
        (Op::Insertion, 1, 0),
        (Op::Deletion, 0, 1),
    ]
    .into_iter()
    .filter(|s| s.1 <= m && s.2 <= n);
    let paths = steps.flat_map(|(op, a, b)| {
        every_path(m - a, n - b)
            .into_iter()
            .map(move |path| [path, vec![op]].concat())
    });
    if m + n == 0 {
        vec![Vec::new()]
    } else {
        paths.collect()
    }
}

#[test]
fn all_optimal_alignments_are_listed_once() {
    let rng = &mut rng(32);
    for _ in 0..400 {
        let (scoring, letters) = scoring(rng);
        let (m, n) = (rng.usize(..6), rng.usize(..6));
        let (query, target) = (sequence(rng, letters, m), sequence(rng, letters, n));
        let worths: Vec<_> = every_path(m, n)
            .iter()
            .map(|path| worth(&scoring, path, &query, &target))
            .collect();
        let best = *worths.iter().max().unwrap();
        let aligner = Aligner::new(Mode::Global, scoring.clone());
        let listed: Vec<_> = aligner
            .score_table(&query, &target, Strand::Forward)
            .unwrap()
            .optimal_alignments()
            .collect();
        for alignment in &listed {
            let ops = Vec::from_iter(alignment.cigar().ops());
            assert_eq!(
                [
                    worth(&scoring, &ops, &query, &target),
                    alignment.score().hundredths()
                ],
                [best; 2]
            );
        }
        let count = worths.iter().filter(|&&worth| worth == best).count();
        assert_eq!(
            [listed.len(), HashSet::<_>::from_iter(&listed).len()],
            [count; 2],
            "{scoring} {query} {target}"
        );
    }
}

#[test]
fn the_distance_of_short_words_is_the_references() {
    let (rng, reference) = (
        &mut rng(33),
        Aligner::new(Mode::Global, Scoring::edit(Alphabet::Text)),
    );
    for _ in 0..1000 {
        let (a, b) = pair(rng, "abA ", 70);
        assert_eq!(
            -expected(&reference, &a, &b, Strand::Forward).score(),
            edit_distance(&a, &b).unwrap() as i32
        );
    }
}
