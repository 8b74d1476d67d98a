//! The index against a comparison at every position.

use std::borrow::Cow;

use fastrand::Rng;

use super::*;

/// Random, skewed and periodic stretches, with N between some of them.
fn record(rng: &mut Rng, length: usize) -> Vec<u8> {
    let mut letters = Vec::new();
    while letters.len() < length {
        let alphabet = rng
            .choice([&b"ACGT"[..], b"ACGT", b"AAAAAC", b"ACGTACGTN"])
            .unwrap();
        let unit = Vec::from_iter((0..rng.usize(1..200)).map(|_| *rng.choice(alphabet).unwrap()));
        letters.extend(unit.repeat(if unit.len() < 9 { 300 } else { 1 }));
    }
    letters.truncate(length);
    letters
}

fn check(rng: &mut Rng, lengths: &[usize], stride: usize, threads: usize) {
    let records = Vec::from_iter(lengths.iter().map(|&length| Cow::from(record(rng, length))));
    let sequences = Sequences::new(records.clone());
    let starts = sequences.starts();
    let all = records.concat();
    let plan = Plan {
        letters: all.len(),
        stride,
        keeps_words: true,
    };
    let index = Index::build(&sequences, plan, threads, &|_| {});
    let compact = Index::build(
        &sequences,
        Plan {
            keeps_words: false,
            ..plan
        },
        threads,
        &|_| {},
    );
    // What the index takes a word to be: A from a record's end or an ambiguity code on.
    let as_indexed = |position: usize, length: usize| {
        let end = starts[starts.partition_point(|&start| start <= position)];
        let bases = all[position..end]
            .iter()
            .copied()
            .take_while(|&letter| letter != b'N');
        Vec::from_iter(bases.chain(std::iter::repeat(b'A')).take(length))
    };
    let mut checked = 0;
    let mut halved = 0;
    while checked < 40 {
        let length = rng.usize(SHORTEST_WORD..=plan.longest_word());
        let Some(letters) = all[rng.usize(..all.len())..]
            .get(..length)
            .filter(|letters| are_bases(letters))
        else {
            continue;
        };
        let word = Word::new(letters);
        let hits = |index: &Index| {
            let entries = index.narrow(&sequences, index.bucket(word, length), word, length);
            Vec::from_iter(index.positions(entries))
        };
        let mut listed = hits(&index);
        let mut halvings = Halvings::new(&index);
        if halvings.take((), &index.bucket(word, length), word, length) {
            halvings.finish(|(), entries| {
                assert_eq!(Vec::from_iter(index.positions(entries)), listed);
                halved += 1;
            });
        }
        assert_eq!(
            hits(&compact),
            listed,
            "the order shapes the seeded mapper's rows"
        );
        listed.sort_unstable();
        assert!(
            listed.is_sorted_by(|a, b| a < b),
            "a position is listed twice"
        );
        assert!(
            listed
                .iter()
                .all(|&position| position % stride == 0 && as_indexed(position, length) == letters)
        );
        for (record, start) in records.iter().zip(starts) {
            let occurrences = (*start..)
                .zip(record.windows(length))
                .filter(|(_, there)| *there == letters);
            for (position, _) in occurrences.filter(|(position, _)| position % stride == 0) {
                assert!(
                    listed.binary_search(&position).is_ok(),
                    "{position} is missing"
                );
            }
        }
        checked += 1;
    }
    assert!(halved > 0 || stride > 1);
}

#[test]
fn a_word_has_every_position_at_which_it_occurs() {
    let rng = &mut Rng::with_seed(1);
    for stride in [1, 1, 2, 3, 7, LONGEST_STRIDE] {
        let lengths = [
            0,
            rng.usize(..5),
            rng.usize(100..4000),
            0,
            rng.usize(5..40),
            rng.usize(100..20_000),
        ];
        check(rng, &lengths, stride, 1);
    }
}

#[test]
fn threads_lose_no_word_where_their_shares_meet() {
    let rng = &mut Rng::with_seed(2);
    for stride in [1, 3] {
        check(rng, &[350_001, 17, 500_000], stride, 3);
    }
}

#[test]
fn a_word_gives_that_of_its_other_strand() {
    let mut rng = fastrand::Rng::with_seed(1);
    for length in 1..=Word::LETTERS {
        let letters = Vec::from_iter((0..40).map(|_| b"ACGT"[rng.usize(..4)]));
        let other = Vec::from_iter(antidiag_scoring::reverse_complement(&letters[..length]));
        let turned = Word::new(&letters).reverse_complement(length);
        assert_eq!(turned.0, Word::new(&other).0);
    }
}
