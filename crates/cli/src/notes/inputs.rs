//! Likely mistakes that the arguments and the first records show.

use std::{ffi::OsString, path::Path};

use antidiag_io::{
    comparison::{Command, Comparison},
    input::{Head, Letters, Reader, without_mate_number},
    notes::on_degenerate_pattern,
    output::Format,
};
use antidiag_kernel::{Alphabet, FreeEnds, Identity, Mode, ReadType, Simd};

use crate::settings::Settings;

/// Reads look swapped with their reference if the targets are at least this many, and no query is less than this many
/// times as long as any of them.
const MANY_READS: usize = 20;
const FAR_LONGER: usize = 10;
/// The lengths of reads that `-x short` is for, and the least of a query of DNA that `search` is for.
const SHORTEST_ILLUMINA: usize = 35;
const LONGEST_ILLUMINA: usize = 600;
const SHORTEST_SOUGHT: usize = 30;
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
        patterns_after_text(settings, readers),
        reads_as_reference(settings, readers),
        other_read_type(settings, &readers[0].head),
        too_short_to_search(settings, &readers[0].head),
        unmasked_trace(settings),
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
    let first = if settings.comparison.command == Command::Map {
        "for `map` the reference comes first"
    } else {
        "the short sequences come first"
    };
    applies.then(|| {
        format!(
            "{} looks like a reference and {} like its reads; {first}",
            queries.name, targets.name
        )
    })
}

fn patterns_after_text(settings: &Settings, [patterns, text]: [&Reader; 2]) -> Option<String> {
    let applies = settings.comparison.command.is_find()
        && text.head.records > 0
        && patterns.head.shortest >= 2 * text.head.longest.max(1);
    applies.then(|| {
        format!(
            "the patterns of {} are far longer than the text of {}; the patterns come first",
            patterns.name, text.name
        )
    })
}

fn reads_as_reference(settings: &Settings, [reads, reference]: [&Reader; 2]) -> Option<String> {
    let [read, target] = [reads, reference].map(|it| without_mate_number(&it.head.first[0]));
    let applies = settings.comparison.command == Command::Map
        && reference.head.records >= MANY_READS
        && reference.head.longest <= LONGEST_ILLUMINA
        && read == target;
    applies.then(|| {
        format!(
            "{} was taken for the reference, and looks like reads; give the genome first",
            reference.name
        )
    })
}

fn other_read_type(settings: &Settings, reads: &Head) -> Option<String> {
    let stated = settings.comparison.seeded?.reads;
    let are_many = reads.records >= MANY_READS;
    let fitting = match stated {
        ReadType::Short | ReadType::Tiny if reads.longest > 2 * LONGEST_ILLUMINA => {
            ReadType::Nanopore
        }
        ReadType::Short if are_many && reads.longest < SHORTEST_ILLUMINA => ReadType::Tiny,
        ReadType::Nanopore | ReadType::Hifi
            if are_many && 2 * reads.longest <= LONGEST_ILLUMINA =>
        {
            ReadType::Short
        }
        _ => return None,
    };
    Some(format!(
        "the first reads have up to {} bases, which is unusual for -x {stated}; try -x {fitting}",
        reads.longest
    ))
}

fn too_short_to_search(settings: &Settings, queries: &Head) -> Option<String> {
    let applies = settings.comparison.command.is_search()
        && queries.is_dna()
        && queries.longest < SHORTEST_SOUGHT;
    applies.then(|| "these queries are too short for `search` to be sure of them; for primers and guides, use `antidiag find`".into())
}

fn unmasked_trace(settings: &Settings) -> Option<String> {
    let inputs = &settings.inputs;
    let is_trace =
        |file: &OsString| Format::extension_of(Path::new(file)).is_some_and(|it| it == "ab1");
    let applies = settings.style.format == Format::Vcf
        && inputs.reading.min_quality.is_none()
        && inputs.queries.iter().any(is_trace);
    applies
        .then(|| "the poor ends of a Sanger read give false variants; add --min-quality 20".into())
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
