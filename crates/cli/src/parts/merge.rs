//! The `merge` command.

use std::{cmp::Reverse, path::PathBuf};

use antidiag_io::{
    Error,
    input::Source,
    output::{Format, Layout, ReportWriter},
};
use anyhow::{Context, Result, bail, ensure};

use super::{
    format::{PartReader, interleave},
    migration::Migration,
};
use crate::{destination::Destination, settings::Merge, status};

/// It reads each part twice, so that nothing is written unless all are whole.
pub(crate) fn merge(arguments: &Merge) -> Result<()> {
    let inputs: Vec<_> = arguments.parts.iter().map(PathBuf::as_path).collect();
    let destination = Destination::create(arguments.output.as_deref(), &inputs)?;
    let sources = inputs
        .iter()
        .map(|path| Source::new(path.as_os_str())?.rereadable())
        .collect::<Result<Vec<_>, _>>()?;
    let layout = check(&sources)?;
    if let Some(asked) = arguments
        .output
        .as_deref()
        .and_then(Format::of_file)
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
    notes
        .iter()
        .filter(|_| !arguments.quiet)
        .for_each(|note| status::say(note));
    Ok(())
}

/// The layout, if these are the whole parts of one run, each once.
fn check(sources: &[Source]) -> Result<Layout> {
    let mut parts = Vec::new();
    let mut layout = None;
    for source in sources {
        let (reader, header) = PartReader::open(source)?;
        parts.push((
            header.shard.number,
            &source.name,
            (header.shard.of, header.settings, reader.verify()?),
        ));
        layout = if header.shard.number == 1 {
            Some(header.layout)
        } else {
            layout
        };
    }
    parts.sort();
    // The run is what most parts agree on, so that the message names the odd one.
    let mut by_run: Vec<_> = parts.iter().collect();
    by_run.sort_by_key(|(_, _, run)| run);
    let most = by_run
        .chunk_by(|a, b| a.2 == b.2)
        .min_by_key(|same| (Reverse(same.len()), same[0].0));
    let (_, model, run) = most.context("there is no part")?[0];
    for (_, name, (of, settings, inputs)) in &parts {
        ensure!(
            *of == run.0,
            "{name}: this is one of {of} parts, and {model} one of {}",
            run.0
        );
        ensure!(
            *settings == run.1,
            "{name}: this part was made with other settings than {model}"
        );
        ensure!(
            *inputs == run.2,
            "{name}: this part was made from other inputs than {model}, or in other blocks under another --max-memory"
        );
    }
    if let Some([(number, first, _), (_, second, _)]) =
        parts.windows(2).find(|pair| pair[0].0 == pair[1].0)
    {
        bail!(
            "{second}: part {number}/{} is repeated; {first} is the same one",
            run.0
        );
    }
    let absent =
        (1..=run.0).filter(|number| parts.binary_search_by_key(number, |part| part.0).is_err());
    let missing: Vec<_> = absent
        .take(20)
        .map(|number| format!("{number}/{}", run.0))
        .collect();
    let more = if run.0 - parts.len() > missing.len() {
        " and more"
    } else {
        ""
    };
    layout
        .filter(|_| missing.is_empty())
        .with_context(|| format!("missing: part {}{more}", missing.join(", ")))
}

fn allow_open_files(count: usize) {
    // If the limit cannot be raised, opening a file will say so.
    let _ = rlimit::increase_nofile_limit(count as u64 + 64);
}
