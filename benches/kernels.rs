//! Cells per second on one thread, on the samples in `data/`. An element is one cell of the whole table, filled or not.

use std::time::Duration;

use antidiag_kernel::{Aligner, Alphabet, Finder, FreeEnds, Mode, Scoring, Strands};
use bio::{
    alignment::{distance, pairwise},
    io::{fasta, fastq},
    pattern_matching::myers::Myers,
    scores::blosum62,
};
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput, measurement::WallTime};

fn sample(name: &str) -> Vec<Vec<u8>> {
    let path = format!("{}/../data/{name}", env!("CARGO_MANIFEST_DIR"));
    if name.ends_with(".fq") {
        fastq::Reader::from_file(path)
            .unwrap()
            .records()
            .map(|record| record.unwrap().seq().to_vec())
            .collect()
    } else {
        fasta::Reader::from_file(path)
            .unwrap()
            .records()
            .map(|record| record.unwrap().seq().to_ascii_uppercase())
            .collect()
    }
}

fn letters(sequences: &[Vec<u8>]) -> usize {
    sequences.iter().map(Vec::len).sum()
}

fn group<'a>(
    criterion: &'a mut Criterion,
    name: &str,
    cells: usize,
) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group
        .throughput(Throughput::Elements(cells as u64))
        .sampling_mode(SamplingMode::Flat);
    group
}

/// rust-bio with the scores of `Scoring::dna`; its opening cost includes the gap's first letter.
fn bio_dna() -> pairwise::Aligner<pairwise::MatchParams> {
    pairwise::Aligner::with_scoring(pairwise::Scoring::from_scores(-7, -2, 2, -3))
}

fn single_pairs(criterion: &mut Criterion, human: &[u8], orangutan: &[u8]) {
    for length in [100, 1000, 5000] {
        let (query, target) = (&human[..length], &orangutan[..length]);
        for (name, mode) in [("global", Mode::Global), ("local", Mode::Local)] {
            let ours = Aligner::new(mode, Scoring::dna());
            let mut theirs = bio_dna();
            let bio = if mode == Mode::Local {
                pairwise::Aligner::local
            } else {
                pairwise::Aligner::global
            };
            group(criterion, &format!("{name} {length}"), length * length)
                .bench_function("antidiag score", |b| b.iter(|| ours.score(query, target)))
                .bench_function("antidiag", |b| b.iter(|| ours.align(query, target)))
                .bench_function("rust-bio", |b| b.iter(|| bio(&mut theirs, query, target)));
        }
    }
}

fn unit_costs(criterion: &mut Criterion, human: &[u8], orangutan: &[u8]) {
    let query = &human[..10_000];
    let related = &orangutan[..10_000];
    let unrelated: Vec<u8> = related.iter().rev().copied().collect();
    for (kind, target) in [("related", related), ("unrelated", &unrelated)] {
        let cells = query.len() * target.len();
        let [edit, lcs] = [Scoring::edit, Scoring::lcs]
            .map(|scoring| Aligner::new(Mode::Global, scoring(Alphabet::Dna)));
        group(criterion, &format!("edit 10000 {kind}"), cells)
            .bench_function("antidiag score", |b| b.iter(|| edit.score(query, target)))
            .bench_function("antidiag", |b| b.iter(|| edit.align(query, target)))
            .bench_function("rust-bio score", |b| {
                b.iter(|| distance::levenshtein(query, target))
            });
        group(criterion, &format!("lcs 10000 {kind}"), cells)
            .bench_function("antidiag score", |b| b.iter(|| lcs.score(query, target)))
            .bench_function("antidiag", |b| b.iter(|| lcs.align(query, target)))
            .bench_function("RapidFuzz score", |b| {
                b.iter(|| {
                    rapidfuzz::distance::lcs_seq::similarity(
                        query.iter().copied(),
                        target.iter().copied(),
                    )
                })
            });
    }
}

fn batches(criterion: &mut Criterion) {
    let proteins = sample("proteins.fa");
    let reads = sample("reads.fq");
    let virus = sample("virus.fa");
    let ours = Aligner::new(Mode::Local, Scoring::protein());
    let mut theirs = pairwise::Aligner::new(-12, -1, blosum62);
    group(
        criterion,
        "protein search",
        letters(&proteins[..4]) * letters(&proteins),
    )
    .bench_function("antidiag top 3", |b| {
        b.iter(|| ours.batch().top(3).search(&proteins[..4], &proteins))
    })
    .bench_function("antidiag", |b| {
        b.iter(|| ours.batch().search(&proteins[..4], &proteins))
    })
    .bench_function("rust-bio", |b| {
        let pairs = || {
            proteins[..4]
                .iter()
                .flat_map(|query| proteins.iter().map(move |target| (query, target)))
        };
        b.iter(|| {
            pairs()
                .map(|(query, target)| theirs.local(query, target).score)
                .max()
        })
    });
    let ours = Aligner::new(Mode::Semiglobal(FreeEnds::TARGET), Scoring::dna());
    let mut theirs = bio_dna();
    group(
        criterion,
        "reads in a virus",
        letters(&reads[..64]) * letters(&virus),
    )
    .bench_function("antidiag", |b| {
        b.iter(|| ours.batch().search(&reads[..64], &virus))
    })
    .bench_function("rust-bio", |b| {
        b.iter(|| {
            reads[..64]
                .iter()
                .map(|read| theirs.semiglobal(read, &virus[0]).score)
                .max()
        })
    });
    let patterns: Vec<Vec<u8>> = reads[..64].iter().map(|read| read[..23].to_vec()).collect();
    let ours = Finder::builder(Alphabet::Dna)
        .max_distance(3)
        .strands(Strands::Forward)
        .build()
        .unwrap();
    group(criterion, "find", letters(&patterns) * letters(&virus))
        .bench_function("antidiag", |b| b.iter(|| ours.find(&patterns, &virus)))
        .bench_function("rust-bio ends", |b| {
            b.iter(|| {
                patterns
                    .iter()
                    .map(|pattern| {
                        Myers::<u64>::new(pattern)
                            .find_all_end(&virus[0], 3)
                            .count()
                    })
                    .sum::<usize>()
            })
        });
}

fn main() {
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .use_current_thread()
        .build_global()
        .unwrap();
    let brief = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300));
    let mut criterion = brief
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    // The two files start at different places of the circular genome.
    let human = &sample("human-mt.fa")[0][576..];
    let orangutan = &sample("orangutan-mt.fa")[0];
    single_pairs(&mut criterion, human, orangutan);
    unit_costs(&mut criterion, human, orangutan);
    batches(&mut criterion);
    criterion.final_summary();
}
