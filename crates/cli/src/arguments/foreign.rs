//! Other aligners' words, and ours for them. They are caught before parsing, which would read `-outfmt` as `-o utfmt`.

use std::ffi::OsString;

use antidiag_io::{Error, Result};

const COMMANDS: [(&[&str], &str); 12] = [
    (
        &["nucmer", "dnadiff", "fastani", "fastANI"],
        "antidiag compare [--summary] QUERY REFERENCE",
    ),
    (
        &["blast", "blastn", "blastp", "blastx", "tblastn", "diamond"],
        "antidiag search QUERIES DATABASE",
    ),
    (
        &["megablast"],
        "antidiag search --preset megablast QUERIES DATABASE",
    ),
    (&["ssearch"], "antidiag local --top 10 QUERY TARGET"),
    (
        &["needle", "needleall"],
        "antidiag semiglobal --free-ends all --preset emboss QUERY TARGET",
    ),
    (
        &["water", "sw", "matcher"],
        "antidiag local --preset emboss QUERY TARGET",
    ),
    (
        &["stretcher", "nw", "align"],
        "antidiag global QUERY TARGET",
    ),
    (
        &["fuzznuc", "fuzzpro", "primersearch"],
        "antidiag find --ambiguous query PATTERNS TEXT",
    ),
    (
        &["mem", "bwa", "minimap2", "bowtie2"],
        "antidiag map [-x TYPE] REFERENCE READS [MATES]",
    ),
    (
        &["makeblastdb", "makedb", "createdb"],
        "antidiag index SEQUENCES -o FILE.adx",
    ),
    (
        &["distance", "levenshtein", "edlib"],
        "antidiag edit QUERY TARGET",
    ),
    (
        &["vsearch", "usearch"],
        "antidiag global --top 1 --min-identity 0.97 --identity inner QUERY TARGET",
    ),
];

/// BLAST and EMBOSS write long flags with one dash; these count with two as well, unless they are ours then.
const FLAGS: [(&[&str], &str); 25] = [
    (
        &["query", "asequence", "sequence"],
        "give the query's file as the first argument",
    ),
    (
        &["subject", "db", "bsequence"],
        "give the target's FASTA file as the last argument",
    ),
    (&["out", "outfile"], "use -o"),
    (
        &["outfmt", "aformat", "aformat3", "blast6out"],
        "use --format; BLAST's table is --format blast6",
    ),
    (&["evalue"], "use --max-evalue"),
    (&["num_threads"], "use -t"),
    (
        &["max_target_seqs", "num_alignments", "maxaccepts"],
        "use --top",
    ),
    (&["max_hsps"], "use --hits"),
    (&["perc_identity", "id"], "use --min-identity"),
    (&["qcov_hsp_perc", "query_cov"], "use --min-coverage"),
    (
        &["gapopen"],
        "use --gap-open; EMBOSS's value includes the first letter, so subtract its -gapextend",
    ),
    (&["gapextend"], "use --gap-extend"),
    (&["reward"], "use --match"),
    (&["penalty"], "use --mismatch"),
    (&["datafile"], "use --matrix"),
    (&["task"], "use --preset"),
    (
        &["query_gencode", "db_gencode"],
        "use --translate with --genetic-code",
    ),
    (
        &["word_size", "dust", "seg", "auto"],
        "leave it out: nothing is masked or asked, and `search --effort` sets the sensitivity",
    ),
    (
        &["endweight"],
        "`global` charges for end gaps, and `semiglobal --free-ends all` does not",
    ),
    (
        &["sreverse", "sreverse1", "sreverse2"],
        "use --strand reverse",
    ),
    (&["pmismatch"], "use find --no-gaps -k"),
    (&["eqx"], "use --cigar eqx"),
    (&["MD"], "leave it out: SAM always has MD"),
    (&["secondary"], "use --top; `map -x` has --secondary N"),
    (
        &["usearch_global"],
        "use `antidiag global --top 1 --min-identity F`",
    ),
];

/// Ours with two dashes.
const ONE_DASH: [&str; 5] = ["matrix", "strand", "threads", "top", "quiet"];

/// Those of minimap2, bwa, Bowtie 2 and DIAMOND.
const LETTERS: [(&[&str], &str); 12] = [
    (
        &["-x", "-ax", "-cx"],
        "`antidiag map -x TYPE` writes SAM, or PAF with --format paf; elsewhere use --preset for the scores",
    ),
    (&["-a"], "use --format sam"),
    (&["-c"], "use --format paf, which has the CIGAR"),
    (&["-p"], "for threads use -t"),
    (&["-e"], "use --max-evalue"),
    (&["-U"], "give the reads' files after the reference"),
    (&["-A"], "use --match"),
    (&["-B"], "use --mismatch"),
    (&["-O"], "use --gap-open"),
    (&["-E"], "use --gap-extend"),
    (&["-R"], "use --read-group"),
    (&["-N"], "use --top, or with `map -x` --secondary"),
];

fn look_up(table: &[(&[&str], &'static str)], word: &str) -> Option<&'static str> {
    table
        .iter()
        .find(|(words, _)| words.contains(&word))
        .map(|(_, ours)| *ours)
}

/// Takes the arguments after the program's name.
pub(super) fn refuse(arguments: &[OsString]) -> Result<()> {
    let words = || {
        arguments
            .iter()
            .filter_map(|word| word.to_str())
            .take_while(|word| *word != "--")
    };
    if let Some((word, ours)) = words()
        .next()
        .and_then(|word| Some((word, look_up(&COMMANDS, word)?)))
    {
        return Err(Error::Usage(format!(
            "'{word}' is no command here; try: {ours}"
        )));
    }
    let is_ours = |flag: &str| {
        words().next() == Some("map")
            && ["-x", "--secondary"].contains(&flag.split('=').next().unwrap_or(flag))
    };
    for word in words().filter(|word| word.starts_with('-') && !is_ours(word)) {
        let flag = word.split('=').next().unwrap_or(word);
        if ONE_DASH.contains(&&flag[1..]) {
            return Err(Error::Usage(format!(
                "{flag} needs two dashes here: -{flag}"
            )));
        }
        if let Some(ours) =
            look_up(&FLAGS, flag.trim_start_matches('-')).or(look_up(&LETTERS, flag))
        {
            return Err(Error::Usage(format!(
                "{flag} is another program's flag; {ours}"
            )));
        }
    }
    Ok(())
}
