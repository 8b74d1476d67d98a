//! What a report must know of all the targets before its first row.

use std::collections::{HashMap, hash_map::Entry};

use xxhash_rust::xxh3::xxh3_64;

use crate::{Result, error::refuse, input::Records, significance::Database};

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
    hashes: HashMap<String, u64>,
}

impl Survey {
    pub fn add(&mut self, records: &Records, dictionary: Dictionary, file: &str) -> Result<()> {
        self.database.sequences += records.len() as u64;
        self.database.letters += records.letter_count() as u64;
        let listed = records.iter().filter(|_| dictionary == Dictionary::Every);
        self.dictionary
            .extend(listed.map(|record| (record.name.into(), record.letters.len())));
        for record in records.iter().filter(|_| dictionary == Dictionary::ByName) {
            let hash = xxh3_64(record.letters);
            match self.hashes.entry(record.name.into()) {
                Entry::Occupied(earlier) if *earlier.get() != hash => refuse!(
                    "{file}: record {} is a second, different sequence named '{}', and this format tells targets by name",
                    record.number + 1,
                    record.name
                ),
                Entry::Occupied(_) => {}
                Entry::Vacant(place) => {
                    place.insert(hash);
                    self.dictionary
                        .push((record.name.into(), record.letters.len()));
                }
            }
        }
        Ok(())
    }
}
