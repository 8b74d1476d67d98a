//! The filter and the exact kernels behind `Finder` list what the definition says.

use antidiag_kernel::{scoring::*, *};

use crate::cases::*;

#[test]
fn occurrences_follow_the_definition() {
    let rng = &mut rng(21);
    for round in 0..150 {
        let (alphabet, letters) = pick(
            rng,
            &[
                (Alphabet::Dna, DNA),
                (Alphabet::Dna, "ACGTACGTACGTRN"),
                (Alphabet::Protein, PROTEIN),
                (Alphabet::Text, "aqA1 "),
                (Alphabet::Text, "aä語b"),
            ],
        );
        let ambiguity = if alphabet == Alphabet::Dna {
            pick(
                rng,
                &[
                    Ambiguity::Literal,
                    Ambiguity::Iupac,
                    Ambiguity::Mismatch,
                    Ambiguity::Query,
                ],
            )
        } else {
            Ambiguity::Literal
        };
        let lengths = [
            pick(rng, &[0, 1, 8, 15, 16, 17, 23]),
            if round % 50 == 0 {
                20
            } else {
                pick(rng, &[32, 33, 64, 65, 130, 130, 600])
            },
        ];
        let patterns = lengths.map(|length| sequence(rng, letters, length));
        let texts = [if round % 50 == 0 { 1100 } else { 4 }, 0, 1, 1].map(|copies| {
            let copy = |index: usize| {
                let spacer = rng.usize(..400);
                mutated(rng, &patterns[index % 2], letters, 0.08) + &sequence(rng, letters, spacer)
            };
            (0..copies).map(copy).collect::<String>()
        });
        let report = pick(rng, &[Report::Sites, Report::Ends, Report::Best]);
        let k = (report != Report::Best || rng.bool()).then(|| {
            pick(rng, &[0, 1, 3, 3, 5, 9, 20, 99]).min(if round % 50 == 0 { 3 } else { 99 })
        });
        let strands: &[Strand] = if alphabet == Alphabet::Dna {
            &[Strand::Forward, Strand::Reverse]
        } else {
            &[Strand::Forward]
        };
        let scoring = Scoring::edit(alphabet)
            .into_builder()
            .ambiguity(ambiguity)
            .build()
            .unwrap();
        let reference = Aligner::new(Mode::Semiglobal(FreeEnds::TARGET_START), scoring);
        let mut right = Vec::new();
        for (t, text) in texts.iter().enumerate() {
            for (p, pattern) in patterns.iter().enumerate() {
                let mut found = Vec::new();
                for &strand in strands {
                    let table = reference.score_table(pattern, text, strand).unwrap();
                    let distances: Vec<usize> = (1..)
                        .map_while(|j| table.get(pattern.chars().count(), j))
                        .map(|s| -s.hundredths() as usize / 100)
                        .collect();
                    for (at, &here) in distances
                        .iter()
                        .enumerate()
                        .filter(|(_, here)| k.is_none_or(|k| **here <= k))
                    {
                        let before = || distances[..at].iter().rev().find(|&&other| other != here);
                        if report == Report::Ends
                            || distances.get(at + 1).is_none_or(|&next| next > here)
                                && before().is_none_or(|&other| other > here)
                        {
                            found.push((t, p, at + 1, strand, here));
                        }
                    }
                }
                let least = found.iter().map(|found| found.4).min();
                right.extend(
                    found
                        .into_iter()
                        .filter(|found| report != Report::Best || Some(found.4) == least),
                );
            }
        }
        right.sort();
        let mut first = None;
        for simd in Simd::available() {
            let builder = Finder::builder(alphabet)
                .ambiguity(ambiguity)
                .report(report)
                .simd(simd);
            let hits = k
                .into_iter()
                .fold(builder, FinderBuilder::max_distance)
                .build()
                .unwrap()
                .find(&patterns, &texts)
                .unwrap();
            let brief = |hit: &Hit| {
                let alignment = hit.alignment.as_ref().unwrap();
                assert_eq!(alignment.score(), hit.score);
                (
                    hit.target,
                    hit.query,
                    alignment.target_range().end,
                    hit.strand,
                    -hit.score.hundredths() as usize / 100,
                )
            };
            assert_eq!(
                hits.iter().map(brief).collect::<Vec<_>>(),
                right,
                "{simd} {alphabet} {ambiguity:?} {report:?} {k:?} {lengths:?}"
            );
            assert_eq!(&hits, first.get_or_insert_with(|| hits.clone()));
        }
    }
}

/// Enough patterns and text for the index of neighbours, with stretches that it must leave to the filter.
#[test]
fn many_patterns_in_a_long_text_are_found_as_each_is_alone() {
    let rng = &mut rng(22);
    for (alphabet, ambiguity, letters, k) in [
        (Alphabet::Dna, Ambiguity::Mismatch, DNA, Some(3)),
        (
            Alphabet::Dna,
            Ambiguity::Iupac,
            "ACGTACGTACGTACGTACGTRN",
            Some(2),
        ),
        (
            Alphabet::Dna,
            Ambiguity::Literal,
            "ACGTACGTACGTACGTACGTRN",
            None,
        ),
        (Alphabet::Protein, Ambiguity::Literal, PROTEIN, Some(4)),
        (Alphabet::Text, Ambiguity::Literal, "aqA1 bcdfg", Some(1)),
    ] {
        let mut patterns = Vec::from_iter((0..60).map(|index| sequence(rng, letters, 20 + index)));
        patterns.extend(
            ["A".repeat(24), "ACG".to_owned(), String::new()]
                .into_iter()
                .take(if k.is_some() { 1 } else { 3 }),
        );
        let mut text = String::new();
        for copy in 0..400 {
            let pattern = &patterns[rng.usize(..patterns.len())];
            let planted = mutated(rng, pattern, letters, 0.05);
            text += &if copy < 300 && alphabet == Alphabet::Dna {
                planted.replace(['R', 'N'], "G")
            } else {
                planted
            };
            text += &sequence(
                rng,
                if alphabet == Alphabet::Dna {
                    DNA
                } else {
                    letters
                },
                200,
            );
        }
        text += &"A".repeat(9000);
        let texts = if k.is_some() {
            vec![&text[..30_001], &text[30_001..]]
        } else {
            vec![&text[..]]
        };
        let builder = Finder::builder(alphabet).ambiguity(ambiguity);
        let builder = builder.report(if k.is_some() {
            Report::Ends
        } else {
            Report::Best
        });
        let builder = k.into_iter().fold(builder, FinderBuilder::max_distance);
        let finder = builder.clone().build().unwrap();
        let together = finder.find(&patterns, &texts).unwrap();
        for simd in Simd::available() {
            let hits = builder
                .clone()
                .simd(simd)
                .build()
                .unwrap()
                .find(&patterns, &texts)
                .unwrap();
            assert!(hits == together, "{simd} {alphabet} {ambiguity:?}");
        }
        assert!(together.len() > 60);
        for (number, pattern) in patterns.iter().enumerate() {
            let alone = finder.find(&[pattern], &texts).unwrap();
            let brief = |hit: &Hit| (hit.target, hit.strand, hit.alignment.clone());
            let among = together.iter().filter(|hit| hit.query == number);
            assert!(
                among.map(brief).eq(alone.iter().map(brief)),
                "{alphabet} {ambiguity:?} {pattern}"
            );
        }
    }
}

/// For each end: the least edits of an occurrence that ends there, and the fewest gap letters with so many edits.
fn edits_and_gaps(pattern: &[char], text: &[char]) -> Vec<(usize, usize)> {
    let mut row = vec![(0, 0); text.len() + 1];
    for (i, a) in (1..).zip(pattern) {
        let mut corner = std::mem::replace(&mut row[0], (i, i));
        for (j, b) in (1..).zip(text) {
            let gap = row[j].min(row[j - 1]);
            let best = (corner.0 + usize::from(a != b), corner.1).min((gap.0 + 1, gap.1 + 1));
            corner = std::mem::replace(&mut row[j], best);
        }
    }
    row
}

#[test]
fn gaps_can_be_forbidden_or_kept_few() {
    let rng = &mut rng(23);
    let many_characters: String = ('一'..).take(300).collect();
    for round in 0..60 {
        let (alphabet, letters) = pick(
            rng,
            &[
                (Alphabet::Dna, DNA),
                (Alphabet::Dna, "AAC"),
                (Alphabet::Text, "aä語"),
                (Alphabet::Text, &many_characters),
            ],
        );
        let (length, k) = (pick(rng, &[8, 23, 70, 250]), rng.usize(..5));
        let pattern = sequence(rng, letters, length);
        let text = String::from_iter((0..6).map(|_| {
            mutated(rng, &pattern, letters, 2.0 / length as f64) + &sequence(rng, letters, 30)
        }));
        let [pattern_letters, text_letters] =
            [&pattern, &text].map(|it| Vec::from_iter(it.chars()));
        let mismatches = |window: &[char]| {
            window
                .iter()
                .zip(&pattern_letters)
                .filter(|(a, b)| a != b)
                .count()
        };
        let windows = Vec::from_iter(
            (length..)
                .zip(text_letters.windows(length).map(mismatches))
                .filter(|it| it.1 <= k),
        );
        let table = edits_and_gaps(&pattern_letters, &text_letters);
        for simd in Simd::available() {
            let builder = Finder::builder(alphabet)
                .strands(Strands::Forward)
                .max_distance(k)
                .simd(simd);
            let found = |builder: FinderBuilder| {
                let hits = builder
                    .build()
                    .unwrap()
                    .find(&[&pattern], &[&text])
                    .unwrap();
                let brief = |alignment: &Alignment| {
                    let gaps = alignment.cigar().count(Op::Insertion)
                        + alignment.cigar().count(Op::Deletion);
                    assert_eq!(
                        -alignment.score(),
                        (gaps + alignment.cigar().count(Op::Mismatch)) as i32
                    );
                    (
                        alignment.target_range().end,
                        (-alignment.score().hundredths() as usize / 100, gaps),
                    )
                };
                Vec::from_iter(hits.iter().flat_map(|hit| &hit.alignment).map(brief))
            };
            let right = Vec::from_iter(windows.iter().map(|&(end, edits)| (end, (edits, 0))));
            assert_eq!(
                found(builder.clone().no_gaps()),
                right,
                "{simd} round {round}"
            );
            let fewest = |(site, (edits, _)): (usize, (usize, usize))| {
                let valley = (1..=site).rev().take_while(|&end| table[end].0 == edits);
                valley
                    .map(|end| (end, table[end]))
                    .min_by_key(|(_, cost)| *cost)
                    .unwrap()
            };
            let right = Vec::from_iter(found(builder.clone()).into_iter().map(fewest));
            assert_eq!(found(builder.fewest_gaps()), right, "{simd} round {round}");
        }
    }
}

#[test]
fn a_letter_beyond_ascii_keeps_the_filter_and_a_found_best_needs_one_scan() {
    let (explanation, text) = (
        Explanation::default(),
        sequence(&mut rng(24), "abcdé ", 5000) + "needle in a haystack",
    );
    let finder = Finder::builder(Alphabet::Text)
        .max_distance(6)
        .report(Report::Best)
        .explain(&explanation)
        .build()
        .unwrap();
    let hits = finder
        .find(
            &["needles in a haystack", "zzzzzzzzzzzzzzzzzzzzz"],
            &[&text],
        )
        .unwrap();
    assert_eq!(
        hits[0].alignment.as_ref().unwrap().target_range(),
        5000..5020
    );
    let vectors = u64::from(Simd::available().count() > 1);
    assert_eq!(
        (hits.len(), explanation.pairs(testing::Method::FindFilter)),
        (1, 2 * vectors)
    );
}
