//! The scoring crate, through its public interface.

use antidiag_scoring::*;

#[test]
fn built_in_matrices_equal_rust_bios() {
    type Table = fn(u8, u8) -> i32;
    let tables: [(&str, Table); 3] = [
        ("BLOSUM45", bio::scores::blosum45),
        ("BLOSUM62", bio::scores::blosum62),
        ("PAM250", bio::scores::pam250),
    ];
    for (name, theirs) in tables {
        let ours = Matrix::built_in(name).unwrap();
        for a in "ARNDCQEGHILKMFPSTWYV".chars() {
            for b in "ARNDCQEGHILKMFPSTWYV".chars() {
                assert_eq!(
                    ours.get(a, b).unwrap(),
                    theirs(a as u8, b as u8),
                    "{name} {a} {b}"
                );
            }
        }
    }
}

#[test]
fn built_in_matrices_are_symmetric() {
    for name in Matrix::built_in_names() {
        let matrix = Matrix::built_in(&name.to_lowercase()).unwrap();
        let letters = matrix.letters();
        assert!(
            letters.iter().all(|&a| letters
                .iter()
                .all(|&b| matrix.get(a, b) == matrix.get(b, a))),
            "{name}"
        );
    }
}

#[test]
fn scores_are_exact_or_refused() {
    for (text, shown) in [
        ("0.50", "0.5"),
        ("-.05", "-0.05"),
        ("+3.", "3"),
        ("1.2000", "1.2"),
        ("\u{2212}4", "-4"),
    ] {
        assert_eq!(text.parse::<Score>().unwrap().to_string(), shown);
    }
    assert!(matches!(
        "0.125".parse::<Score>(),
        Err(ScoringError::TooPrecise(_))
    ));
    assert!(matches!(
        "99999999999999999999".parse::<Score>(),
        Err(ScoringError::TooLarge(_))
    ));
    for text in ["", ".", "-", "1e3", "NaN", "1.2.3", "--1"] {
        assert!(
            matches!(text.parse::<Score>(), Err(ScoringError::NotANumber(_))),
            "{text}"
        );
    }
    assert!(matches!(
        Scoring::builder(Alphabet::Dna).gap_open(2_000_000).build(),
        Err(ScoringError::TooLarge(_))
    ));
}

#[test]
fn matrix_files_are_read_as_people_save_them() {
    let clean = Matrix::parse("m", "A C\nA 1 -0.5\nC -2 3\n").unwrap();
    for text in [
        "\u{feff}# note\r\n\r\n  A\tC \r\nA 1 -0.5\r\nC -2 3",
        "A C\rC -2 3\rA 1 -0.5\r",
        ",\"A\",\"C\"\n\"A\",1,-0.5\nC,-2,3\n,,\n",
        ";A;C\nA;1;-0,5\nC;-2;3\n",
        "A C\n1 -0.5\n-2 3\n",
    ] {
        assert_eq!(Matrix::parse("m", text).unwrap(), clean, "{text:?}");
    }
}

#[test]
fn a_malformed_matrix_names_its_line() {
    for (text, message) in [
        ("A C\nA 1\nC 1 2", "line 2: 1 values for 2 columns"),
        ("A C\nA 1 2\nA 1 2", "line 3: a second row for 'A'"),
        (
            "A C\nA 1 2\n",
            "line 2: the matrix ends without a row for 'C'",
        ),
        (
            "A C\nA 1 x\nC 1 2",
            "line 2: 'x' is not a plain decimal number",
        ),
        ("A C\nG 1 2", "line 2: the row 'G' has no column"),
    ] {
        assert_eq!(Matrix::parse("m", text).unwrap_err().to_string(), message);
    }
}

#[test]
fn fuzzed_matrices_are_whole_or_refused() {
    let mut rng = fastrand::Rng::with_seed(1);
    let noise: Vec<char> = "AC-1 .,;\"#\n\r\té\u{feff}9".chars().collect();
    for _ in 0..50_000 {
        let mut text: Vec<char> = "  A C -\nA 1 -2 3\nC 0.5 1 1\n- 1 1 0\n".chars().collect();
        for _ in 0..rng.usize(1..5) {
            let at = rng.usize(..text.len());
            text.splice(
                at..at + rng.usize(..2),
                rng.choice(&noise).copied().filter(|_| rng.bool()),
            );
        }
        if let Ok(matrix) = Matrix::parse("m", &String::from_iter(text)) {
            assert!(
                matrix
                    .letters()
                    .iter()
                    .all(|&a| matrix.letters().iter().all(|&b| matrix.get(a, b).is_some()))
            );
        }
    }
}

#[test]
fn missing_letters_score_as_unknown() {
    assert_eq!(
        Scoring::protein().substitution('U', 'C'),
        Scoring::protein().substitution('X', 'C')
    );
    assert_eq!(
        Preset::Emboss
            .scoring(Alphabet::Dna)
            .unwrap()
            .substitution('X', 'A'),
        -2
    );
    let rna = Matrix::parse("m", "a u\na 3 -2\nu -1 4").unwrap();
    let scoring = Scoring::builder(Alphabet::Dna).matrix(rna).build().unwrap();
    assert_eq!(
        [('T', 'T'), ('T', 'A'), ('N', 'N')].map(|(a, b)| scoring.substitution(a, b)),
        [4, -1, -2]
    );
}

#[test]
fn ambiguity_rules() {
    for (rule, expected) in [
        (Ambiguity::Literal, [true, true, false, false]),
        (Ambiguity::Iupac, [true, true, true, false]),
        (Ambiguity::Mismatch, [true, false, false, false]),
    ] {
        let scoring = Scoring::builder(Alphabet::Dna)
            .ambiguity(rule)
            .build()
            .unwrap();
        assert_eq!(
            [('A', 'A'), ('N', 'N'), ('R', 'G'), ('R', 'Y')].map(|(a, b)| scoring.is_match(a, b)),
            expected
        );
    }
    assert!(
        Scoring::builder(Alphabet::Protein)
            .ambiguity(Ambiguity::Iupac)
            .build()
            .is_err()
    );
}

#[test]
fn the_quick_check_agrees_with_each_letter() {
    for alphabet in [Alphabet::Dna, Alphabet::Protein] {
        for byte in 0..=255 {
            for (length, at) in [(3, 1), (40, 0), (40, 39)] {
                let mut letters = vec![b'A'; length];
                letters[at] = byte;
                assert_eq!(
                    alphabet.is_canonical(&letters),
                    alphabet.canonical(byte) == Some(byte)
                );
            }
        }
    }
    assert!(reverse_complement(b"ACGTRYKMBDHVSWNXu").eq(*b"AXNWSBDHVKMRYACGT"));
}

#[test]
fn statistics_exist_only_where_published() {
    let bits = |scoring: &Scoring, score: i32| {
        Statistics::of(scoring).map(|s| s.bit_score(score.into()).round())
    };
    assert_eq!(bits(&Scoring::dna(), 120), Some(109.0));
    let doubled = Scoring::builder(Alphabet::Dna)
        .match_score(4)
        .mismatch(6)
        .gap_open(10)
        .gap_extend(4);
    assert_eq!(bits(&doubled.build().unwrap(), 240), Some(109.0));
    assert_eq!(
        bits(&Preset::Emboss.scoring(Alphabet::Protein).unwrap(), 100),
        None
    );
}

#[test]
fn the_blast_presets_score_ambiguity_codes_as_blastn_does() {
    let pairs = [
        ('A', 'A'),
        ('N', 'N'),
        ('A', 'N'),
        ('R', 'A'),
        ('R', 'C'),
        ('B', 'Y'),
    ];
    for (preset, right) in [
        (Preset::Blastn, [2, -2, -2, -1, -3, -1]),
        (Preset::Megablast, [1, -1, -1, -1, -2, -1]),
    ] {
        let scoring = preset.scoring(Alphabet::Dna).unwrap();
        assert_eq!(
            pairs.map(|(a, b)| scoring.substitution(a, b)),
            right.map(Score::from)
        );
        assert!(Statistics::of(&scoring).is_some());
    }
    let primer = Scoring::builder(Alphabet::Dna)
        .ambiguity(Ambiguity::Query)
        .build()
        .unwrap();
    assert_eq!(
        [('N', 'A'), ('A', 'N'), ('D', 'R'), ('R', 'D')].map(|(a, b)| primer.is_match(a, b)),
        [true, false, true, false]
    );
}
