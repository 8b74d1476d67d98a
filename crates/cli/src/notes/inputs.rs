//! Likely mistakes that the arguments and the first records show.

use std::path::Path;

use antidiag_io::{
    comparison::{Command, Comparison},
    input::{Head, Letters, Reader, without_mate_number},
    notes::on_degenerate_pattern,
    output::Format,
};
use antidiag_kernel::{Alphabet, FreeEnds, Identity, Mode, Simd};

use crate::settings::Settings;

/// Reads look swapped with their reference if the targets are at least this many, and no query is less than this many
/// times as long as any of them.
const MANY_READS: usize = 20;
const FAR_LONGER: usize = 10;
/// Formats that people may expect from a file's name, and that are not written.
const OTHER_FORMATS: [&str; 25] = [
    "bed", "gff", "gff3", "gtf", "bcf", "maf", "psl", "axt", "chain", "delta", "aln", "clustal",
    "sto", "msf", "nex", "nexus", "nwk", "xml", "asn", "gb", "gbk", "embl", "fq", "fastq", "xls",
];

/// `readers` are those of the queries and of the targets.
pub(crate) fn on_inputs(
    settings: &Settings,
    letters: Letters,
    readers: [&Reader; 2],
) -> Vec<String> {
    let notes = [
        on_degenerate_pattern(
            &settings.comparison,
            &settings.scoring,
            letters.alphabet,
            || readers[0].degenerate.clone(),
        ),
        dna_as_protein(letters, readers),
        circle_as_line(settings, readers[1]),
        swapped(settings, readers),
        mates_as_pairs(settings, readers),
        mates_as_single_reads(settings, readers[0]),
        identities_of_parts(settings),
        variants_against_every_target(settings, readers[1]),
        other_format(settings),
        without_vectors(settings),
    ];
    notes
        .into_iter()
        .flatten()
        .chain(doubtful_literals(settings, letters))
        .collect()
}

fn dna_as_protein(letters: Letters, readers: [&Reader; 2]) -> Option<String> {
    let applies =
        letters.alphabet == Alphabet::Protein && readers.iter().all(|reader| reader.head.is_dna());
    applies.then(|| "the sequences look like DNA, and were scored as protein; leave out the protein's --matrix, --preset or --alphabet".into())
}

fn circle_as_line(settings: &Settings, targets: &Reader) -> Option<String> {
    let as_circles = Comparison {
        circular: true,
        ..settings.comparison.clone()
    };
    let applies = !settings.comparison.circular && as_circles.check().is_ok();
    let name = targets.first_circle().filter(|_| applies)?;
    Some(format!(
        "{} says that '{name}' is circular; to let alignments cross its origin, add --circular",
        targets.name
    ))
}

fn swapped(settings: &Settings, [queries, targets]: [&Reader; 2]) -> Option<String> {
    let query_inside = [Mode::Local, Mode::Semiglobal(FreeEnds::TARGET)]
        .contains(&settings.comparison.command.mode());
    let reads = targets.head.is_dna()
        && (targets.head.records >= MANY_READS || targets.taken >= MANY_READS as u64);
    let applies = query_inside
        && reads
        && queries.head.is_dna()
        && queries.head.shortest >= FAR_LONGER * targets.head.longest;
    applies.then(|| {
        format!(
            "{} looks like a reference and {} like its reads; the short sequences come first",
            queries.name, targets.name
        )
    })
}

/// That of an input's first read, from `name/1` or from Illumina's `name 1:N:0`.
fn mate_number(head: &Head) -> Option<&str> {
    let [name, description] = &head.first;
    let suffix = name.strip_prefix(without_mate_number(name));
    let in_name = suffix.and_then(|suffix| suffix.strip_prefix('/'));
    let in_description = description.split_once(':').map(|(number, _)| number);
    in_name.or(in_description)
}

fn mates_as_pairs(settings: &Settings, [queries, targets]: [&Reader; 2]) -> Option<String> {
    let same_read =
        without_mate_number(&queries.head.first[0]) == without_mate_number(&targets.head.first[0]);
    let numbered =
        mate_number(&queries.head) == Some("1") && mate_number(&targets.head) == Some("2");
    let by_file = [("R1", "R2"), ("_1.", "_2.")].iter().any(|(one, two)| {
        queries.name.contains(one) && queries.name.replace(one, two) == targets.name
    });
    let applies = settings.comparison.paired
        && same_read
        && (numbered || by_file)
        && settings.comparison.strands.is_none();
    applies.then(|| "--paired aligned each read to its own mate; to align both to a genome, use: antidiag map REFERENCE READS MATES".into())
}

fn mates_as_single_reads(settings: &Settings, reads: &Reader) -> Option<String> {
    let comparison = &settings.comparison;
    let applies = comparison.command == Command::Map
        && comparison.seeded.is_none()
        && settings.inputs.mates.is_none()
        && reads.head.starts_with_mates;
    applies.then(|| {
        format!("{} holds mates, which plain `map` took for single reads; `map -x short` places them together", reads.name)
    })
}

fn identities_of_parts(settings: &Settings) -> Option<String> {
    let comparison = &settings.comparison;
    let applies = [Format::Matrix, Format::Phylip].contains(&settings.style.format)
        && comparison.command.mode() == Mode::Local
        && comparison.identity != Identity::Shorter
        && !comparison.score_only
        && !comparison.drops_pairs();
    applies.then(|| {
        "local compares only the best part of a pair, so unrelated sequences can look alike; use global, or --identity shorter".into()
    })
}

fn variants_against_every_target(settings: &Settings, targets: &Reader) -> Option<String> {
    let comparison = &settings.comparison;
    let every_pair = !comparison.paired && !comparison.drops_pairs();
    let applies = settings.style.format == Format::Vcf && every_pair && targets.taken > 1;
    applies.then(|| {
        format!(
            "each query has variants on every record of {}; for its best one, add --top 1",
            targets.name
        )
    })
}

fn other_format(settings: &Settings) -> Option<String> {
    let path = settings
        .output
        .as_deref()
        .filter(|_| settings.running.shard.is_none())?;
    let extension = Format::extension_of(path).filter(|it| OTHER_FORMATS.contains(&it.as_str()))?;
    Some(format!(
        "{} holds {}, since .{extension} is no format of ours; --format lists them",
        path.display(),
        settings.style.format
    ))
}

fn without_vectors(settings: &Settings) -> Option<String> {
    let applies =
        settings.running.simd == Simd::Auto && Simd::available().all(|simd| simd == Simd::Scalar);
    applies.then(|| {
        "this CPU has no SSE4.2 or NEON, so the run was slow; in a virtual machine, pass the host's CPU through".into()
    })
}

/// Where `--literal` may not have done what was meant.
fn doubtful_literals(settings: &Settings, letters: Letters) -> Vec<String> {
    let literals = || settings.inputs.all().filter(|_| settings.inputs.literal);
    let files = literals().filter(|literal| Path::new(literal).is_file());
    let mut notes: Vec<_> = files
        .map(|file| {
            format!(
                "--literal compared the name '{}', not that file's content",
                file.display()
            )
        })
        .collect();
    let lower_case = literals().any(|literal| {
        literal
            .as_encoded_bytes()
            .iter()
            .any(u8::is_ascii_lowercase)
    });
    if letters.guessed && lower_case && !matches!(settings.comparison.command, Command::Align(_)) {
        notes.push(
            "the sequences were read as DNA, in which case is ignored and U is T; for words, add --alphabet text"
                .into(),
        );
    }
    notes
}
