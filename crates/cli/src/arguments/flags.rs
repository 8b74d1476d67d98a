//! The command line as it is typed.

use std::{ffi::OsString, path::PathBuf};

use antidiag_io::{
    choices::{self, AMBIGUITIES, FREE_ENDS, IDENTITIES, STRANDS},
    output::{CigarStyle, Column, Format, ReadGroup},
    scoring::GapValues,
};
use antidiag_kernel::{Alphabet, Effort, FreeEnds, Identity, ReadType, Score, Simd, Strands};
use antidiag_scoring::{Ambiguity, GeneticCode, Preset};
use clap::{ArgAction, Args, Parser, Subcommand};

use super::{
    examples,
    values::{self, FindReport, one_of},
};
use crate::settings::Shard;

/// Exact, fast pairwise alignment of DNA, proteins and text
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
    #[command(after_help = examples::FIND)]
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
    /// with -x nanopore or hifi, every file is more reads
    #[arg(required = true)]
    pub(super) reads: Vec<OsString>,
    /// The kind of reads: short, tiny, nanopore, hifi or contigs; minimap2's names work too. It maps in bounded time, splits
    /// reads, and says what it has proved
    #[arg(short = 'x', long = "reads", value_name = "TYPE")]
    pub(super) read_type: Option<ReadType>,
    #[command(flatten)]
    pub(super) seeded: SeededFlags,
    #[command(flatten)]
    pub(super) common: CommonFlags,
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
    pub(super) page: PageFlag,
    #[command(flatten)]
    pub(super) scores: ScoreFlags,
    #[command(flatten)]
    pub(super) filters: FilterFlags,
    #[command(flatten)]
    pub(super) scoring: ScoringFlags,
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
    /// Multiplies the work that a block may spend on proofs; 0 spends none, and `full` has no limit [default: 1]
    #[arg(
        long,
        value_name = "N|full",
        allow_negative_numbers = true,
        help_heading = "Running"
    )]
    pub(super) effort: Option<Effort>,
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

#[derive(Args)]
pub(super) struct PageFlag {
    /// Write an HTML page too, beside the output
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    pub(super) report: Option<PathBuf>,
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
#[command(next_help_heading = "Selection")]
pub(super) struct ScoreFlags {
    /// Drop pairs that score less [map's default: 20; with -x short, 30; for long reads and compare, 80]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    pub(super) min_score: Option<Score>,
    /// Drop pairs below this share of the query's perfect score, such as 0.9 or 90% [map's default: 0.6; with -x, 0, except for tiny]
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
    /// The score for a match [DNA default: 2; for map and compare, 1]
    #[arg(long = "match", value_name = "S", allow_negative_numbers = true)]
    pub(super) match_score: Option<Score>,
    /// The penalty for a mismatch [DNA default: 3; for map and compare, 4]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    pub(super) mismatch: Option<Score>,
    /// A gap of length L costs open + L * extend; with two values for each, the lower of the two [default: DNA 5,
    /// protein 11; for map, 6]
    #[arg(long, value_name = "S[,S]", allow_hyphen_values = true)]
    pub(super) gap_open: Option<GapValues>,
    /// The penalty for each letter of a gap [default: DNA 2, protein 1; for map, 1]
    #[arg(long, value_name = "S[,S]", allow_hyphen_values = true)]
    pub(super) gap_extend: Option<GapValues>,
    /// BLOSUM45/50/62/80/90, PAM30/70/250, NUC.4.4, or a file in NCBI layout [protein default: BLOSUM62]
    #[arg(long, value_name = "NAME|FILE", conflicts_with_all = ["match_score", "mismatch"])]
    pub(super) matrix: Option<PathBuf>,
    /// The scoring of blastn, megablast, blastp, bwa, minimap2, map-ont, map-hifi, asm5, sr or emboss; other flags
    /// override it [map's default: bwa; compare's: map-hifi]
    #[arg(long, value_name = "TOOL")]
    pub(super) preset: Option<Preset>,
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
    /// Allow only substitutions; every window within -k is a row
    #[arg(long, conflicts_with = "fewest_gaps", help_heading = "Selection")]
    pub(super) no_gaps: bool,
    /// Report each site where its alignment has the fewest gap letters
    #[arg(long, help_heading = "Selection")]
    pub(super) fewest_gaps: bool,
}

#[derive(Args)]
pub(super) struct PairFlags {
    /// The queries, and last the targets: FASTA, FASTQ, GenBank, EMBL, SAM, BAM or a table, compressed or not. '-' is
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
    /// The targets are circles, such as plasmids; an alignment may cross the origin
    #[arg(long, help_heading = "Input")]
    pub(super) circular: bool,
    /// The query's strands to try [default: forward; for map, compare, search, --translate, and find on DNA, both]
    #[arg(long, value_parser = one_of(&STRANDS), help_heading = "Input")]
    pub(super) strand: Option<Strands>,
    /// How N and the other IUPAC codes compare when there is no matrix; `query` is for degenerate primers
    /// [default: literal; for map, mismatch; with -x and for compare, unknown, which scores -1]
    #[arg(long, value_parser = one_of(&AMBIGUITIES), help_heading = "Scoring")]
    pub(super) ambiguous: Option<Ambiguity>,
    /// Keep each query's best N, best first [search's default: 500]
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Selection")]
    pub(super) top: Option<usize>,
    /// The report's format [default: by the extension of -o, else tsv, and pair on a terminal; for map, sam]
    #[arg(long, ignore_case = true, value_parser = one_of(&Format::NAMES), help_heading = "Output")]
    pub(super) format: Option<Format>,
    /// Write to this file, which appears only when complete; .gz compresses
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub(super) output: Option<PathBuf>,
    /// The columns of tsv and json, separated by commas. `default` stands for the usual ones; more are
    /// query_description, target_description, query_coverage, target_coverage, mismatches, gaps, gap_opens, bitscore,
    /// evalue, query_aligned and target_aligned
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
    /// Write = and X in CIGARs, or M for both [default: eqx; m in map's SAM and PAF]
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
    /// A bound on work space, such as 500M or 16G [default: 4G, and the index of map -x lies outside it]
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

const ALPHABETS: [(&str, StatedAlphabet); 4] = [
    ("auto", StatedAlphabet(None)),
    ("dna", StatedAlphabet(Some(Alphabet::Dna))),
    ("protein", StatedAlphabet(Some(Alphabet::Protein))),
    ("text", StatedAlphabet(Some(Alphabet::Text))),
];
