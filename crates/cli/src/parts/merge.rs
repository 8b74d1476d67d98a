//! The `merge` command.

use std::{cmp::Reverse, path::PathBuf};

use antidiag_io::{
    Error,
    input::Source,
    output::{Format, Layout, ReportWriter, Style},
};
use anyhow::{Context, Result, bail, ensure};

use super::{
    format::{PartReader, interleave},
    migration::Migration,
};
use crate::{destination::Destination, settings::Merge, status};

/// The most missing parts that a message lists.
const MOST_NAMED: usize = 20;
/// Room for the files that are no parts: the standard streams, the output and temporary files.
const OTHER_OPEN_FILES: u64 = 64;

/// It reads each part twice, so that nothing is written unless all are whole.
pub(crate) fn merge(arguments: &Merge) -> Result<()> {
    let inputs: Vec<_> = arguments.parts.iter().map(PathBuf::as_path).collect();
    let destination = Destination::create(arguments.output.as_deref(), &inputs)?;
    let sources = inputs
        .iter()
        .map(|path| Source::new(path.as_os_str())?.rereadable())
        .collect::<Result<Vec<_>, _>>()?;
    let mut layout = check(&sources)?;
    let asked = arguments
        .output
        .as_deref()
        .and_then(Format::of_file)
        .map(Style::of);
    layout.as_bam = asked.as_ref().map_or(layout.as_bam, |asked| asked.as_bam);
    if let Some(asked) = asked
        .map(|asked| asked.format)
        .filter(|&asked| asked != layout.format)
    {
        bail!(Error::Usage(format!(
            "-o names {asked}, but the parts hold {}; the shards' --format chooses",
            layout.format
        )));
    }
    allow_open_files(sources.len());
    let readers = sources
        .iter()
        .map(|source| Ok(PartReader::open(source)?.0))
        .collect::<Result<_>>()?;
    let migration = Migration::of(&layout);
    let mut report = ReportWriter::new(layout, destination, &status::command_line())?;
    match migration {
        Some(migration) => interleave(readers, &mut migration.before(&mut report))?,
        None => interleave(readers, &mut report)?,
    }
    let (destination, notes) = report.finish()?;
    destination.commit()?;
    if !arguments.quiet {
        for note in notes {
            status::say(&note);
        }
    }
    Ok(())
}

/// What all the parts of one run have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Run {
    shards: usize,
    settings: String,
    inputs: String,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Part<'a> {
    number: usize,
    name: &'a str,
    run: Run,
}

/// The layout, if these are the whole parts of one run, each once.
fn check(sources: &[Source]) -> Result<Layout> {
    let mut parts = Vec::new();
    let mut layout = None;
    for source in sources {
        let (reader, header) = PartReader::open(source)?;
        let number = header.shard.number;
        let run = Run {
            shards: header.shard.of,
            settings: header.settings,
            inputs: reader.verify()?,
        };
        parts.push(Part {
            number,
            name: &source.name,
            run,
        });
        if number == 1 {
            layout = Some(header.layout);
        }
    }
    parts.sort();
    let model = most_typical(&parts).context("there is no part")?;
    for part in &parts {
        check_same_run(part, model)?;
    }
    check_each_once(&parts, model.run.shards)?;
    Ok(layout.expect("no part is missing"))
}

/// The first part of the run that most parts agree on, so that a message can name the odd one.
fn most_typical<'p>(parts: &'p [Part<'p>]) -> Option<&'p Part<'p>> {
    let mut by_run: Vec<&Part> = parts.iter().collect();
    by_run.sort_by_key(|part| &part.run);
    let runs = by_run.chunk_by(|a, b| a.run == b.run);
    let largest = runs.min_by_key(|same| (Reverse(same.len()), same[0].number))?;
    Some(largest[0])
}

fn check_same_run(part: &Part, model: &Part) -> Result<()> {
    let name = part.name;
    let other = model.name;
    ensure!(
        part.run.shards == model.run.shards,
        "{name}: this is one of {} parts, and {other} one of {}",
        part.run.shards,
        model.run.shards
    );
    ensure!(
        part.run.settings == model.run.settings,
        "{name}: this part was made with other settings than {other}"
    );
    ensure!(
        part.run.inputs == model.run.inputs,
        "{name}: this part was made from other inputs than {other}, or in other blocks under another --max-memory"
    );
    Ok(())
}

/// The parts are in the order of their numbers.
fn check_each_once(parts: &[Part], shards: usize) -> Result<()> {
    let repeated = parts
        .windows(2)
        .find(|pair| pair[0].number == pair[1].number);
    if let Some([first, second]) = repeated {
        bail!(
            "{}: part {}/{shards} is repeated; {} is the same one",
            second.name,
            first.number,
            first.name
        );
    }
    let is_missing = |number: &usize| {
        parts
            .binary_search_by_key(number, |part| part.number)
            .is_err()
    };
    let missing: Vec<_> = (1..=shards)
        .filter(is_missing)
        .take(MOST_NAMED)
        .map(|number| format!("{number}/{shards}"))
        .collect();
    let more = if shards - parts.len() > missing.len() {
        " and more"
    } else {
        ""
    };
    ensure!(
        missing.is_empty(),
        "missing: part {}{more}",
        missing.join(", ")
    );
    Ok(())
}

fn allow_open_files(count: usize) {
    // If the limit cannot be raised, opening a file will say so.
    let _ = rlimit::increase_nofile_limit(count as u64 + OTHER_OPEN_FILES);
}
