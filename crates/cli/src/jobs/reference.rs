//! The targets that are held in memory: a block of them, a whole reference, or a saved index.

use antidiag_io::{
    comparison::Command,
    input::{Reader, Records},
};
use antidiag_kernel::{Alphabet, Effort, IndexFile};
use anyhow::{Context, Result, ensure};

use super::stream::take_block;
use crate::settings::Settings;

/// Indexing so many bases takes long enough to be worth a note.
const LARGE_REFERENCE: usize = 200_000_000;

/// `warnings` gets what the user should know before the run.
pub(super) fn first_block(
    settings: &Settings,
    reader: &mut Reader,
    alphabet: Alphabet,
    warnings: &mut Vec<String>,
) -> Result<Records> {
    let comparison = &settings.comparison;
    let name = reader.name.clone();
    if let Some(file) = reader.saved() {
        let running = &settings.running;
        // The seeded commands say for themselves what does not fit.
        let is_exact = comparison.seeded.is_none();
        if is_exact && running.bounds_index && file.size() > running.max_memory / 2 {
            warnings.push(format!(
                "{name} does not fit --max-memory, so only its sequences are used"
            ));
        } else if let Some(records) = reader.take_saved(alphabet) {
            // Seeds of `search` come from its queries, so only its exact runs read the index.
            let is_seeded_search = matches!(comparison.command, Command::Search(Effort::Times(_)));
            if is_exact && (!is_seeded_search || settings.audit.is_some()) {
                file.check().context(name)?;
            }
            return Ok(records);
        }
    }
    if !comparison.command.is_mapping() {
        return take_block(reader, settings);
    }
    if comparison.seeded.is_none() {
        let reference = reader.take(|_| false)?;
        warnings.extend((reference.letter_count() > LARGE_REFERENCE).then(|| {
            format!("{name} is large, and plain `map` may scan all of it for a read, which can take days; `antidiag index` and `map -x` are made for this")
        }));
        return Ok(reference);
    }
    let reference = take_reference(reader)?;
    warnings.extend((reference.letter_count() > LARGE_REFERENCE).then(|| {
        format!("{name} is indexed first, which takes a while; `antidiag index` saves that work for later runs")
    }));
    Ok(reference)
}

/// All the records, unless they are more than an index holds.
pub(crate) fn take_reference(reader: &mut Reader) -> Result<Records> {
    let most = IndexFile::MAX_BASES;
    let is_limited = !reader.head.is_protein();
    let fits = |records: &Records| !is_limited || records.letter_count() <= most;
    let records = reader.take(|records| !fits(records))?;
    ensure!(
        fits(&records),
        "{}: it has more than {most} bases, which is the most that an index holds",
        reader.name
    );
    Ok(records)
}
