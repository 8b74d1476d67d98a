//! Random problems, and their right answers from the reference table.

use antidiag_kernel::{scoring::*, *};
use fastrand::Rng;

pub(crate) const DNA: &str = "ACGT";
pub(crate) const PROTEIN: &str = "ARNDCQEGHILKMFPSTWYVXU*";

pub(crate) fn rng(salt: u64) -> Rng {
    let seed: u64 = std::env::var("ANTIDIAG_TEST_SEED").map_or(0, |seed| seed.parse().unwrap());
    Rng::with_seed(seed * 1000 + salt)
}

pub(crate) fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

pub(crate) fn sequence(rng: &mut Rng, letters: &str, length: usize) -> String {
    let letters: Vec<char> = letters.chars().collect();
    (0..length).map(|_| pick(rng, &letters)).collect()
}

pub(crate) fn mutated(rng: &mut Rng, original: &str, letters: &str, rate: f64) -> String {
    let (mut copy, mut rest) = (String::new(), original.chars());
    while let Some(letter) = rest.next() {
        let run = pick(rng, &[1, 1, 1, 1, 1, 1, 2, 2, 3, 9, 70]);
        match rng.f64() / rate {
            ..0.6 => copy += &sequence(rng, letters, 1),
            ..0.8 => copy += &(sequence(rng, letters, run) + &letter.to_string()),
            ..1.0 => drop(rest.by_ref().take(run - 1).count()),
            _ => copy.push(letter),
        }
    }
    copy
}

/// Often at a vector's edge.
pub(crate) fn length(rng: &mut Rng, longest: usize) -> usize {
    let edge = pick(rng, &[1, 16, 32, 64, 128, 512, 1024]) + rng.usize(..3) - 1;
    if rng.u8(..3) == 0 {
        edge.min(longest)
    } else {
        rng.usize(..=longest)
    }
}

/// Related, unrelated, repetitive, nested, overlapping, or with a long gap.
pub(crate) fn pair(rng: &mut Rng, letters: &str, longest: usize) -> (String, String) {
    let lengths = [longest, longest / 3, longest / 3].map(|longest| length(rng, longest));
    let [core, left, right] = lengths.map(|length| sequence(rng, letters, length));
    let rate = pick(rng, &[0.0, 0.003, 0.02, 0.1, 0.3]);
    let copy = mutated(rng, &core, letters, rate);
    let (a, b) = match rng.u8(..9) {
        0 => (core, left),
        1 => {
            let period = rng.usize(1..6);
            let repeat = sequence(rng, letters, period).repeat(lengths[0] / period);
            (mutated(rng, &repeat, letters, 0.03), repeat)
        }
        2 => (copy, left + &core + &right),
        3 => (left + &copy, core + &right),
        4 => (left.clone() + &copy + &right, left + &right),
        5 => (left.clone() + &copy + &right, core + &left + &right),
        _ => (core, copy),
    };
    if rng.bool() { (a, b) } else { (b, a) }
}

pub(crate) fn mode(rng: &mut Rng) -> Mode {
    let ends = [
        FreeEnds::QUERY_START,
        FreeEnds::QUERY_END,
        FreeEnds::TARGET_START,
        FreeEnds::TARGET_END,
    ];
    match rng.u8(..6) {
        0 | 1 => Mode::Global,
        2 | 3 => Mode::Local,
        4 => Mode::Semiglobal(FreeEnds::TARGET),
        _ => Mode::Semiglobal(
            ends.into_iter()
                .filter(|_| rng.bool())
                .fold(FreeEnds::NONE, |all, end| all | end),
        ),
    }
}

pub(crate) fn uniform(alphabet: Alphabet, [same, other, open, extend]: [i32; 4]) -> ScoringBuilder {
    Scoring::builder(alphabet)
        .match_score(same)
        .mismatch(other)
        .gap_open(open)
        .gap_extend(extend)
}

pub(crate) fn random_matrix(rng: &mut Rng, letters: &str, largest: i32) -> Matrix {
    let mut text: String = letters.chars().flat_map(|letter| [' ', letter]).collect();
    for row in letters.chars() {
        text += &format!("\n{row}");
        letters
            .chars()
            .for_each(|_| text += &format!(" {}", rng.i32(-largest..=largest)));
    }
    Matrix::parse("random", &text).unwrap()
}

/// A scoring for each kernel and lane width, some at the very edge of a width, and letters to go with it.
pub(crate) fn scoring(rng: &mut Rng) -> (Scoring, &'static str) {
    let dna = pick(
        rng,
        &[DNA, DNA, "AAC", "ACGTACGTACGTACGTN", "ACGTACGTRYKMN"],
    );
    let largest = pick(rng, &[3, 10, 30, 45, 120, 9000, 900_000]);
    let values = [0; 4].map(|_| rng.i32(0..=largest));
    let ambiguity = pick(
        rng,
        &[
            Ambiguity::Literal,
            Ambiguity::Iupac,
            Ambiguity::Mismatch,
            Ambiguity::Query,
            Ambiguity::Average,
        ],
    );
    let text = pick(rng, &["abAB -", "aäö語 "]);
    let (builder, letters) = match rng.u8(..16) {
        0..3 => (
            uniform(
                Alphabet::Dna,
                pick(
                    rng,
                    &[
                        [2, 4, 4, 2],
                        [2, 3, 5, 2],
                        [1, 4, 6, 1],
                        [2, 3, 6, 0],
                        [1, 1, 0, 2],
                    ],
                ),
            ),
            dna,
        ),
        3..6 => (uniform(Alphabet::Dna, values).ambiguity(ambiguity), dna),
        6 | 7 => (
            Scoring::edit(Alphabet::Dna)
                .into_builder()
                .ambiguity(ambiguity),
            dna,
        ),
        8 => (
            Scoring::lcs(Alphabet::Dna)
                .into_builder()
                .ambiguity(ambiguity),
            dna,
        ),
        9 => (
            Preset::Emboss
                .scoring(Alphabet::Dna)
                .unwrap()
                .into_builder(),
            dna,
        ),
        10 | 11 => (Scoring::protein().into_builder(), PROTEIN),
        12 => (
            uniform(Alphabet::Protein, values).matrix(random_matrix(rng, "ARNDW*", largest)),
            "ARNDW*Y",
        ),
        13 => (
            Scoring::edit(Alphabet::Dna)
                .into_builder()
                .costs(random_matrix(rng, "ACGT-", largest)),
            dna,
        ),
        14 => (
            Scoring::edit(Alphabet::Text)
                .into_builder()
                .costs(random_matrix(rng, "aä-", largest)),
            text,
        ),
        _ => (
            pick(
                rng,
                &[Scoring::edit(Alphabet::Text), Scoring::lcs(Alphabet::Text)],
            )
            .into_builder(),
            text,
        ),
    };
    let (open, extend) = (
        rng.i32(0..=2 * largest).min(900_000),
        rng.i32(0..=largest / 3),
    );
    let second = pick(
        rng,
        &[(open, extend), (open, extend), (24, 1), (9, 1), (7, 0)],
    );
    let two_pieces = builder
        .clone()
        .second_gap_piece(second.0, second.1)
        .build()
        .ok()
        .filter(|_| rng.u8(..4) == 0);
    (
        two_pieces.unwrap_or_else(|| builder.build().unwrap()),
        letters,
    )
}

pub(crate) fn builder(mode: Mode, scoring: &Scoring, band: Option<usize>) -> AlignerBuilder {
    band.into_iter().fold(
        Aligner::builder(mode, scoring.clone()),
        AlignerBuilder::band,
    )
}

/// From the whole table, by a traceback that shares no shortcut with the kernels'.
pub(crate) fn expected(aligner: &Aligner, query: &str, target: &str, strand: Strand) -> Alignment {
    aligner
        .score_table(query, target, strand)
        .unwrap()
        .optimal_alignments()
        .next()
        .unwrap()
}

pub(crate) fn other_strand(dna: &str) -> String {
    reverse_complement(dna.as_bytes()).map(char::from).collect()
}

pub(crate) fn every_pair(queries: usize, targets: usize) -> Vec<(usize, usize)> {
    (0..queries)
        .flat_map(|query| (0..targets).map(move |target| (query, target)))
        .collect()
}

/// Records with exact, diverged and inverted copies, a tandem array, a homopolymer, a run of N, and tiny ones.
pub(crate) fn genome(rng: &mut Rng) -> Vec<String> {
    let (repeat, period) = (sequence(rng, DNA, 150), rng.usize(2..30));
    let array = sequence(rng, DNA, period).repeat(120 / period);
    let [a, b, c, d] = [250, 200, 150, 100].map(|length| sequence(rng, DNA, length));
    let copy = mutated(rng, &repeat, DNA, 0.02);
    vec![
        [&*a, &repeat, &b, &array, &copy, &"A".repeat(40)].concat(),
        String::new(),
        [&*other_strand(&repeat), &c, "NNNNNNNNNNNNR", &d, &repeat].concat(),
        sequence(rng, DNA, 3),
        sequence(rng, "AATTATAGC", 90),
    ]
}

/// From either strand, over a record's end, with differences spread evenly or at random, with N, or foreign.
pub(crate) fn read(rng: &mut Rng, genome: &[String]) -> String {
    let (source, length) = (
        &genome[pick(rng, &[0, 0, 0, 2, 2, 4])],
        pick(rng, &[20, 25, 36, 60, 100, 150]),
    );
    let start = rng.usize(..source.len());
    let mut read = source[start..source.len().min(start + length)].to_owned();
    if rng.u8(..4) == 0 {
        let step = rng.usize(8..16);
        let changed = |(at, base): (usize, char)| {
            if at % step == step / 2 {
                if base == 'C' { 'G' } else { 'C' }
            } else {
                base
            }
        };
        read = read.chars().enumerate().map(changed).collect();
    }
    let (letters, rate) = (
        pick(rng, &[DNA, DNA, DNA, "ACGTN"]),
        pick(rng, &[0.0, 0.0, 0.01, 0.04, 0.08, 1.0]),
    );
    let adapter = pick(rng, &[0, 0, 0, 3, 30]);
    let read = mutated(rng, &read, letters, rate) + &sequence(rng, DNA, adapter);
    if rng.bool() {
        read
    } else {
        other_strand(&read)
    }
}
