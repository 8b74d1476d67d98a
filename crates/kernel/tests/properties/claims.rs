//! No claim of the seeded mapper is false, whatever its options, and no machine changes a row.

use antidiag_kernel::{scoring::*, testing::Method, *};
use fastrand::Rng;

use crate::{cases::*, job::Routes};

const UNREACHED: i64 = i64::MIN / 4;

/// The textbook recurrence, in hundredths. It shares no code with the library.
struct Oracle {
    pairs: Vec<[i64; 128]>,
    /// Each as its opening and its extension.
    pieces: [[i64; 2]; 2],
}

impl Oracle {
    fn new(scoring: &Scoring) -> Self {
        let first = [scoring.gap_open(), scoring.gap_extend()];
        let mut pairs = vec![[0; 128]; 128];
        for a in "ACGTNRY".chars() {
            for b in "ACGTNRY".chars() {
                pairs[a as usize][b as usize] = scoring.substitution(a, b).hundredths();
            }
        }
        let pieces = [first, scoring.second_gap_piece().unwrap_or(first)];
        Self {
            pairs,
            pieces: pieces.map(|piece| piece.map(Score::hundredths)),
        }
    }

    /// The best net, anywhere in the target or from its first letter to its last. `None` for the cost allows no clip.
    fn best(&self, query: &str, target: &str, clip_cost: Option<i64>, anywhere: bool) -> i64 {
        let (query, target) = (query.as_bytes(), target.as_bytes());
        let clipped = clip_cost.map_or(UNREACHED, |cost| -cost);
        let mut h = vec![UNREACHED; target.len() + 1];
        let mut insertions = vec![[UNREACHED; 2]; target.len() + 1];
        let mut best = UNREACHED;
        for i in 0..=query.len() {
            let (mut diagonal, mut left, mut deletions) = (UNREACHED, UNREACHED, [UNREACHED; 2]);
            for j in 0..=target.len() {
                let mut cell = if i > 0 {
                    clipped
                } else if anywhere || j == 0 {
                    0
                } else {
                    UNREACHED
                };
                for (piece, [open, extend]) in self.pieces.into_iter().enumerate() {
                    insertions[j][piece] = insertions[j][piece].max(h[j] - open) - extend;
                    deletions[piece] = deletions[piece].max(left - open) - extend;
                    cell = cell.max(insertions[j][piece]).max(deletions[piece]);
                }
                if i > 0 && j > 0 {
                    cell = cell
                        .max(diagonal + self.pairs[query[i - 1] as usize][target[j - 1] as usize]);
                }
                if anywhere || j == target.len() {
                    best = best.max(if i < query.len() {
                        cell + clipped
                    } else {
                        cell
                    });
                }
                (diagonal, left, h[j]) = (h[j], cell, cell);
            }
        }
        best
    }
}

#[derive(Debug)]
struct Case {
    reads: ReadType,
    scoring: Scoring,
    effort: Effort,
    /// In hundredths. `None` for the type's own.
    clip_cost: Option<i64>,
    min_score: i32,
    strands: Strands,
    secondary: (usize, i32),
    circular: bool,
    paired: bool,
}

impl Case {
    fn draw(rng: &mut Rng, reads: ReadType) -> Self {
        let usual = reads.scoring();
        let other = match rng.u8(..8) {
            0 => Preset::Sr.scoring(Alphabet::Dna).unwrap().into_builder(),
            1 => uniform(
                Alphabet::Dna,
                [rng.i32(1..4), rng.i32(1..7), rng.i32(0..8), rng.i32(1..4)],
            ),
            2 => usual.clone().into_builder().ambiguity(pick(
                rng,
                &[Ambiguity::Iupac, Ambiguity::Literal, Ambiguity::Mismatch],
            )),
            _ => usual.into_builder(),
        };
        let scoring = other.build().unwrap();
        let letters = if reads == ReadType::Tiny {
            8
        } else {
            pick(rng, &[12, 30, 40])
        };
        Self {
            reads,
            min_score: letters * scoring.substitution('A', 'A').to_f64() as i32,
            scoring,
            effort: pick(
                rng,
                &[
                    Effort::Times(0.0),
                    Effort::default(),
                    Effort::default(),
                    Effort::Times(8.0),
                    Effort::Full,
                ],
            ),
            clip_cost: pick(rng, &[None, None, None, Some(0), Some(250), Some(900)]),
            strands: pick(
                rng,
                &[
                    Strands::Both,
                    Strands::Both,
                    Strands::Both,
                    Strands::Forward,
                    Strands::Reverse,
                ],
            ),
            secondary: pick(rng, &[(0, 0), (0, 0), (3, 0), (2, 12)]),
            circular: rng.u8(..4) == 0,
            paired: reads.may_have_mates() && rng.bool(),
        }
    }

    fn clip_cost(&self) -> Option<i64> {
        self.clip_cost.or(match self.reads {
            ReadType::Short => Some(500),
            ReadType::Tiny => None,
            _ => Some(0),
        })
    }

    fn map(&self, builder: AlignerBuilder, reads: &[String], genome: &[String]) -> Vec<MappedRead> {
        let aligner = builder.build().unwrap();
        let batch = aligner
            .batch()
            .strands(self.strands)
            .min_score(self.min_score)
            .min_fraction(0.0);
        let mut mapper = batch
            .mapper(self.reads)
            .effort(self.effort)
            .secondary(self.secondary.0, self.secondary.1);
        if let Some(cost) = self.clip_cost {
            mapper = mapper.clip_cost(Score::from_hundredths(cost));
        }
        let mut reference = Targets::new(Alphabet::Dna, genome).unwrap();
        if self.circular {
            reference = reference.circular().unwrap();
        }
        if !self.paired {
            return mapper.map(reads, &reference).unwrap();
        }
        let [firsts, seconds] =
            [0, 1].map(|mate| Vec::from_iter(reads.iter().skip(mate).step_by(2)));
        mapper
            .map_mates(&firsts, &seconds, &reference, Inserts::default())
            .unwrap()
            .into_flattened()
    }

    /// The best net of these letters of the read with this number, in the whole reference.
    fn best(
        &self,
        oracle: &Oracle,
        number: usize,
        letters: &str,
        genome: &[String],
        clip_cost: Option<i64>,
    ) -> i64 {
        let both = [letters.to_owned(), other_strand(letters)];
        let first = usize::from(self.paired && number % 2 == 1);
        let tried = match self.strands {
            Strands::Forward => &both[first..][..1],
            Strands::Reverse => &both[1 - first..][..1],
            Strands::Both => &both[..],
        };
        let in_record = |record: &String| {
            let written = record.repeat(1 + usize::from(self.circular));
            tried
                .iter()
                .map(|query| oracle.best(query, &written, clip_cost, true))
                .max()
        };
        genome.iter().filter_map(in_record).max().unwrap()
    }

    fn check(
        &self,
        oracle: &Oracle,
        number: usize,
        read: &str,
        mapped: &MappedRead,
        genome: &[String],
    ) {
        let context = format!("{self:?}\n{read}\n{mapped:?}\n{genome:?}");
        if mapped.rows.is_empty() {
            assert!(
                mapped.proved == Proved::Whole || self.effort != Effort::Full,
                "{context}"
            );
            let best = || self.best(oracle, number, read, genome, self.clip_cost().map(|_| 0));
            assert!(
                mapped.proved == Proved::None || best() < 100 * i64::from(self.min_score),
                "{context}"
            );
        }
        let mut is_taken = vec![false; read.len()];
        for (at, row) in mapped.rows.iter().enumerate() {
            let alignment = row.hit.alignment.as_ref().unwrap();
            let score = alignment.score().hundredths();
            let rows = alignment.query_range();
            let letters = &read[rows.clone()];
            assert_eq!(row.rank == Rank::Primary, at == 0, "{context}");
            if row.rank != Rank::Secondary {
                assert!(!is_taken[rows.clone()].contains(&true), "{context}");
                is_taken[rows.clone()].fill(true);
                assert!(
                    row.proved >= Proved::Part || self.effort != Effort::Full || self.paired,
                    "{context}"
                );
            }
            let stranded = if alignment.strand() == Strand::Forward {
                letters.into()
            } else {
                other_strand(letters)
            };
            let at_place = oracle.best(
                &stranded,
                &genome[row.hit.target][alignment.target_range()],
                None,
                false,
            );
            assert!(
                at_place == score || at_place > score && row.proved == Proved::None,
                "{context}"
            );
            if row.proved >= Proved::Part {
                assert_eq!(
                    self.best(oracle, number, letters, genome, None),
                    score,
                    "{context}"
                );
            }
            if row.proved == Proved::Whole {
                let clips = i64::from(rows.start > 0) + i64::from(rows.end < read.len());
                let net = score - clips * self.clip_cost().unwrap_or(0);
                assert_eq!(
                    self.best(oracle, number, read, genome, self.clip_cost()),
                    net,
                    "{context}"
                );
            }
        }
    }
}

/// A read's best place has a difference in every few letters, and a worse one shares a long stretch with it.
fn decoys(rng: &mut Rng, read: &str) -> String {
    let period = rng.usize(7..30);
    let difference = pick(rng, &["A", "C", "N", "", "GT"]);
    let pieces = read
        .as_bytes()
        .chunks(period)
        .map(|piece| str::from_utf8(&piece[1..]).unwrap());
    let best = Vec::from_iter(pieces).join(difference);
    let worse = &read[..rng.usize(read.len() / 4..=read.len() / 2)];
    [
        sequence(rng, DNA, 30),
        best,
        sequence(rng, DNA, 30),
        worse.into(),
    ]
    .concat()
}

/// Gives the number of rows at each level.
fn check_random_cases(
    salt: u64,
    types: &[ReadType],
    count: usize,
    longest: usize,
    routes: &Routes,
) -> [usize; 4] {
    let rng = &mut rng(salt);
    let mut levels = [0; 4];
    for _ in 0..count {
        let reads = pick(rng, types);
        let case = Case::draw(rng, reads);
        let mut genome = genome(rng);
        let mut reads = Vec::from_iter((0..8).map(|_| read(rng, &genome)));
        for _ in 0..2 {
            let length = rng.usize(longest / 4..longest);
            let tricky = sequence(rng, DNA, length);
            genome.push(decoys(rng, &tricky));
            let start = rng.usize(..genome[0].len());
            let around = &genome[0].repeat(2)[start..][..length];
            let rate = pick(rng, &[0.005, 0.03, 0.1]);
            let noisy = mutated(rng, around, DNA, rate);
            let chimera = read(rng, &genome) + &read(rng, &genome);
            reads.extend([tricky, noisy, chimera]);
        }
        rng.shuffle(&mut reads);
        let builder = || Aligner::builder(Mode::Local, case.scoring.clone());
        let mapped = case.map(builder().simd(Simd::Scalar), &reads, &genome);
        for (simd, explanation) in &routes.0 {
            let memory = pick(rng, &[16 << 20, 1 << 30]);
            let builder = builder()
                .simd(*simd)
                .explain(explanation)
                .max_memory(memory);
            assert_eq!(
                case.map(builder, &reads, &genome),
                mapped,
                "{simd} {case:?}\n{reads:?}\n{genome:?}"
            );
        }
        let oracle = Oracle::new(&case.scoring);
        for (number, (read, mapped)) in reads.iter().zip(&mapped).enumerate() {
            case.check(&oracle, number, read, mapped, &genome);
            mapped
                .rows
                .iter()
                .for_each(|row| levels[row.proved as usize] += 1);
        }
    }
    levels
}

#[test]
fn every_option_of_short_reads_claims_only_what_is_true() {
    let routes = Routes::default();
    let levels = check_random_cases(
        90,
        &[ReadType::Short, ReadType::Short, ReadType::Tiny],
        50,
        200,
        &routes,
    );
    assert!(
        levels[0] + levels[1] > 0 && levels[2] > 0 && levels[3] >= 100,
        "{levels:?}"
    );
    [Method::Seeds, Method::Blocks, Method::ClippedBand]
        .into_iter()
        .for_each(|method| routes.assert_ran(method));
}

#[test]
fn every_option_of_long_reads_claims_only_what_is_true() {
    let routes = Routes::default();
    let levels = check_random_cases(
        91,
        &[ReadType::Nanopore, ReadType::Hifi, ReadType::Contigs],
        20,
        500,
        &routes,
    );
    assert!(
        levels[0] + levels[1] > 0 && levels[2] > 0 && levels[3] >= 20,
        "{levels:?}"
    );
    routes.assert_ran(Method::Lanes);
}
