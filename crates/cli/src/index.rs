//! The `index` command.

use std::{path::Path, time::Instant};

use antidiag_io::{
    input::{self, Input, Letters, Reader, Reading, Source},
    text::counted,
};
use antidiag_kernel::{IndexFile, Targets};
use anyhow::{Context, Result};

use crate::{
    destination::Destination, jobs::take_reference, run::start_threads, settings::Indexing,
    status::Status,
};

/// The progress bar has so many steps.
const STEPS: u64 = 1 << 40;

pub(crate) fn index(settings: &Indexing) -> Result<()> {
    start_threads(settings.threads)?;
    let status = Status::new(settings.quiet, false);
    let start = Instant::now();
    let reading = Reading {
        alphabet: settings.alphabet,
        ahead: settings.threads > 1,
        ..Reading::default()
    };
    let open = || Input::Files(vec![Source::new(&settings.input)?]).open(reading);
    let done = match &settings.output {
        Some(path) => {
            let destination = Destination::create(Some(path), &[Path::new(&settings.input)])?;
            build(open()?, settings, destination, &status)?
        }
        None => check(open()?)?,
    };
    status.finish_with(&format!("{done} in {:.2} s", start.elapsed().as_secs_f64()));
    Ok(())
}

fn build(
    mut reader: Reader,
    settings: &Indexing,
    mut destination: Destination,
    status: &Status,
) -> Result<String> {
    let alphabet = match settings.alphabet {
        Some(alphabet) => alphabet,
        None => input::guess(&[(&reader.name, &reader.head)])?,
    };
    let mut records = take_reference(&mut reader)?;
    reader.settle(
        &mut records,
        Letters {
            alphabet,
            guessed: settings.alphabet.is_none(),
        },
    )?;
    reader
        .notes()
        .into_iter()
        .for_each(|note| status.note(note));
    let letters = records.all_letters();
    let targets = Targets::new(alphabet, &letters).context(reader.name)?;
    let headers = Vec::from_iter(
        records
            .iter()
            .map(|record| [record.name, record.description]),
    );
    status.expect(0, STEPS, Some(1.0));
    IndexFile::write(&mut destination, &targets, &headers, &|share| {
        status.advance((share * STEPS as f64) as u64)
    })?;
    destination.commit()?;
    let sequences = counted(records.len() as u64, "sequence");
    Ok(format!(
        "saved {sequences} of {alphabet}, with {} letters,",
        records.letter_count()
    ))
}

fn check(mut reader: Reader) -> Result<String> {
    let name = reader.name.clone();
    let file = reader.saved().with_context(|| {
        format!("{name}: this is not an index; those come from `antidiag index`")
    })?;
    file.check().context(name.clone())?;
    Ok(format!("{name} is whole; checked {} bytes", file.size()))
}
