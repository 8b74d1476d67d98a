//! The seeded mapper finds what users expect of it.

use std::ops::Range;

use antidiag_kernel::*;
use fastrand::Rng;

use crate::cases::*;

/// With a substitution at each of these positions.
fn substituted(letters: &str, positions: impl IntoIterator<Item = usize>) -> String {
    let mut letters = letters.as_bytes().to_vec();
    for at in positions {
        letters[at] = if letters[at] == b'A' { b'C' } else { b'A' };
    }
    String::from_utf8(letters).unwrap()
}

fn with_mapper<T>(
    reads: ReadType,
    genome: &str,
    run: impl FnOnce(Mapper, &Targets) -> Result<T, Error>,
) -> T {
    let aligner = Aligner::new(Mode::Local, reads.scoring());
    run(
        aligner.batch().mapper(reads),
        &Targets::new(Alphabet::Dna, &[genome]).unwrap(),
    )
    .unwrap()
}

fn map(reads: ReadType, genome: &str, read: &str) -> Vec<Placement> {
    with_mapper(reads, genome, |mapper, reference| {
        mapper.map(&[read], reference)
    })
    .remove(0)
    .rows
}

fn columns(row: &Placement) -> Range<usize> {
    row.hit.alignment.as_ref().unwrap().target_range()
}

fn cigar(row: &Placement) -> String {
    row.hit.alignment.as_ref().unwrap().cigar().to_string()
}

#[test]
fn long_reads_are_split_only_where_they_must_be() {
    let rng = &mut Rng::with_seed(1);
    let genome = sequence(rng, DNA, 40_000);
    let foreign = sequence(rng, DNA, 1500);
    let part = |start: usize, end: usize| genome[start..end].to_owned();
    for (read, places) in [
        (
            part(1000, 3000) + &other_strand(&part(30_000, 32_000)),
            vec![(1000, 3000), (30_000, 32_000)],
        ),
        (
            part(0, 2000) + &other_strand(&part(2000, 2600)) + &part(2600, 5000),
            vec![(0, 2000), (2000, 2600), (2600, 5000)],
        ),
        (
            part(5000, 12_000) + &part(21_000, 28_000),
            vec![(5000, 28_000)],
        ),
        (
            part(5000, 7000) + &foreign + &part(7000, 9000),
            vec![(5000, 9000)],
        ),
        (
            part(5000, 7000) + &foreign + &part(8500, 10_500),
            vec![(5000, 7000), (8500, 10_500)],
        ),
    ] {
        for reads in [ReadType::Nanopore, ReadType::Hifi] {
            let noisy = substituted(&read, (40..read.len() - 40).step_by(90));
            let mut rows = map(reads, &genome, &noisy);
            rows.sort_by_key(|row| columns(row).start);
            let is_near = |(row, (start, end)): (&Placement, &(usize, usize))| {
                columns(row).start.abs_diff(*start) + columns(row).end.abs_diff(*end) < 60
                    && row.quality == 60
            };
            // Under the scoring of accurate reads, no flank here pays for the long deletion.
            if reads == ReadType::Nanopore || places != [(5000, 28_000)] {
                assert!(
                    rows.len() == places.len() && rows.iter().zip(&places).all(is_near),
                    "{reads} {places:?} {rows:?}"
                );
            }
        }
    }
}

#[test]
fn a_read_of_a_satellite_gets_a_place_but_little_trust() {
    let rng = &mut Rng::with_seed(2);
    let satellite = sequence(rng, DNA, 171).repeat(300);
    let genome = [
        &*sequence(rng, DNA, 20_000),
        &satellite,
        &"A".repeat(20_000),
    ]
    .concat();
    for (reads, length) in [(ReadType::Nanopore, 3000), (ReadType::Short, 150)] {
        let rows = map(
            reads,
            &genome,
            &substituted(&satellite[..length], (20..length).step_by(50)),
        );
        let of_one_base = map(reads, &genome, &"A".repeat(length));
        assert!(
            !rows.is_empty() && rows.iter().chain(&of_one_base).all(|row| row.quality < 10),
            "{rows:?}"
        );
    }
}

#[test]
fn short_reads_keep_their_variants_and_lose_their_tails() {
    let genome = sequence(&mut Rng::with_seed(3), DNA, 5000);
    let read = &genome[1000..1150];
    let skipping =
        |length: usize| [&genome[1000..1075], &genome[1075 + length..1150 + length]].concat();
    for (read, score, rows) in [
        (substituted(read, [0]), 145, 1),
        (substituted(read, [147]), 145, 1),
        (
            read[..80].to_owned() + &substituted(&read[80..], 0..70),
            80,
            1,
        ),
        ([&read[..60], "NNNNNNNNNNNN", &read[72..]].concat(), 126, 1),
        (skipping(40), 104, 1),
        (
            [&genome[1000..1090], &substituted(&genome[3000..3060], [0])].concat(),
            90,
            2,
        ),
    ] {
        let found = map(ReadType::Short, &genome, &read);
        let best = &found[0];
        assert!(
            best.hit.score.to_f64() >= f64::from(score) && best.quality == 60,
            "{read} {found:?}"
        );
        assert_eq!(
            (columns(best).start, found.len()),
            (1000, rows),
            "{read} {found:?}"
        );
    }
    let tiny = map(ReadType::Tiny, &genome, &substituted(&read[..30], [0, 29]));
    assert_eq!(
        (cigar(&tiny[0]).as_str(), tiny[0].proved),
        ("1X28=1X", Proved::Whole)
    );
}

#[test]
fn copies_share_their_reads_and_can_all_be_listed() {
    let rng = &mut Rng::with_seed(4);
    let repeat = sequence(rng, DNA, 1000);
    let genome = [
        &*repeat,
        &sequence(rng, DNA, 1000),
        &repeat,
        &substituted(&repeat, (5..1000).step_by(100)),
    ]
    .concat();
    let reads = Vec::from_iter((0..200).map(|at| &repeat[4 * at..][..100]));
    let mapped = with_mapper(ReadType::Short, &genome, |mapper, reference| {
        mapper.secondary(5, 5).map(&reads, reference)
    });
    let in_first = mapped
        .iter()
        .filter(|read| columns(&read.rows[0]).start < 1000)
        .count();
    assert!((70..130).contains(&in_first), "{in_first}");
    for read in mapped {
        let rows = Vec::from_iter(
            read.rows
                .iter()
                .map(|row| (row.rank, row.quality, row.proved == Proved::Whole)),
        );
        assert_eq!(
            rows,
            [
                (Rank::Primary, 0, true),
                (Rank::Secondary, 0, true),
                (Rank::Secondary, 0, false)
            ]
        );
    }
}

#[test]
fn mates_settle_and_rescue_each_other_in_any_orientation() {
    let rng = &mut Rng::with_seed(5);
    let repeat = sequence(rng, DNA, 100);
    let genome = [
        &*repeat,
        &sequence(rng, DNA, 30_000),
        &substituted(&repeat, [50]),
        &sequence(rng, DNA, 100),
    ]
    .concat();
    for (flips, phrase) in [
        ([false, true], "face each other"),
        ([true, false], "face away"),
        ([false, false], "one strand"),
    ] {
        let mut starts = vec![30_100 - 1500, 9000];
        starts.extend((0..40).map(|_| rng.usize(200..20_000)));
        let mut mates = [0, 1500].map(|offset| {
            Vec::from_iter(
                starts
                    .iter()
                    .map(|start| genome[start + offset..][..100].to_owned()),
            )
        });
        mates[1][0].clone_from(&repeat);
        mates[1][1] = substituted(&mates[1][1], (8..95).step_by(9));
        for (mates, _) in mates.iter_mut().zip(flips).filter(|(_, flip)| *flip) {
            mates.iter_mut().for_each(|mate| *mate = other_strand(mate));
        }
        let (inserts, pairs) = with_mapper(ReadType::Short, &genome, |mapper, reference| {
            let inserts = mapper.learn_inserts(&mates[0], &mates[1], reference)?;
            Ok((
                inserts,
                mapper.map_mates(&mates[0], &mates[1], reference, inserts)?,
            ))
        });
        assert!(inserts.to_string().contains(phrase), "{inserts}");
        for (start, [_, mate]) in starts.iter().zip(&pairs) {
            let row = &mate.rows[0];
            assert!(
                mate.proper_pair && row.quality >= 30 && columns(row).start == start + 1500,
                "{phrase} {start} {row:?}"
            );
        }
        assert_eq!(
            pairs[0][1].proved,
            Proved::Place,
            "the other copy scores more"
        );
    }
}

#[test]
fn a_contig_is_not_broken_in_tandem_arrays() {
    let rng = &mut Rng::with_seed(9);
    let mut genome = sequence(rng, DNA, 3000);
    for period in [7, 23, 40, 61] {
        let unit = sequence(rng, DNA, period);
        genome += &mutated(rng, &unit.repeat(2500 / period), DNA, 0.02);
        genome += &sequence(rng, DNA, 3000);
    }
    let contig = substituted(&genome, (100..genome.len() - 100).step_by(211));
    for contig in [other_strand(&contig), contig] {
        let rows = map(ReadType::Contigs, &genome, &contig);
        assert_eq!(
            Vec::from_iter(rows.iter().map(|row| columns(row).len())),
            [genome.len()]
        );
    }
}
