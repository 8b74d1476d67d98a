//! From flags to checked settings.

mod examples;
mod flags;
mod foreign;
mod groups;
mod help;
mod refusals;
mod values;

use std::{collections::HashSet, ffi::OsString, io::IsTerminal, path::PathBuf};

use antidiag_io::{
    Error, Result,
    comparison::{Command, Comparison, FindGaps, Translation},
    output::{CigarStyle, Digest, Format, Style},
    scoring::{GapValues, ScoringOptions},
};
use antidiag_kernel::{FreeEnds, Mode, Role, Score};
use clap::{CommandFactory, Parser};

use self::{
    flags::{
        AlignFlags, Arguments, CompareFlags, EditFlags, FindFlags, LocalFlags, MapFlags,
        SearchFlags, Subcommands,
    },
    groups::{
        CommonFlags, FilterFlags, InputFlags, PairFlags, ScoreFlags, ScoredFlags, ScoringFlags,
    },
    values::FindReport,
};
use crate::settings::{Indexing, Inputs, Merge, Running, Settings};

/// 4G, as in the library.
const DEFAULT_MEMORY: usize = 4_usize.saturating_mul(1 << 30);

pub(crate) enum Request {
    Run(Box<Settings>),
    Index(Indexing),
    Merge(Merge),
    Completions(clap_complete::Shell),
    Manual(Option<PathBuf>),
}

/// All commands and flags, for completions and man pages.
pub(crate) fn interface() -> clap::Command {
    help::tailored(Arguments::command())
}

/// From the process's arguments. Help, and mistakes that clap finds, end the process.
pub(crate) fn request() -> Result<Request> {
    let arguments: Vec<OsString> = std::env::args_os().collect();
    foreign::refuse(arguments.get(1..).unwrap_or_default())?;
    let parsed = Arguments::try_parse_from(&arguments).unwrap_or_else(|error| {
        // Only help and errors need the tailored interface, so a good run does not pay for it.
        interface()
            .try_get_matches_from(&arguments)
            .err()
            .unwrap_or(error)
            .exit()
    });
    let mut settings = match parsed.command {
        Subcommands::Merge {
            parts,
            output,
            quiet,
        } => {
            output
                .as_deref()
                .map(refusals::check_extension)
                .transpose()?;
            return Ok(Request::Merge(Merge {
                parts,
                output,
                quiet,
            }));
        }
        Subcommands::Index(flags) => {
            return Ok(Request::Index(Indexing {
                input: flags.reference,
                output: flags.output.filter(|_| !flags.check),
                alphabet: flags.alphabet.0,
                threads: flags.threads.unwrap_or_else(granted_cpus),
                quiet: flags.quiet,
            }));
        }
        Subcommands::Completions { shell } => return Ok(Request::Completions(shell)),
        Subcommands::Man { folder } => return Ok(Request::Manual(folder)),
        Subcommands::Global { align } => for_alignment(Mode::Global, align)?,
        Subcommands::Semiglobal { align, free_ends } => {
            for_alignment(with_free_ends(&free_ends), align)?
        }
        Subcommands::Local(flags) => for_local(flags)?,
        Subcommands::Lcs { pair, scores } => {
            let mut settings = for_pairs(Command::Lcs, pair);
            add_score_limits(&mut settings.comparison, scores);
            settings
        }
        Subcommands::Edit(flags) => for_edit(flags)?,
        Subcommands::Find(flags) => for_find(flags),
        Subcommands::Map(flags) => for_map(flags)?,
        Subcommands::Search(flags) => for_search(flags)?,
        Subcommands::Compare(flags) => for_compare(flags)?,
    };
    let reading = &mut settings.inputs.reading;
    if settings.comparison.translation.is_none() && settings.code_if_needed.is_none() {
        reading.alphabet = reading.alphabet.or(settings.scoring.implied_alphabet());
    }
    refusals::check(&settings)?;
    Ok(Request::Run(Box::new(settings)))
}

fn for_alignment(mode: Mode, flags: AlignFlags) -> Result<Settings> {
    let mut settings = for_pairs(Command::Align(mode), flags.pair);
    add_score_limits(&mut settings.comparison, flags.scores);
    add_scoring(&mut settings, flags.scoring)?;
    Ok(settings)
}

fn for_local(flags: LocalFlags) -> Result<Settings> {
    let mut settings = for_alignment(Mode::Local, flags.align)?;
    let comparison = &mut settings.comparison;
    comparison.max_evalue = flags.max_evalue;
    comparison.hits = flags.hits;
    // The inputs will show which side is the DNA.
    let translation = Translation {
        code: flags.genetic_code.unwrap_or_default(),
        side: Role::Query,
    };
    comparison.translation = flags.translate.then_some(translation);
    Ok(settings)
}

fn for_edit(flags: EditFlags) -> Result<Settings> {
    let mut settings = for_pairs(Command::Edit(with_free_ends(&flags.free_ends)), flags.pair);
    settings.comparison.min_score = flags.max_distance.map(|distance| -distance);
    let mismatch = flags.substitution_cost;
    let gap_extend = flags.gap_cost.map(|first| GapValues {
        first,
        second: None,
    });
    add_scoring(
        &mut settings,
        ScoringFlags {
            mismatch,
            gap_extend,
            matrix: flags.costs,
            ..Default::default()
        },
    )?;
    Ok(settings)
}

fn for_find(flags: FindFlags) -> Settings {
    let digest = flags
        .products
        .map(Digest::Products)
        .or(flags.count.then_some(Digest::Counts));
    let mut settings = with_common(
        Comparison::new(Command::Find(None)),
        flags.common,
        digest.map(|_| Format::Tsv),
    );
    settings.style.digest = digest;
    for report in flags.report {
        match report {
            FindReport::Occurrences(kind) => {
                settings.comparison.command = Command::Find(Some(kind))
            }
            FindReport::Page(path) => settings.page = Some(path),
        }
    }
    add_inputs(&mut settings, flags.files, flags.input);
    settings.inputs.reading.patterns = true;
    let comparison = &mut settings.comparison;
    comparison.min_score = flags
        .max_distance
        .or(digest.map(|_| 0))
        .map(|edits| -Score::from(i32::try_from(edits).unwrap_or(i32::MAX)));
    comparison.score_only |= flags.count && settings.page.is_none();
    comparison.find_gaps = match (flags.no_gaps, flags.fewest_gaps) {
        (true, _) => FindGaps::None,
        (_, true) => FindGaps::Fewest,
        _ => FindGaps::Any,
    };
    settings
}

fn for_map(flags: MapFlags) -> Result<Settings> {
    let mut comparison = Comparison::new(Command::Map);
    if let Some(reads) = flags.read_type {
        comparison.seed(reads);
    }
    let cigar = flags.scored.common.cigar;
    let mut settings = with_scored(comparison, flags.scored, Some(Format::Sam))?;
    if let Some(seeded) = &mut settings.comparison.seeded {
        seeded.effort = flags.seeded.effort.unwrap_or_default();
        seeded.clip_cost = flags.seeded.clip_cost;
        seeded.secondary = flags.seeded.secondary.unwrap_or(0);
        seeded.within = flags.seeded.within.unwrap_or_default();
    }
    let style = &mut settings.style;
    if cigar.is_none() && matches!(style.format, Format::Sam | Format::Paf) {
        style.cigar = CigarStyle::M;
    }
    style.read_group = flags.read_group;
    style.comments = flags.comments;
    settings.inputs.target = Some(flags.reference);
    add_reads(&mut settings, flags.reads, flags.max_insert)?;
    Ok(settings)
}

fn for_search(flags: SearchFlags) -> Result<Settings> {
    let command = Command::Search(flags.effort.unwrap_or_default());
    let mut settings = with_scored(Comparison::new(command), flags.scored, None)?;
    let code = flags.genetic_code.unwrap_or_default();
    let comparison = &mut settings.comparison;
    if let Some(most) = flags.max_evalue {
        comparison.limit_evalue(most);
    }
    comparison.hits = flags.hits;
    // The inputs will show which side is the DNA.
    let side = Role::Query;
    comparison.translation = flags.translate.then_some(Translation { code, side });
    settings.code_if_needed = flags.alphabet.0.is_none().then_some(code);
    settings.audit = flags.audit;
    settings.inputs.reading.alphabet = flags.alphabet.0;
    with_both_sides(settings, flags.files)
}

fn for_compare(flags: CompareFlags) -> Result<Settings> {
    // A genome is too long to be read letter by letter on a terminal.
    let mut settings = with_scored(
        Comparison::new(Command::Compare),
        flags.scored,
        Some(Format::Tsv),
    )?;
    if let Some(seeded) = &mut settings.comparison.seeded {
        seeded.effort = flags.effort.unwrap_or_default();
    }
    settings.comparison.each_record = flags.each_record;
    settings.style.summary = flags.summary;
    with_both_sides(settings, flags.files)
}

/// The last file is the target, and there must be another.
fn with_both_sides(mut settings: Settings, mut files: Vec<OsString>) -> Result<Settings> {
    settings.inputs.target = files.pop();
    if files.is_empty() {
        let command = settings.comparison.command.name();
        return Err(Error::Usage(format!(
            "`{command}` needs two files: the queries, and then the targets"
        )));
    }
    settings.inputs.queries = files;
    Ok(settings)
}

/// A second file of short reads has their mates.
fn add_reads(
    settings: &mut Settings,
    mut files: Vec<OsString>,
    max_insert: Option<usize>,
) -> Result<()> {
    let comparison = &mut settings.comparison;
    let are_short = comparison.seeded.is_none() || comparison.joins_mates();
    if are_short && files.len() > 2 {
        return Err(Error::usage(
            "`map` takes one file of reads, and perhaps one of their mates; with a -x for long reads it takes any number",
        ));
    }
    if comparison.seeded.is_some() {
        refuse_repeated_file(&files)?;
    }
    if are_short && files.len() == 2 {
        settings.inputs.mates = files.pop();
    }
    if comparison.joins_mates() {
        comparison.max_insert = max_insert;
    } else if settings.inputs.mates.is_some() {
        comparison.max_insert = max_insert.or(Some(Comparison::MAP_MAX_INSERT));
    } else if max_insert.is_some() {
        return Err(Error::usage(
            "--max-insert is for mates, and these reads have none",
        ));
    }
    settings.inputs.queries = files;
    Ok(())
}

/// Opening a pipe would take its data, so files are told apart by their paths.
fn refuse_repeated_file(files: &[OsString]) -> Result<()> {
    let mut seen = HashSet::new();
    for file in files.iter().filter(|file| *file != "-") {
        if !seen.insert(std::fs::canonicalize(file).unwrap_or_else(|_| file.into())) {
            return Err(Error::Usage(format!(
                "{} is given twice as reads",
                file.display()
            )));
        }
    }
    Ok(())
}

fn for_pairs(command: Command, flags: PairFlags) -> Settings {
    let usual_format = flags.show_matrix.then_some(Format::Pair);
    let mut settings = with_common(Comparison::new(command), flags.common, usual_format);
    add_inputs(&mut settings, flags.files, flags.input);
    add_filters(&mut settings.comparison, flags.filters);
    settings.comparison.band = flags.band;
    settings.comparison.all_optimal = flags.all_optimal;
    settings.style.show_matrix = flags.show_matrix;
    settings.page = flags.page.report;
    settings
}

fn with_scored(
    comparison: Comparison,
    flags: ScoredFlags,
    usual_format: Option<Format>,
) -> Result<Settings> {
    let mut settings = with_common(comparison, flags.common, usual_format);
    add_score_limits(&mut settings.comparison, flags.scores);
    add_filters(&mut settings.comparison, flags.filters);
    add_scoring(&mut settings, flags.scoring)?;
    settings.page = flags.page.report;
    Ok(settings)
}

/// Without a `usual_format` it is `pair` on a terminal, and `tsv` elsewhere.
fn with_common(
    mut comparison: Comparison,
    flags: CommonFlags,
    usual_format: Option<Format>,
) -> Settings {
    let terminal = flags.output.is_none() && std::io::stdout().is_terminal();
    let by_extension = flags.output.as_deref().and_then(Format::of_file);
    let usual_format = match usual_format {
        _ if flags.columns.is_some() => Format::Tsv,
        _ if flags.fold => Format::Pair,
        Some(usual) => usual,
        None if terminal => Format::Pair,
        None => Format::Tsv,
    };
    let mut inputs = Inputs::default();
    comparison.strands = flags.strand;
    comparison.top = flags.top.or(comparison.top);
    comparison.circular = flags.circular;
    comparison.identity = flags.identity;
    inputs.reading.min_quality = flags.min_quality;
    inputs.reading.lines = flags.lines;
    inputs.reading.full_names = flags.names;
    Settings {
        comparison,
        scoring: ScoringOptions {
            ambiguity: flags.ambiguous,
            ..Default::default()
        },
        inputs,
        style: Style {
            cigar: flags.cigar.unwrap_or_default(),
            columns: flags.columns,
            fold: flags.fold,
            cs: flags.cs,
            colour: terminal
                && !anstyle_query::no_color()
                && anstyle_query::term_supports_ansi_color(),
            ..Style::of(flags.format.or(by_extension).unwrap_or(usual_format))
        },
        output: flags.output,
        page: None,
        code_if_needed: None,
        audit: None,
        running: Running {
            threads: flags.threads.unwrap_or_else(granted_cpus),
            simd: flags.simd,
            max_memory: flags.max_memory.unwrap_or(DEFAULT_MEMORY),
            bounds_index: flags.max_memory.is_some(),
            shard: flags.shard,
            quiet: flags.quiet,
            explain: flags.explain,
        },
    }
}

/// Of several files, the last is the target.
fn add_inputs(settings: &mut Settings, mut files: Vec<OsString>, flags: InputFlags) {
    let inputs = &mut settings.inputs;
    let comparison = &mut settings.comparison;
    inputs.target = if files.len() > 1 { files.pop() } else { None };
    inputs.queries = files;
    inputs.literal = flags.literal;
    inputs.reading.alphabet = flags.alphabet.0;
    comparison.paired = flags.paired;
    comparison.one_input = inputs.target.is_none();
    comparison.score_only = flags.score_only;
}

fn add_score_limits(comparison: &mut Comparison, flags: ScoreFlags) {
    comparison.min_score = flags.min_score.or(comparison.min_score);
    comparison.min_fraction = flags.min_fraction.or(comparison.min_fraction);
}

fn add_filters(comparison: &mut Comparison, flags: FilterFlags) {
    comparison.min_identity = flags.min_identity;
    comparison.min_coverage = flags.min_coverage;
}

fn add_scoring(settings: &mut Settings, flags: ScoringFlags) -> Result<()> {
    let scoring = &mut settings.scoring;
    scoring.preset = flags.preset;
    scoring.match_score = flags.match_score;
    scoring.mismatch = flags.mismatch;
    scoring.gap_open = flags.gap_open;
    scoring.gap_extend = flags.gap_extend;
    if let Some(path) = flags.matrix {
        scoring.load_matrix(&path, settings.comparison.command)?;
    }
    Ok(())
}

fn with_free_ends(ends: &[FreeEnds]) -> Mode {
    Mode::Semiglobal(ends.iter().fold(FreeEnds::NONE, |all, &end| all | end))
}

/// What the affinity mask and the cgroup allow, or less if a scheduler that enforces neither granted less.
fn granted_cpus() -> usize {
    let usable = std::thread::available_parallelism().map_or(1, usize::from);
    let granted = [
        "SLURM_CPUS_PER_TASK",
        "SLURM_CPUS_ON_NODE",
        "NSLOTS",
        "NCPUS",
        "PBS_NUM_PPN",
        "LSB_DJOB_NUMPROC",
    ]
    .into_iter()
    .find_map(|name| values::count(&std::env::var(name).ok()?).ok());
    usable.min(granted.unwrap_or(values::MOST_THREADS))
}
