//! A seeded search gives optimal alignments, finds every clear copy, and depends on nothing but each pair.

use antidiag_kernel::{scoring::GeneticCode, *};
use fastrand::Rng;

use crate::cases::*;

const RESIDUES: &str = "ARNDCQEGHILKMFPSTWYV";

/// Three queries, and targets that each hold a changed copy of one, between unrelated letters.
fn family(rng: &mut Rng, letters: &str, flank: usize, rate: f64) -> [Vec<String>; 2] {
    let queries = Vec::from_iter([150, 300, 1100].map(|length| sequence(rng, letters, length)));
    let target = |number: usize| {
        let rate = rate * rng.f64();
        // Only single letters change, since long gaps could part a copy in two or leave too little of it.
        let change = |letter: char| match rng.f64() < rate {
            true => {
                let length = pick(rng, &[0, 1, 1, 1, 1, 1, 1, 2]);
                sequence(rng, letters, length)
            }
            false => letter.into(),
        };
        let copy = String::from_iter(queries[number % 3].chars().map(change));
        let [before, after] = [0; 2].map(|_| rng.usize(..flank));
        let target = sequence(rng, letters, before) + &copy + &sequence(rng, letters, after);
        if letters == DNA && rng.bool() {
            other_strand(&target)
        } else {
            target
        }
    };
    let targets = (0..6).map(target).collect();
    [queries, targets]
}

fn summary(hits: &[Hit]) -> Vec<(usize, usize, Strand, Score)> {
    let mut all = Vec::from_iter(
        hits.iter()
            .map(|hit| (hit.query, hit.target, hit.strand, hit.score)),
    );
    all.sort();
    all
}

#[test]
fn every_option_of_a_search_finds_the_optima_of_clear_copies() {
    let rng = &mut rng(120);
    for round in 0..6 {
        let (scoring, letters, strands) = match round % 2 {
            0 => (Scoring::dna(), DNA, Strands::Both),
            _ => (Scoring::protein(), RESIDUES, Strands::Forward),
        };
        let [queries, targets] = family(rng, letters, 700, 0.12);
        let effort = pick(rng, &[Effort::Times(1.0), Effort::Times(4.0), Effort::Full]);
        let top = pick(rng, &[1, 10]);
        let mut first = None;
        for simd in Simd::available() {
            let aligner = Aligner::builder(Mode::Local, scoring.clone())
                .simd(simd)
                .build()
                .unwrap();
            let batch = aligner.batch().strands(strands).min_score(120).top(top);
            if simd == Simd::Scalar && effort == Effort::Full {
                continue;
            }
            let hits = batch.seeded(effort).search(&queries, &targets).unwrap();
            assert_eq!(hits.len(), 3 * top.min(2));
            assert_eq!(first.get_or_insert(hits.clone()), &hits, "{simd}");
            if Some(simd) != Simd::available().last() {
                continue;
            }
            assert_eq!(
                summary(&hits),
                summary(&batch.search(&queries, &targets).unwrap())
            );
            let alone = batch
                .seeded(effort)
                .search(&queries[..1], &targets)
                .unwrap();
            assert_eq!(alone, hits[..alone.len()]);
        }
    }
}

#[test]
fn tandem_copies_are_places_of_their_own_and_unrelated_pairs_are_skipped() {
    let rng = &mut Rng::with_seed(1);
    let gene = sequence(rng, DNA, 400);
    let genome = [gene.repeat(3), sequence(rng, DNA, 50_000)];
    let explanation = Explanation::default();
    let aligner = Aligner::builder(Mode::Local, Scoring::dna())
        .explain(&explanation)
        .build()
        .unwrap();
    let hits = aligner
        .batch()
        .seeded(Effort::default())
        .search(&[&gene], &genome)
        .unwrap();
    let places = Vec::from_iter(
        hits.iter()
            .flat_map(|hit| &hit.alignment)
            .map(Alignment::target_range),
    );
    // Without a threshold, the exact search would give the second target a row too.
    assert_eq!(places, [0..400, 400..800, 800..1200]);
    assert!(explanation.to_string().contains("seeds"));
}

#[test]
fn an_alignment_grows_far_beyond_its_seeds() {
    let rng = &mut Rng::with_seed(2);
    let gene = sequence(rng, DNA, 3000);
    // No seed survives a change at every fourth letter.
    let changed = |(at, letter): (usize, char)| match letter {
        _ if at < 60 || at % 4 != 0 => letter,
        'A' => 'C',
        _ => 'A',
    };
    let copy = String::from_iter(gene.chars().enumerate().map(changed));
    let aligner = Aligner::new(Mode::Local, Scoring::dna());
    let batch = aligner.batch().seeded(Effort::default()).top(1);
    let hits = batch.search(&[&gene], &[&copy]).unwrap();
    assert_eq!(hits[0].score, aligner.align(&gene, &copy).unwrap().score());
}

#[test]
fn either_side_can_be_translated() {
    let rng = &mut Rng::with_seed(3);
    let code = GeneticCode::default();
    let gene = sequence(rng, "ACG", 600);
    let protein = code.translate(gene.as_bytes());
    let genome = [sequence(rng, DNA, 2000) + &other_strand(&gene) + &sequence(rng, DNA, 1000)];
    let aligner = Aligner::new(Mode::Local, Scoring::protein());
    let frames = Targets::new(Alphabet::Dna, &genome)
        .unwrap()
        .translated(code)
        .unwrap();
    let exact = aligner.batch().top(1);
    let both_ways = |batch: Batch| {
        [
            batch.search_in(&[&protein], &frames),
            batch.translate(code).search(&genome, &[&protein]),
        ]
        .map(Result::unwrap)
    };
    assert_eq!(both_ways(exact.seeded(Effort::default())), both_ways(exact));
}

#[test]
fn a_seeded_batch_keeps_score_only_and_does_not_map() {
    let gene = "GATCGGAAGAGCACACTGTCTCTTATACACAT";
    let aligner = Aligner::new(Mode::Local, Scoring::dna());
    let batch = || aligner.batch().seeded(Effort::default());
    let hits = batch().score_only().search(&[gene], &[gene]).unwrap();
    assert_eq!((hits.len(), &hits[0].alignment), (1, &None));
    let genes = [gene];
    let reference = antidiag_kernel::Targets::new(antidiag_kernel::Alphabet::Dna, &genes).unwrap();
    assert!(batch().map(&genes, &reference).is_err());
}
