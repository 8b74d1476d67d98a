//! What a report must know of all the targets before its first row.

use std::collections::HashMap;

use xxhash_rust::xxh3::xxh3_64;

use super::sam;
use crate::{
    Result,
    error::refuse,
    input::{Record, Records},
    significance::Database,
};

/// Which of the targets a report lists before its rows.
#[derive(Clone, Copy, PartialEq)]
pub enum Dictionary {
    None,
    /// Each name once, so two different sequences cannot share one.
    ByName,
    Every,
}

#[derive(Default)]
pub struct Survey {
    pub database: Database,
    /// The name and length of each target, if they are collected.
    pub(super) dictionary: Vec<(String, usize)>,
    /// By name, of the records that may be gone when the next come.
    hashes: HashMap<String, u64>,
}

impl Survey {
    /// Of all the targets at once.
    pub fn of<'r>(
        records: impl Iterator<Item = Record<'r>>,
        dictionary: Dictionary,
        file: &str,
    ) -> Result<Self> {
        let mut survey = Self::default();
        let mut by_name = HashMap::new();
        for record in records {
            let earlier = (dictionary == Dictionary::ByName)
                .then(|| by_name.insert(record.name, record.letters));
            let is_same = earlier.flatten().map(|letters| letters == record.letters);
            survey.count(record, dictionary, is_same, file)?;
        }
        Ok(survey)
    }

    /// Adds some of them.
    pub fn add(&mut self, records: &Records, dictionary: Dictionary, file: &str) -> Result<()> {
        for record in records.iter() {
            let mut is_same = None;
            if dictionary == Dictionary::ByName {
                let hash = xxh3_64(record.letters);
                is_same = self
                    .hashes
                    .insert(record.name.into(), hash)
                    .map(|earlier| earlier == hash);
            }
            self.count(record, dictionary, is_same, file)?;
        }
        Ok(())
    }

    /// For a format that names its targets as SAM does.
    pub fn on_escaped_names(&self) -> Option<String> {
        self.dictionary.iter().find_map(|(name, _)| {
            let mut written = Vec::new();
            sam::target_name(&mut written, name);
            (written != name.as_bytes()).then(|| {
                format!(
                    "SAM and VCF forbid characters in the name '{name}', so it is written as '{}', which samtools and bcftools will not find in the FASTA; rename it there",
                    String::from_utf8_lossy(&written)
                )
            })
        })
    }

    /// If an earlier record has its name, `is_same` says whether that has its letters too.
    fn count(
        &mut self,
        record: Record,
        dictionary: Dictionary,
        is_same: Option<bool>,
        file: &str,
    ) -> Result<()> {
        self.database.sequences += 1;
        self.database.letters += record.letters.len() as u64;
        match is_same {
            Some(false) => refuse!(
                "{file}: record {} is a second, different sequence named '{}', and this format tells targets by name",
                record.number + 1,
                record.name
            ),
            None if dictionary != Dictionary::None => self
                .dictionary
                .push((record.name.into(), record.letters.len())),
            _ => {}
        }
        Ok(())
    }
}
