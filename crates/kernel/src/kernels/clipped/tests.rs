use antidiag_scoring::{Alphabet, Ambiguity, Scoring};
use fastrand::Rng;

use super::*;
use crate::simd::Simd;

/// The path's net, from its runs.
fn worth(clipping: &Clipping, path: &ClippedPath) -> i64 {
    let mut row = path.row;
    let mut column = path.column;
    let mut net = -clipping.start_cost(row);
    for &(length, op) in path.runs.iter().rev() {
        if matches!(op, Op::Insertion | Op::Deletion) {
            net -= clipping.model.gaps.cost(length);
        } else {
            let pairs = clipping.query[row..row + length]
                .iter()
                .zip(&clipping.target[column..]);
            net += pairs.map(|(a, &b)| a.score(b, clipping.model)).sum::<i64>();
        }
        row += length * usize::from(op != Op::Deletion);
        column += length * usize::from(op != Op::Insertion);
    }
    assert!(column <= clipping.target.len());
    net - clipping.end_cost(row)
}

fn changed(rng: &mut Rng, letters: &[u8], source: &[u8]) -> Vec<u8> {
    let mut copy = source.to_vec();
    for _ in 0..rng.usize(..6) {
        let at = rng.usize(..=copy.len());
        let longest = *rng.choice(&[1, 1, 3, 30]).unwrap();
        let end = copy.len().min(at + rng.usize(..=longest));
        let new = Vec::from_iter((0..rng.usize(..=longest)).map(|_| *rng.choice(letters).unwrap()));
        copy.splice(at..end, new);
    }
    copy
}

#[test]
fn vectors_give_the_scalar_path_and_that_is_worth_its_net() {
    let mut rng = Rng::with_seed(1);
    let mut in_vectors = 0;
    for _ in 0..1500 {
        let mut scoring = Scoring::builder(Alphabet::Dna)
            .match_score(rng.i32(1..4))
            .mismatch(rng.i32(0..7))
            .gap_open(rng.i32(0..9))
            .gap_extend(rng.i32(1..4));
        if rng.bool() {
            scoring = scoring.second_gap_piece(12, 1);
        }
        let ambiguity = *rng
            .choice(&[Ambiguity::Literal, Ambiguity::Unknown, Ambiguity::Iupac])
            .unwrap();
        let model = Model::new(scoring.ambiguity(ambiguity).build().unwrap());
        let letters = *rng.choice(&[&b"ACGT"[..], b"AAAT", b"ACGTACGTNR"]).unwrap();
        let target = Vec::from_iter((0..rng.usize(1..200)).map(|_| *rng.choice(letters).unwrap()));
        let start = rng.usize(..target.len());
        let end = rng.usize(start..=target.len());
        let query = changed(&mut rng, letters, &target[start..end]);
        let middle = Diagonals::one(start as i64 + rng.i64(-20..20));
        let clipping = Clipping {
            query: &query,
            target: &target,
            model: &model,
            clip_cost: *rng.choice(&[0, 5, 5, 1000]).unwrap(),
            band: whole_steps(middle.widened(*rng.choice(&[0, 20, 70]).unwrap())),
        };
        let floor = rng.i64(1..20);
        let right = clipping.best(None, floor);
        if let Some(path) = &right {
            assert_eq!(worth(&clipping, path), path.net);
            in_vectors += usize::from(vectors::fitting_scores(&clipping).is_some());
        }
        for simd in Simd::available() {
            assert_eq!(
                clipping.best(simd.resolve().unwrap(), floor),
                right,
                "{simd}"
            );
        }
    }
    assert!(in_vectors > 500, "{in_vectors}");
}
