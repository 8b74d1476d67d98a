//! What a report must know of all the targets before its first row.

use std::collections::{HashMap, hash_map::Entry};

use xxhash_rust::xxh3::xxh3_64;

use crate::{Result, error::refuse, input::Records, significance::Database};

#[derive(Default)]
pub struct Survey {
    pub database: Database,
    /// The name and length of each distinct target, if they are collected.
    pub(super) dictionary: Vec<(String, usize)>,
    hashes: HashMap<String, u64>,
}

impl Survey {
    pub fn add(&mut self, records: &Records, with_dictionary: bool, file: &str) -> Result<()> {
        self.database.sequences += records.len() as u64;
        self.database.letters += records.letter_count() as u64;
        for record in records.iter().filter(|_| with_dictionary) {
            let hash = xxh3_64(record.letters);
            match self.hashes.entry(record.name.into()) {
                Entry::Occupied(earlier) if *earlier.get() != hash => refuse!(
                    "{file}: record {} is a second, different sequence named '{}', and SAM tells targets by name",
                    record.number + 1,
                    record.name
                ),
                Entry::Occupied(_) => {}
                Entry::Vacant(place) => {
                    place.insert(hash);
                    self.dictionary.push((record.name.into(), record.letters.len()));
                }
            }
        }
        Ok(())
    }
}
