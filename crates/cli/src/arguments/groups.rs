//! The flags that several commands share. `help` adds each command's own choices and defaults.

use std::{ffi::OsString, path::PathBuf};

use antidiag_io::{
    choices::{self, AMBIGUITIES, IDENTITIES, STRANDS},
    output::{CigarStyle, Column, Format},
    scoring::GapValues,
};
use antidiag_kernel::{Alphabet, Identity, Score, Simd, Strands};
use antidiag_scoring::{Ambiguity, Preset};
use clap::{ArgAction, Args};

use super::values::{self, one_of};
use crate::settings::Shard;

#[derive(Args)]
pub(super) struct PageFlag {
    /// Write an HTML page too, beside the output
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    pub(super) report: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Selection")]
pub(super) struct ScoreFlags {
    /// Drop pairs that score less
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    pub(super) min_score: Option<Score>,
    /// Drop pairs below this share of the query's perfect score, such as 0.9 or 90%
    #[arg(long, value_name = "F", value_parser = choices::share)]
    pub(super) min_fraction: Option<f64>,
}

#[derive(Args)]
#[command(next_help_heading = "Selection")]
pub(super) struct FilterFlags {
    /// Drop alignments with a lower identity, such as 0.97 or 97%
    #[arg(long, value_name = "F", value_parser = choices::share)]
    pub(super) min_identity: Option<f64>,
    /// Drop alignments that cover less of the query, such as 0.8 or 80%
    #[arg(long, value_name = "F", value_parser = choices::share)]
    pub(super) min_coverage: Option<f64>,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Scoring")]
pub(super) struct ScoringFlags {
    /// The score for a match
    #[arg(long = "match", value_name = "S", allow_negative_numbers = true)]
    pub(super) match_score: Option<Score>,
    /// The penalty for a mismatch
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    pub(super) mismatch: Option<Score>,
    /// A gap of length L costs open + L * extend; with two values for each, the lower of the two
    #[arg(long, value_name = "S[,S]", allow_hyphen_values = true)]
    pub(super) gap_open: Option<GapValues>,
    /// The penalty for each letter of a gap
    #[arg(long, value_name = "S[,S]", allow_hyphen_values = true)]
    pub(super) gap_extend: Option<GapValues>,
    /// The scores of all pairs of letters
    #[arg(long, value_name = "NAME|FILE", conflicts_with_all = ["match_score", "mismatch"])]
    pub(super) matrix: Option<PathBuf>,
    /// Another tool's scoring, which the other flags override
    #[arg(long, value_name = "TOOL")]
    pub(super) preset: Option<Preset>,
}

#[derive(Args)]
pub(super) struct PairFlags {
    /// The queries, and last the targets: FASTA, FASTQ, GenBank, EMBL, SAM, BAM, .ab1 or a table, compressed or not. '-' is
    /// standard input. With just one file, each record is compared with each later one
    #[arg(value_name = "FILE", required = true)]
    pub(super) files: Vec<OsString>,
    #[command(flatten)]
    pub(super) input: InputFlags,
    #[command(flatten)]
    pub(super) common: CommonFlags,
    /// Stay within W diagonals of those between the table's corners
    #[arg(long, value_name = "W", value_parser = values::whole, allow_negative_numbers = true, help_heading = "Scoring")]
    pub(super) band: Option<usize>,
    /// List up to N equally good alignments of each pair (up to 25 million cells)
    #[arg(long, value_name = "N", value_parser = values::count, conflicts_with = "score_only", help_heading = "Output")]
    pub(super) all_optimal: Option<usize>,
    /// Print the filled table with the optimal path marked (up to 100 letters a sequence)
    #[arg(long, conflicts_with = "score_only", help_heading = "Output")]
    pub(super) show_matrix: bool,
    #[command(flatten)]
    pub(super) page: PageFlag,
    #[command(flatten)]
    pub(super) filters: FilterFlags,
}

/// Those of `map`, `compare` and `search`.
#[derive(Args)]
pub(super) struct ScoredFlags {
    #[command(flatten)]
    pub(super) common: CommonFlags,
    #[command(flatten)]
    pub(super) page: PageFlag,
    #[command(flatten)]
    pub(super) scores: ScoreFlags,
    #[command(flatten)]
    pub(super) filters: FilterFlags,
    #[command(flatten)]
    pub(super) scoring: ScoringFlags,
}

/// `None` if it is to be guessed.
#[derive(Clone, Copy)]
pub(super) struct StatedAlphabet(pub(super) Option<Alphabet>);

/// Those of every comparison but `map`.
#[derive(Args)]
pub(super) struct InputFlags {
    /// Compare the i-th query with the i-th target only
    #[arg(long, help_heading = "Input")]
    pub(super) paired: bool,
    /// The arguments are the sequences themselves
    #[arg(long, help_heading = "Input")]
    pub(super) literal: bool,
    /// The kind of letters
    #[arg(long, default_value = "auto", ignore_case = true, value_parser = one_of(&ALPHABETS), help_heading = "Input")]
    pub(super) alphabet: StatedAlphabet,
    /// Skip the alignments
    #[arg(long, help_heading = "Output")]
    pub(super) score_only: bool,
}

#[derive(Args)]
pub(super) struct CommonFlags {
    /// A file without headers has one sequence a line, named by its line number
    #[arg(long, help_heading = "Input")]
    pub(super) lines: bool,
    /// Name a record by the first word of its header, or by all of it
    #[arg(long, default_value = "id", action = ArgAction::Set, help_heading = "Input")]
    #[arg(value_parser = one_of(&[("id", false), ("full", true)]))]
    pub(super) names: bool,
    /// Read each base of a lower quality as N, in FASTQ, SAM, BAM and .ab1
    #[arg(long, value_name = "Q", value_parser = choices::quality, allow_negative_numbers = true, help_heading = "Input")]
    pub(super) min_quality: Option<u8>,
    /// The targets are circles, such as plasmids; an alignment may cross the origin
    #[arg(long, help_heading = "Input")]
    pub(super) circular: bool,
    /// The query's strands to try
    #[arg(long, value_parser = one_of(&STRANDS), help_heading = "Input")]
    pub(super) strand: Option<Strands>,
    /// How N and the other IUPAC codes compare when there is no matrix; `query` is for degenerate primers
    #[arg(long, value_parser = one_of(&AMBIGUITIES), help_heading = "Scoring")]
    pub(super) ambiguous: Option<Ambiguity>,
    /// Keep each query's best N, best first
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Selection")]
    pub(super) top: Option<usize>,
    /// The report's format
    #[arg(long, ignore_case = true, value_parser = one_of(&Format::NAMES), help_heading = "Output")]
    pub(super) format: Option<Format>,
    /// Write to this file, which appears only when complete; .gz compresses
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub(super) output: Option<PathBuf>,
    /// The columns of tsv and json, separated by commas. `default` stands for the usual ones; more are
    /// query_description, target_description, query_coverage, target_coverage, mismatches, gaps, gap_opens,
    /// query_aligned and target_aligned
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        help_heading = "Output"
    )]
    pub(super) columns: Option<Vec<Column>>,
    /// Identity is matches over: all columns, those between the first and the last pair of letters, those without a
    /// gap, or the shorter sequence's length
    #[arg(long, value_name = "KIND", default_value = "columns", value_parser = one_of(&IDENTITIES), help_heading = "Output")]
    pub(super) identity: Identity,
    /// In the pair format, leave out long stretches that are all identical or all gap
    #[arg(long, help_heading = "Output")]
    pub(super) fold: bool,
    /// Write = and X in CIGARs, or M for both
    #[arg(long, ignore_case = true, help_heading = "Output")]
    #[arg(value_parser = one_of(&[("eqx", CigarStyle::Eqx), ("m", CigarStyle::M)]))]
    pub(super) cigar: Option<CigarStyle>,
    /// Add minimap2's short cs tag to PAF, SAM and BAM
    #[arg(long, help_heading = "Output")]
    pub(super) cs: bool,
    /// The number of threads [default: the CPUs that this process may use]
    #[arg(short, long, value_name = "N", value_parser = values::threads, help_heading = "Running")]
    pub(super) threads: Option<usize>,
    /// The instruction set: auto, scalar (the reference code), sse4, avx2, avx512 or neon
    #[arg(
        long,
        value_name = "SET",
        default_value = "auto",
        help_heading = "Running"
    )]
    pub(super) simd: Simd,
    /// A bound on work space, such as 500M; it is 4G by default
    #[arg(long, value_name = "SIZE", value_parser = choices::size, help_heading = "Running")]
    pub(super) max_memory: Option<usize>,
    /// Do the I-th of N equal shares of the work, and write a part for `antidiag merge`
    #[arg(long, value_name = "I/N", value_parser = values::shard, requires = "output", help_heading = "Running")]
    pub(super) shard: Option<Shard>,
    /// Print the pairs, cells and time that each method took, and why a faster one did not apply
    #[arg(long, help_heading = "Running")]
    pub(super) explain: bool,
    /// No progress bar or notes
    #[arg(short, long, help_heading = "Running")]
    pub(super) quiet: bool,
}

pub(super) const ALPHABETS: [(&str, StatedAlphabet); 4] = [
    ("auto", StatedAlphabet(None)),
    ("dna", StatedAlphabet(Some(Alphabet::Dna))),
    ("protein", StatedAlphabet(Some(Alphabet::Protein))),
    ("text", StatedAlphabet(Some(Alphabet::Text))),
];
