//! Circles and reading frames, against the plain alignment of what they stand for.

use antidiag_kernel::{
    scoring::{GeneticCode, Preset},
    testing::{Method, Policy},
    *,
};

use crate::{cases::*, job::Routes};

#[test]
fn a_circle_is_its_target_written_twice() {
    let rng = &mut rng(81);
    for _ in 0..150 {
        let (length, mode) = (
            rng.usize(1..200),
            pick(rng, &[Mode::Local, Mode::Semiglobal(FreeEnds::TARGET)]),
        );
        let circle = [sequence(rng, DNA, length)];
        let (twice, start) = (circle[0].repeat(2), rng.usize(..length));
        let end = start + rng.usize(1..=length);
        let query = mutated(rng, &twice[start..end], DNA, 0.05);
        let right = expected(
            &Aligner::new(mode, Scoring::dna()),
            &query,
            &twice,
            Strand::Forward,
        );
        let targets = Targets::new(Alphabet::Dna, &circle)
            .unwrap()
            .circular()
            .unwrap();
        for simd in Simd::available() {
            let aligner = Aligner::builder(mode, Scoring::dna())
                .simd(simd)
                .build()
                .unwrap();
            let found = aligner
                .batch()
                .search_in(&[&query], &targets)
                .unwrap()
                .remove(0)
                .alignment
                .unwrap();
            assert_eq!(
                (found.score(), found.cigar()),
                (right.score(), right.cigar())
            );
            assert_eq!(
                (found.target_range().start, found.target_length()),
                (right.target_range().start % length, length)
            );
            assert_eq!(
                found.gapped_rows(&query, &circle[0]),
                right.gapped_rows(&query, &twice)
            );
        }
    }
}

#[test]
fn a_place_on_a_circle_counts_once() {
    let (rng, routes) = (&mut rng(82), Routes::default());
    let circle = [sequence(rng, DNA, 1500)];
    let (twice, targets) = (
        circle[0].repeat(2),
        Targets::new(Alphabet::Dna, &circle)
            .unwrap()
            .circular()
            .unwrap(),
    );
    for (simd, explanation) in &routes.0 {
        for policy in [
            Policy::default().force(Method::Seeds),
            Policy::default().forbid(Method::Seeds),
        ] {
            let builder =
                Aligner::builder(Mode::Local, Preset::Bwa.scoring(Alphabet::Dna).unwrap());
            let aligner = builder
                .simd(*simd)
                .policy(policy)
                .explain(explanation)
                .build()
                .unwrap();
            let batch = aligner.batch().strands(Strands::Both).min_fraction(0.6);
            for start in [0, 700, 1300, 1420, 1499] {
                let (read, mate) = (
                    &twice[start..start + 100],
                    other_strand(&twice[start + 200..start + 300]),
                );
                let [first, second] = batch
                    .map_mates(&[read], &[mate], &targets, 1000)
                    .unwrap()
                    .remove(0);
                assert_eq!(
                    first.hits[0].alignment.as_ref().unwrap().target_range(),
                    start..start + 100
                );
                assert_eq!(
                    (first.quality, second.quality, first.proper_pair),
                    (60, 60, true),
                    "{start}"
                );
                assert_eq!(
                    batch.hits(4).search_in(&[read], &targets).unwrap(),
                    first.hits
                );
            }
        }
    }
    routes.assert_ran(Method::Seeds);
}

#[test]
fn sites_on_a_circle_do_not_depend_on_its_origin() {
    let rng = &mut rng(83);
    for _ in 0..150 {
        let letters = pick(rng, &[DNA, "AAC"]);
        let (circle, pattern) = (sequence(rng, letters, 120), sequence(rng, letters, 8));
        let report = pick(rng, &[Report::Sites, Report::Ends, Report::Best]);
        let builder = Finder::builder(Alphabet::Dna)
            .max_distance(2)
            .report(report);
        let places = |hits: Vec<Hit>, ends: std::ops::RangeInclusive<usize>| {
            let found = hits
                .into_iter()
                .filter_map(|hit| hit.alignment)
                .filter(|it| ends.contains(&it.target_range().end));
            let mut places: Vec<_> = found
                .map(|it| {
                    (
                        it.target_range().start % 120,
                        it.strand(),
                        it.cigar().to_string(),
                    )
                })
                .collect();
            places.sort();
            places
        };
        let right = places(
            builder
                .clone()
                .build()
                .unwrap()
                .find(&[&pattern], &[circle.repeat(3)])
                .unwrap(),
            121..=240,
        );
        for simd in Simd::available() {
            let finder = builder.clone().simd(simd).circular().build().unwrap();
            assert_eq!(
                places(finder.find(&[&pattern], &[&circle]).unwrap(), 0..=240),
                right,
                "{pattern} {circle}"
            );
        }
    }
}

#[test]
fn sites_on_a_circle_do_not_depend_on_the_other_patterns() {
    let rng = &mut rng(85);
    let finder = Finder::builder(Alphabet::Dna)
        .max_distance(1)
        .circular()
        .build()
        .unwrap();
    for _ in 0..200 {
        let circles = [30, 9, 100].map(|length| sequence(rng, DNA, length));
        let patterns = [3, 5, 20].map(|length| sequence(rng, DNA, length));
        let together = finder.find(&patterns, &circles).unwrap();
        for (number, pattern) in patterns.iter().enumerate() {
            let of_pattern = together
                .iter()
                .filter(|hit| hit.query == number)
                .map(|hit| (hit.target, &hit.alignment));
            let alone = finder.find(&[pattern], &circles).unwrap();
            assert!(
                of_pattern.eq(alone.iter().map(|hit| (hit.target, &hit.alignment))),
                "{patterns:?} {circles:?}"
            );
        }
    }
}

#[test]
fn a_translated_pair_gets_the_best_of_its_six_frames() {
    let (rng, routes, code) = (
        &mut rng(84),
        Routes::default(),
        GeneticCode::new(2).unwrap(),
    );
    let frame_of = |dna: &str, frame: i8| {
        let strand = if frame > 0 {
            dna.to_owned()
        } else {
            other_strand(dna)
        };
        String::from_utf8(
            code.translate(
                strand
                    .as_bytes()
                    .get(frame.unsigned_abs() as usize - 1..)
                    .unwrap_or_default(),
            ),
        )
        .unwrap()
    };
    let genes = Vec::from_iter(
        (0..24).map(|number| sequence(rng, "ACGTACGTACGTACGTN", number * number / 2)),
    );
    let related = |gene: &String| {
        let frame = pick(rng, &[1, 2, 3, -1, -2, -3]);
        mutated(rng, &frame_of(gene, frame), PROTEIN, 0.1)
    };
    let proteins = Vec::from_iter(genes.iter().map(related));
    let reference = Aligner::new(Mode::Local, Scoring::protein());
    let dna_targets = Targets::new(Alphabet::Dna, &genes)
        .unwrap()
        .translated(code)
        .unwrap();
    for (simd, explanation) in &routes.0 {
        let aligner = Aligner::builder(Mode::Local, Scoring::protein())
            .simd(*simd)
            .explain(explanation)
            .build()
            .unwrap();
        let of_queries = aligner
            .batch()
            .translate(code)
            .top(2)
            .search(&genes, &proteins)
            .unwrap();
        let of_targets = aligner
            .batch()
            .top(2)
            .search_in(&proteins, &dna_targets)
            .unwrap();
        assert_eq!([of_queries.len(), of_targets.len()], [48; 2]);
        for (hit, dna_is_query) in of_queries
            .iter()
            .map(|hit| (hit, true))
            .chain(of_targets.iter().map(|hit| (hit, false)))
        {
            let given = if dna_is_query {
                [&genes[hit.query], &proteins[hit.target]]
            } else {
                [&proteins[hit.query], &genes[hit.target]]
            };
            let in_frame = |frame: i8| {
                let mut pair = given.map(String::clone);
                pair[usize::from(!dna_is_query)] =
                    frame_of(given[usize::from(!dna_is_query)], frame);
                let alignment = expected(&reference, &pair[0], &pair[1], Strand::Forward);
                (
                    alignment.score(),
                    Some(frame),
                    alignment.gapped_rows(&pair[0], &pair[1]),
                )
            };
            // `max_by_key` takes the last of equals.
            let right = [-3, -2, -1, 3, 2, 1]
                .map(in_frame)
                .into_iter()
                .max_by_key(|it| it.0)
                .unwrap();
            assert_eq!(
                (
                    hit.score,
                    hit.frame,
                    hit.alignment
                        .as_ref()
                        .unwrap()
                        .gapped_rows(given[0], given[1])
                ),
                right
            );
        }
    }
    routes.assert_ran(Method::Lanes);
}

#[test]
fn two_exons_in_different_frames_are_two_hits() {
    let (gene, protein) = (
        "ATGTGGCACTGTTGGTACGGGGGCCACACCAGAAACACATCCA",
        "MWHCWYWMCFWC",
    );
    let aligner = Aligner::new(Mode::Local, Scoring::protein());
    let hits = aligner
        .batch()
        .translate(GeneticCode::default())
        .hits(5)
        .min_score(45)
        .search(&[gene], &[protein])
        .unwrap();
    let found = Vec::from_iter(
        hits.iter()
            .map(|hit| (hit.frame, hit.alignment.as_ref().unwrap().query_range())),
    );
    assert_eq!(found, [(Some(1), 0..18), (Some(-1), 25..43)]);
}
