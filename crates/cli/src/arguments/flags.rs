//! The commands as they are typed, each with the flags of its own.

use std::{ffi::OsString, path::PathBuf};

use antidiag_io::{choices::FREE_ENDS, output::ReadGroup};
use antidiag_kernel::{Effort, FreeEnds, ReadType, Score};
use antidiag_scoring::GeneticCode;
use clap::{Args, Parser, Subcommand};

use super::{
    examples,
    groups::{
        ALPHABETS, CommonFlags, InputFlags, PairFlags, ScoreFlags, ScoredFlags, ScoringFlags,
        StatedAlphabet,
    },
    values::{self, FindReport, one_of},
};

/// Fast pairwise alignment of DNA, proteins and text
#[derive(Parser)]
#[command(name = "antidiag", version, max_term_width = 110, after_help = examples::PROGRAM)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Subcommands,
}

#[derive(Subcommand)]
pub(super) enum Subcommands {
    /// Align both sequences end to end (Needleman-Wunsch)
    #[command(after_help = examples::GLOBAL)]
    Global {
        #[command(flatten)]
        align: AlignFlags,
    },
    /// Align the most similar pair of substrings (Smith-Waterman)
    #[command(after_help = examples::LOCAL)]
    Local(LocalFlags),
    /// Align with free ends; by default the whole query inside the target
    #[command(after_help = examples::SEMIGLOBAL)]
    Semiglobal {
        #[command(flatten)]
        align: AlignFlags,
        /// The ends that may stay unaligned at no cost, separated by commas
        #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = one_of(&FREE_ENDS))]
        #[arg(default_value = "target", help_heading = "Scoring")]
        free_ends: Vec<FreeEnds>,
    },
    /// Map reads to a reference, each with its mapping quality
    #[command(after_help = examples::MAP)]
    Map(MapFlags),
    /// Search a database for genes or proteins by seeds, as BLAST does; it may miss distant hits
    #[command(after_help = examples::SEARCH, override_usage = "antidiag search [OPTIONS] QUERIES... DATABASE")]
    Search(SearchFlags),
    /// Compare whole genomes with a reference: blocks, identity, variants
    #[command(after_help = examples::COMPARE, override_usage = "antidiag compare [OPTIONS] QUERY... REFERENCE")]
    Compare(CompareFlags),
    /// Edit distance and an edit script
    #[command(after_help = examples::EDIT)]
    Edit(EditFlags),
    /// Longest common subsequence
    #[command(after_help = examples::LCS)]
    Lcs {
        #[command(flatten)]
        pair: PairFlags,
        #[command(flatten)]
        scores: ScoreFlags,
    },
    /// Find approximate occurrences of patterns in a text
    #[command(after_help = examples::FIND, override_usage = "antidiag find [OPTIONS] PATTERNS... TEXT")]
    Find(FindFlags),
    /// Save a reference with its index, which then stands for it in every command
    #[command(after_help = examples::INDEX)]
    Index(IndexFlags),
    /// Join the parts of a sharded run
    #[command(after_help = examples::MERGE)]
    Merge {
        /// All the parts, in any order
        #[arg(value_name = "PART", required = true)]
        parts: Vec<PathBuf>,
        /// Write to this file, which appears only when complete; .gz compresses
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        /// No notes on standard error
        #[arg(short, long)]
        quiet: bool,
    },
    /// Print a shell's completion script
    #[command(after_help = examples::COMPLETIONS)]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page, or write one for each command into a folder
    #[command(after_help = examples::MAN)]
    Man {
        /// Where to write the pages
        folder: Option<PathBuf>,
    },
}

#[derive(Args)]
pub(super) struct IndexFlags {
    /// The sequences: FASTA, GenBank or EMBL, compressed or not; with --check, an index
    pub(super) reference: OsString,
    /// Write the index to this file, which appears only when complete
    #[arg(
        short,
        long,
        value_name = "FILE.adx",
        required_unless_present = "check"
    )]
    pub(super) output: Option<PathBuf>,
    /// Check every byte of an index
    #[arg(long, conflicts_with_all = ["output", "alphabet"])]
    pub(super) check: bool,
    /// The kind of letters
    #[arg(long, default_value = "auto", ignore_case = true, value_parser = one_of(&ALPHABETS[..3]))]
    pub(super) alphabet: StatedAlphabet,
    /// The number of threads [default: the CPUs that this process may use]
    #[arg(short, long, value_name = "N", value_parser = values::threads)]
    pub(super) threads: Option<usize>,
    /// No progress bar or notes
    #[arg(short, long)]
    pub(super) quiet: bool,
}

#[derive(Args)]
pub(super) struct AlignFlags {
    #[command(flatten)]
    pub(super) pair: PairFlags,
    #[command(flatten)]
    pub(super) scores: ScoreFlags,
    #[command(flatten)]
    pub(super) scoring: ScoringFlags,
}

#[derive(Args)]
pub(super) struct LocalFlags {
    #[command(flatten)]
    pub(super) align: AlignFlags,
    /// Drop hits that chance would give more often than this
    #[arg(long, value_name = "E", value_parser = values::e_value, help_heading = "Selection")]
    pub(super) max_evalue: Option<f64>,
    /// List up to N alignments of each pair, such as the copies of a repeat
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Selection")]
    pub(super) hits: Option<usize>,
    /// Compare DNA with protein: read the side that is DNA in six frames
    #[arg(long, help_heading = "Input")]
    pub(super) translate: bool,
    /// NCBI's number of the genetic code [default: 1]
    #[arg(long, value_name = "N", value_parser = values::genetic_code, requires = "translate", help_heading = "Input")]
    pub(super) genetic_code: Option<GeneticCode>,
}

#[derive(Args)]
pub(super) struct MapFlags {
    /// The reference: FASTA, GenBank or EMBL, compressed or not, or a saved index
    pub(super) reference: OsString,
    /// The reads: FASTQ, FASTA, SAM or BAM; '-' is standard input. A second file has their mates, in the same order; but
    /// with a -x for long reads, every file is more reads
    #[arg(required = true)]
    pub(super) reads: Vec<OsString>,
    /// The kind of reads: short, tiny, nanopore, hifi or contigs; sr, map-ont, map-pb, map-hifi and lr:hq work too. It maps in bounded time, splits
    /// reads, and says what it has proved
    #[arg(short = 'x', long = "reads", value_name = "TYPE")]
    pub(super) read_type: Option<ReadType>,
    #[command(flatten)]
    pub(super) seeded: SeededFlags,
    /// Mates are a proper pair if they face each other within this many bases [default: 1000; with -x, learned]
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Selection")]
    pub(super) max_insert: Option<usize>,
    /// A header line such as '@RG\tID:x\tSM:y', whose ID every record gets
    #[arg(long, value_name = "LINE", help_heading = "Output")]
    pub(super) read_group: Option<ReadGroup>,
    /// Turn each read's comment, such as CB:Z:ACGT, into tags; other words go into CO
    #[arg(long, help_heading = "Output")]
    pub(super) comments: bool,
    #[command(flatten)]
    pub(super) scored: ScoredFlags,
}

#[derive(Args)]
pub(super) struct SearchFlags {
    /// The queries, and last the database, which may be a saved index. DNA against protein is translated
    #[arg(value_name = "FILE", required = true)]
    pub(super) files: Vec<OsString>,
    /// The kind of letters of both inputs
    #[arg(long, default_value = "auto", ignore_case = true, value_parser = one_of(&ALPHABETS[..3]), help_heading = "Input")]
    pub(super) alphabet: StatedAlphabet,
    /// Translate even where the inputs are too short to tell DNA from protein for certain
    #[arg(long, help_heading = "Input")]
    pub(super) translate: bool,
    /// NCBI's number of the genetic code [default: 1]
    #[arg(long, value_name = "N", value_parser = values::genetic_code, help_heading = "Input")]
    pub(super) genetic_code: Option<GeneticCode>,
    /// Drop hits that chance would give more often than this [default: 1e-5]
    #[arg(long, value_name = "E", value_parser = values::e_value, help_heading = "Selection")]
    pub(super) max_evalue: Option<f64>,
    /// List up to N alignments of each pair [default: every place for DNA, and one for two proteins]
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Selection")]
    pub(super) hits: Option<usize>,
    /// More, such as 2 or 4, takes longer and misses fewer hits; `full` misses none [default: 1]
    #[arg(
        long,
        value_name = "N|full",
        allow_negative_numbers = true,
        help_heading = "Running"
    )]
    pub(super) effort: Option<Effort>,
    /// Also search for N evenly spread queries exactly, and say how many of their pairs were found
    #[arg(long, value_name = "N", value_parser = values::count, conflicts_with = "shard", help_heading = "Running")]
    pub(super) audit: Option<usize>,
    #[command(flatten)]
    pub(super) scored: ScoredFlags,
}

#[derive(Args)]
pub(super) struct CompareFlags {
    /// One file for each genome, complete or in contigs; and last the reference, which may be a saved index
    #[arg(value_name = "FILE", required = true)]
    pub(super) files: Vec<OsString>,
    /// Each query record is a genome
    #[arg(long, help_heading = "Input")]
    pub(super) each_record: bool,
    /// One row for each genome: identity, aligned shares, substitutions, indels and breaks
    #[arg(long, help_heading = "Output")]
    pub(super) summary: bool,
    /// Multiplies the work that a block may spend on proofs; 0 leaves only those that finding gives, and `full` has no limit [default: 1]
    #[arg(
        long,
        value_name = "N|full",
        allow_negative_numbers = true,
        help_heading = "Running"
    )]
    pub(super) effort: Option<Effort>,
    #[command(flatten)]
    pub(super) scored: ScoredFlags,
}

#[derive(Args)]
#[command(next_help_heading = "With -x")]
#[group(requires = "read_type", multiple = true)]
pub(super) struct SeededFlags {
    /// Multiplies the work that a read may spend on proofs; 0 spends none, and `full` has no limit [default: 1]
    #[arg(long, value_name = "N|full", allow_negative_numbers = true)]
    pub(super) effort: Option<Effort>,
    /// What each unaligned end of a read costs when alignments are compared; scores leave it out [default: 5 for short,
    /// and 0 for long reads; tiny ones are never clipped]
    #[arg(long, value_name = "C", value_parser = values::cost, allow_negative_numbers = true)]
    pub(super) clip_cost: Option<Score>,
    /// Add up to N other places of each read, as secondary rows
    #[arg(long, value_name = "N", value_parser = values::whole, allow_negative_numbers = true)]
    pub(super) secondary: Option<usize>,
    /// How far a secondary row may score below the best [default: 0]
    #[arg(long, value_name = "S", value_parser = values::cost, allow_negative_numbers = true)]
    pub(super) within: Option<Score>,
}

#[derive(Args)]
pub(super) struct EditFlags {
    #[command(flatten)]
    pub(super) pair: PairFlags,
    /// Drop pairs that are further apart, as early as that is certain
    #[arg(short = 'k', long, value_name = "K", value_parser = values::distance)]
    #[arg(allow_negative_numbers = true, help_heading = "Selection")]
    pub(super) max_distance: Option<Score>,
    /// The ends that may stay unaligned at no cost, separated by commas [default: none]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = one_of(&FREE_ENDS), help_heading = "Scoring")]
    pub(super) free_ends: Vec<FreeEnds>,
    /// The cost of replacing a letter [default: 1]
    #[arg(
        long,
        value_name = "C",
        allow_negative_numbers = true,
        help_heading = "Scoring"
    )]
    pub(super) substitution_cost: Option<Score>,
    /// The cost of inserting or deleting a letter [default: 1]
    #[arg(
        long,
        value_name = "C",
        allow_negative_numbers = true,
        help_heading = "Scoring"
    )]
    pub(super) gap_cost: Option<Score>,
    /// A matrix of costs; its optional '-' row and column hold each letter's cost against a gap
    #[arg(long, value_name = "FILE", help_heading = "Scoring")]
    pub(super) costs: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct FindFlags {
    /// The patterns, as FASTA, one a line, or a table; and last the text, which is read as a stream
    #[arg(value_names = ["PATTERNS", "TEXT"], num_args = 2.., required = true)]
    pub(super) files: Vec<OsString>,
    #[command(flatten)]
    pub(super) input: InputFlags,
    #[command(flatten)]
    pub(super) common: CommonFlags,
    /// List occurrences within this many edits
    #[arg(short = 'k', long, value_name = "K", value_parser = values::whole)]
    #[arg(allow_negative_numbers = true, help_heading = "Selection")]
    pub(super) max_distance: Option<usize>,
    /// Which occurrences to list: sites, ends or best [default: sites with -k, else best]; or the name of an HTML page to
    /// write beside the output
    #[arg(long, value_name = "KIND|FILE.html", value_parser = values::find_report, help_heading = "Selection")]
    pub(super) report: Vec<FindReport>,
    /// One row for each pattern: the text records that hold it within -k [default: 0], those that hold another pattern
    /// equally well, and those that hold it best
    #[arg(long, conflicts_with = "products", help_heading = "Output")]
    pub(super) count: bool,
    /// One row for each two sites within -k [default: 0] that face each other within N bases, as in a PCR
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Output")]
    pub(super) products: Option<usize>,
    /// Allow only substitutions; every window within -k is a row
    #[arg(long, conflicts_with = "fewest_gaps", help_heading = "Selection")]
    pub(super) no_gaps: bool,
    /// Report each site where its alignment has the fewest gap letters
    #[arg(long, help_heading = "Selection")]
    pub(super) fewest_gaps: bool,
}
