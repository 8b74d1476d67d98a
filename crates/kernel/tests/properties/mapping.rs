//! Mapped reads have the best place, the quality of the definition, and facing mates wherever there are such.

use antidiag_kernel::{
    scoring::{Ambiguity, Preset},
    testing::{Method, Policy},
    *,
};

use crate::{cases::*, job::Routes};

fn bwa() -> AlignerBuilder {
    let scoring = Preset::Bwa
        .scoring(Alphabet::Dna)
        .unwrap()
        .into_builder()
        .ambiguity(Ambiguity::Mismatch);
    Aligner::builder(Mode::Local, scoring.build().unwrap())
}

fn batch(aligner: &Aligner) -> Batch<'_> {
    aligner
        .batch()
        .strands(Strands::Both)
        .min_score(20)
        .min_fraction(0.6)
}

/// Gotoh's local score under `bwa`'s values, over the diagonals that are allowed.
fn best_on(read: &str, record: &str, allowed: impl Fn(i64) -> bool) -> i64 {
    let (mut h, mut f, mut best) = (vec![0; record.len() + 1], vec![0; record.len() + 1], 0);
    for (i, a) in (1..).zip(read.bytes()) {
        let (mut corner, mut e) = (0, 0);
        for (j, b) in (1..).zip(record.bytes()) {
            (e, f[j]) = ((e - 1).max(h[j - 1] - 7), (f[j] - 1).max(h[j] - 7));
            let paired = corner
                + if a == b && b"ACGT".contains(&a) {
                    1
                } else {
                    -4
                };
            (corner, h[j]) = (h[j], paired.max(e).max(f[j]).max(0));
            if !allowed(j as i64 - i) {
                (h[j], e, f[j]) = (0, 0, 0);
            }
            best = best.max(h[j]);
        }
    }
    best
}

fn quality(read: &str, genome: &[String], hit: &Hit) -> u8 {
    let alignment = hit.alignment.as_ref().unwrap();
    let start = if hit.strand == Strand::Forward {
        alignment.query_range().start
    } else {
        read.len() - alignment.query_range().end
    };
    let mut spanned = vec![alignment.target_range().start as i64 - start as i64];
    for op in alignment.cigar().ops() {
        spanned.push(
            spanned[spanned.len() - 1] + i64::from(op == Op::Deletion)
                - i64::from(op == Op::Insertion),
        );
    }
    let (low, high) = (
        *spanned.iter().min().unwrap(),
        *spanned.iter().max().unwrap(),
    );
    let mut rival_tenths = 200.max(6 * read.len() as i64);
    for (strand, read) in [
        (Strand::Forward, read.to_owned()),
        (Strand::Reverse, other_strand(read)),
    ] {
        for (target, record) in genome.iter().enumerate() {
            let own = (target, strand) == (hit.target, hit.strand);
            rival_tenths = rival_tenths.max(
                10 * best_on(&read, record, |diagonal| {
                    !own || diagonal < low || diagonal > high
                }),
            );
        }
    }
    (6 * (hit.score.hundredths() / 10 - rival_tenths) / 10).min(60) as u8
}

#[test]
fn hits_and_qualities_follow_the_definition() {
    let (rng, routes) = (&mut rng(51), Routes::default());
    let mut qualities = std::collections::BTreeSet::new();
    for _ in 0..10 {
        let genome = genome(rng);
        let reads = Vec::from_iter((0..40).map(|_| read(rng, &genome)));
        let reference = Targets::new(Alphabet::Dna, &genome).unwrap();
        let best = batch(&bwa().simd(Simd::Scalar).build().unwrap())
            .top(1)
            .search(&reads, &genome)
            .unwrap();
        let right = Vec::from_iter(
            best.iter()
                .map(|hit| (hit.clone(), quality(&reads[hit.query], &genome, hit))),
        );
        qualities.extend(right.iter().map(|(_, quality)| *quality));
        let no_seeds = Policy::default().forbid(Method::Seeds);
        for (simd, explanation) in &routes.0 {
            for policy in [
                Policy::default().force(Method::Seeds),
                no_seeds,
                no_seeds.force(Method::Pieces),
            ] {
                let aligner = bwa()
                    .simd(*simd)
                    .policy(policy)
                    .explain(explanation)
                    .build()
                    .unwrap();
                let mapped = batch(&aligner).map(&reads, &reference).unwrap();
                let found = mapped
                    .iter()
                    .flat_map(|read| read.hits.iter().map(|hit| (hit.clone(), read.quality)));
                found
                    .clone()
                    .zip(&right)
                    .for_each(|(found, right)| assert_eq!(&found, right, "{simd} {policy:?}"));
                assert_eq!(found.count(), right.len(), "{simd} {policy:?}");
            }
        }
    }
    assert!(
        qualities.len() > 8 && qualities.contains(&0) && qualities.contains(&60),
        "{qualities:?}"
    );
    [Method::Seeds, Method::Pieces]
        .into_iter()
        .for_each(|method| routes.assert_ran(method));
}

#[test]
fn mates_in_repeats_are_placed_to_face_each_other() {
    let rng = &mut rng(52);
    let (repeat, unit) = (sequence(rng, DNA, 400), sequence(rng, DNA, 70));
    let [a, b, c, d] = [900; 4].map(|length| sequence(rng, DNA, length));
    let genome = [
        [&*a, &repeat, &b, &unit.repeat(9), &c].concat(),
        [&*other_strand(&repeat), &d, &repeat].concat(),
    ];
    let fragments = genome.iter().flat_map(|record| {
        (0..record.len() - 250)
            .step_by(37)
            .map(|at| &record[at..at + 250])
    });
    let ends = |fragment: &str| (fragment[..60].to_owned(), other_strand(&fragment[190..]));
    let (mut reads, mut mates): (Vec<String>, Vec<String>) = fragments.map(ends).unzip();
    reads.extend([a[..60].to_owned(), a[..60].to_owned()]);
    mates.extend([other_strand(&a[600..660]), sequence(rng, DNA, 60)]);
    let reference = Targets::new(Alphabet::Dna, &genome).unwrap();
    let [seeded, scanned] = [Policy::force, Policy::forbid].map(|choose| {
        let aligner = bwa()
            .policy(choose(Policy::default(), Method::Seeds))
            .build()
            .unwrap();
        let mapped = batch(&aligner)
            .map_mates(&reads, &mates, &reference, 250)
            .unwrap();
        Vec::from_iter(
            mapped
                .into_iter()
                .map(|pair| pair.map(|mate| (mate.hits, mate.quality, mate.proper_pair))),
        )
    });
    assert_eq!(seeded, scanned);
    let (proper, others) = seeded.split_at(reads.len() - 2);
    assert!(
        proper
            .iter()
            .flatten()
            .all(|(hits, _, proper)| *proper && hits[0].score == 60)
    );
    assert!(proper.iter().flatten().any(|(_, quality, _)| *quality == 0));
    assert!(others.iter().flatten().all(|(_, _, proper)| !proper) && others[1][1].0.is_empty());
}

/// The memory that is allocated in all stands for the work, which must not grow with the copies that are out of reach.
#[test]
fn mates_in_a_tandem_array_list_only_the_places_within_reach() {
    let rng = &mut rng(53);
    let flank = sequence(rng, DNA, 400);
    let unit = "ACGGT";
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    let allocations = [2000, 8000].map(|copies| {
        let genome = [unit.repeat(copies) + &flank];
        let reference = Targets::new(Alphabet::Dna, &genome).unwrap();
        let in_array = unit.repeat(20);
        let mates = [other_strand(&flank[200..300]), other_strand(&in_array)];
        let aligner = bwa().build().unwrap();
        let map = || {
            let mapped = batch(&aligner)
                .map_mates(&[&in_array; 2], &mates, &reference, 1000)
                .unwrap();
            assert!(mapped.iter().flatten().all(|mate| mate.proper_pair));
            let start = |mate: &Mapping| {
                mate.hits[0]
                    .alignment
                    .as_ref()
                    .unwrap()
                    .target_range()
                    .start
            };
            assert_eq!(
                [start(&mapped[0][0]), start(&mapped[1][0])],
                [5 * copies + 300 - 1000, 0]
            );
        };
        pool.install(|| allocation_counter::measure(map).count_total)
    });
    assert!(allocations[1] < 3 * allocations[0] / 2, "{allocations:?}");
}

#[test]
fn mates_on_a_circle_face_each_other_across_its_origin() {
    let rng = &mut rng(54);
    let [repeat, start, middle, end] =
        [100, 100, 2000, 1500].map(|length| sequence(rng, DNA, length));
    let circle = [[&*start, &middle, &repeat, &end, &repeat, "ACGT"].concat()];
    let reference = Targets::new(Alphabet::Dna, &circle)
        .unwrap()
        .circular()
        .unwrap();
    let aligner = bwa().build().unwrap();
    let [reads, mates] = [
        [repeat.clone(), other_strand(&start)],
        [other_strand(&start), repeat],
    ];
    let mapped = batch(&aligner)
        .map_mates(&reads, &mates, &reference, 500)
        .unwrap();
    let place = |mate: &Mapping| {
        (
            mate.hits[0]
                .alignment
                .as_ref()
                .unwrap()
                .target_range()
                .start,
            mate.proper_pair,
        )
    };
    let places = Vec::from_iter(mapped.iter().flatten().map(place));
    assert_eq!(places, [(3700, true), (0, true), (0, true), (3700, true)]);
}

#[test]
fn mapping_is_refused_where_it_has_no_meaning() {
    let reference = Targets::new(Alphabet::Dna, &["ACGT"]).unwrap();
    let refusal = |batch: Batch, mates: &[&str]| {
        batch
            .map_mates(&["A"], mates, &reference, 9)
            .unwrap_err()
            .to_string()
    };
    let (local, global) = (
        bwa().build().unwrap(),
        Aligner::new(Mode::Global, Scoring::dna()),
    );
    assert!(refusal(global.batch(), &["A"]).contains("local alignments of DNA"));
    assert!(refusal(local.batch(), &[]).contains("1 reads cannot be paired with 0 mates"));
    assert!(refusal(local.batch().top(2), &["A"]).contains("one place each"));
}
