//! From targets to an index file.

use std::io::{self, Write};

use antidiag_scoring::Alphabet;
use bytemuck::cast_slice;

use super::layout::{self, ALIGNMENT, Head, Listing, MAGIC, VERSION};
use crate::reference::{
    index::{Entries, Plan, Progress, Tables},
    targets::Targets,
};

/// Writing takes about this share of the time, and goes on in steps of so many bytes.
const SHARE_OF_WRITING: f64 = 0.15;
const STEP: usize = 16 << 20;

fn refusal(reason: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, reason.into())
}

pub(super) fn write(
    out: &mut dyn Write,
    targets: &Targets,
    headers: &[[&str; 2]],
    progress: Progress,
) -> io::Result<()> {
    let letters = targets.sequences().total_letters();
    let is_dna = targets.alphabet() == Alphabet::Dna;
    if targets.are_circles() || targets.alphabet() == Alphabet::Text {
        return Err(refusal(
            "an index holds DNA or protein as it is given, not text or circles",
        ));
    }
    if headers.len() != targets.len() {
        return Err(refusal(format!(
            "{} sequences cannot have {} names",
            targets.len(),
            headers.len()
        )));
    }
    if let Some(text) = headers
        .as_flattened()
        .iter()
        .find(|text| text.contains(char::is_control))
    {
        return Err(refusal(format!(
            "'{}' has a control character",
            text.escape_debug()
        )));
    }
    if is_dna && letters > Plan::MOST_LETTERS {
        return Err(refusal(format!(
            "there are {letters} bases, and an index holds {}",
            Plan::MOST_LETTERS
        )));
    }
    let while_building = |share: f64| progress(share * (1.0 - SHARE_OF_WRITING));
    let reference = (is_dna && letters > 0)
        .then(|| targets.reference_with(Plan::dense(letters), &while_building));
    write_with(
        out,
        targets,
        headers,
        reference.map(|it| it.index.tables()),
        progress,
    )
}

pub(super) fn write_with(
    out: &mut dyn Write,
    targets: &Targets,
    headers: &[[&str; 2]],
    tables: Option<&Tables>,
    progress: Progress,
) -> io::Result<()> {
    layout::check_byte_order()?;
    let mut catalogue = Vec::with_capacity(headers.len());
    let mut runs = Vec::new();
    for (number, [name, description]) in headers.iter().enumerate() {
        let own_runs = tables.map_or(&[][..], |_| targets.unknown_runs().in_sequence(number));
        runs.extend(
            own_runs
                .iter()
                .map(|run| [run.start as u64, run.end as u64]),
        );
        catalogue.push(Listing {
            name: name.len() as u64,
            description: description.len() as u64,
            unknown_runs: own_runs.len() as u64,
            letters: targets.sequence(number).len() as u64,
        });
    }
    let text = headers.as_flattened().concat();
    let (entry_bytes, entries): (usize, &[u8]) = match tables.map(|tables| &tables.entries) {
        Some(Entries::WithWords(entries)) => (size_of::<u64>(), cast_slice(entries)),
        Some(Entries::Positions(positions)) => (size_of::<u32>(), cast_slice(positions)),
        None => (0, &[]),
    };
    let sections = [
        vec![cast_slice(&catalogue)],
        vec![text.as_bytes()],
        vec![cast_slice(&runs)],
        targets
            .sequences()
            .all()
            .iter()
            .map(|letters| &letters[..])
            .collect(),
        vec![tables.map_or(&[][..], |tables| cast_slice(&tables.buckets))],
        vec![entries],
    ];
    let mut head = Head {
        magic: MAGIC,
        version: VERSION,
        alphabet: u64::from(targets.alphabet() == Alphabet::Protein),
        entry_bytes: entry_bytes as u64,
        letters_held: tables.map_or(0, |_| targets.slots().into()),
        lengths: sections
            .each_ref()
            .map(|pieces| pieces.iter().map(|piece| piece.len() as u64).sum()),
        checksums: sections
            .each_ref()
            .map(|pieces| layout::checksum(pieces, |_| true).expect("every block is valid")),
        checksum: 0,
    };
    head.checksum = head.own_checksum();

    let total = head.lengths.iter().sum::<u64>() as f64;
    out.write_all(bytemuck::bytes_of(&head))?;
    let mut written = size_of::<Head>();
    for pieces in &sections {
        let padding = written.next_multiple_of(ALIGNMENT) - written;
        out.write_all(&[0; ALIGNMENT][..padding])?;
        written += padding;
        for step in pieces.iter().flat_map(|piece| piece.chunks(STEP)) {
            out.write_all(step)?;
            written += step.len();
            progress(SHARE_OF_WRITING * step.len() as f64 / total);
        }
    }
    out.flush()
}
