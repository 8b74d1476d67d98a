//! Settings that do not go together.

use std::{io::IsTerminal, path::Path};

use antidiag_io::{
    Error, Result,
    output::{Column, Style},
};

use crate::settings::Settings;

pub(super) fn check(settings: &Settings) -> Result<()> {
    let inputs = &settings.inputs;
    let comparison = &settings.comparison;
    comparison.check()?;
    settings
        .styles()
        .filter(|style| !waits_for_inputs(settings, style))
        .try_for_each(|style| style.check(comparison))?;
    for path in settings.output.iter().chain(&settings.page) {
        check_extension(path)?;
    }
    let extension = settings.output.as_ref().and_then(|path| path.extension());
    Err(Error::usage(if comparison.paired && comparison.one_input {
        "--paired needs a TARGET"
    } else if settings.page.is_some() && settings.running.shard.is_some() {
        "a part holds one format, so --report does not go with --shard; for a page, run the shards with --format html"
    } else if settings.page.is_some() && settings.page == settings.output {
        "--report and -o name the same file"
    } else if comparison.translation.is_some() && inputs.reading.alphabet.is_some() {
        "--translate tells the DNA from the protein by itself; leave out --alphabet"
    } else if inputs.literal && inputs.all().count() != 2 {
        "--literal needs two sequences; put quotes around one that has spaces"
    } else if !inputs.literal && inputs.all().filter(|input| *input == "-").count() > 1 {
        "only one input can be standard input"
    } else if inputs.mates.is_some() && comparison.top > Some(1) {
        "mates get one place each, so --top cannot be above 1"
    } else if settings.style.as_bam && settings.output.is_none() && std::io::stdout().is_terminal()
    {
        "BAM is not for a terminal; add -o FILE.bam"
    } else if extension == Some("bam".as_ref()) && !settings.style.as_bam {
        "-o names a BAM file, and the other flags ask for another format"
    } else {
        return Ok(());
    }))
}

/// Refuses a name that promises a kind of file that is never written.
pub(super) fn check_extension(path: &Path) -> Result<()> {
    let extension = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let reason = match &*extension {
        "cram" | "bz2" | "xz" | "zst" => {
            "-o writes plain, .gz or .bam files; pipe the output through samtools or a compressor"
        }
        "csv" | "xlsx" => "-o cannot write that format; spreadsheets open .tsv",
        "svg" | "pdf" | "png" | "jpg" | "jpeg" | "tif" | "tiff" | "eps" => {
            "pictures are not written directly; write an .html page, whose charts can be saved as SVG"
        }
        _ => return Ok(()),
    };
    Err(Error::usage(reason).at(path.display()))
}

/// Only its inputs show whether `search` has frames. The style is checked then.
fn waits_for_inputs(settings: &Settings, style: &Style) -> bool {
    let mut columns = style.columns.iter().flatten();
    settings.code_if_needed.is_some() && columns.any(|column| *column == Column::Frame)
}
