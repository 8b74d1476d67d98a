//! The records of one input, which may be several files, checked and in canonical letters.

use std::{
    collections::{HashMap, VecDeque},
    path::Path,
};

use antidiag_kernel::{Alphabet, IndexFile};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::{
    canonical::{Letters, normalize},
    decompress::{decompress, decompress_ahead},
    guess::{HEAD_LETTERS, HEAD_RECORDS, Head, is_plainly_dna},
    letters::Cleaner,
    lines::Literal,
    parser::{Parser, Reading},
    records::{Record, Records},
    saved::Saved,
    sniff,
    source::{Meter, Source},
};
use crate::{Error, Result, error::refuse, notes::is_degenerate};

/// Names are compared among this many records, which costs next to nothing.
const NAMES_COMPARED: u64 = 500;

pub struct Reader {
    /// What messages call the whole input.
    pub name: String,
    pub head: Head,
    /// Of patterns: the name of the first that has an ambiguity code.
    pub degenerate: Option<String>,
    /// The bases so far that were below the least quality. `None` unless there is one, and a record had qualities.
    pub masked: Option<u64>,
    reading: Reading,
    parser: Box<dyn Parser>,
    unopened: VecDeque<LaterFile>,
    /// The `@RG` lines of all its files, if tags are kept.
    pub read_groups: Vec<String>,
    /// Those so far. The last is being parsed.
    files: Vec<OpenedFile>,
    ahead: VecDeque<Waiting>,
    /// The records taken, and their size in the input.
    pub taken: u64,
    taken_bytes: u64,
    size: Option<u64>,
    meters: Meters,
    fingerprint: Option<Box<Xxh3Default>>,
    /// For the first names, a hash of the description that came with each.
    names: HashMap<u64, u64>,
    notes: Vec<String>,
}

/// The sizes of all that has been read from an input's files.
#[derive(Default)]
struct Meters {
    stored: Meter,
    decompressed: Meter,
}

/// One of an input's files.
struct OpenedFile {
    name: String,
    records_before: u64,
}

/// A file whose turn has not come. A pipe whose header was needed stays open.
struct LaterFile {
    source: Source,
    parser: Option<Box<dyn Parser>>,
}

/// A record that has been parsed but not taken.
struct Waiting {
    record: Records,
    /// Its size in the input.
    size: usize,
}

fn open_file(source: &Source, reading: Reading, meters: &Meters) -> Result<Box<dyn Parser>> {
    let stem = Path::new(&source.name)
        .file_prefix()
        .unwrap_or_default()
        .to_string_lossy();
    let open = || -> Result<Box<dyn Parser>> {
        if let Some(file) = source.saved_index()? {
            return Ok(Box::new(Saved { file, next: 0 }));
        }
        let stored = meters.stored.on(source.open()?);
        // A pipe may have to be taken over where its reader stopped.
        let is_ahead = reading.ahead && source.size.is_some();
        let decompressed = if is_ahead {
            decompress_ahead(stored)
        } else {
            decompress(stored)
        };
        sniff::parser(meters.decompressed.on(decompressed?), reading, &stem)
    };
    open().map_err(|error| error.at(&source.name))
}

impl Reader {
    fn new(name: String, parser: Box<dyn Parser>, reading: Reading) -> Self {
        Self {
            name: name.clone(),
            head: Head::default(),
            degenerate: None,
            masked: None,
            reading,
            read_groups: parser.read_groups().into(),
            parser,
            unopened: VecDeque::new(),
            files: vec![OpenedFile {
                name,
                records_before: 0,
            }],
            ahead: VecDeque::new(),
            taken: 0,
            taken_bytes: 0,
            size: None,
            meters: Meters::default(),
            fingerprint: reading.fingerprint.then(Box::default),
            names: HashMap::new(),
            notes: Vec::new(),
        }
    }

    pub(super) fn of_literal(name: &'static str, letters: &[u8], reading: Reading) -> Result<Self> {
        let parser = Box::new(Literal {
            name,
            letters: Some(letters.to_vec()),
            cleaner: (!reading.is_text()).then(Cleaner::default),
        });
        let mut reader = Self::new(format!("the {name}"), parser, reading);
        reader.read_head()?;
        Ok(reader)
    }

    pub(super) fn of_files(sources: &[Source], reading: Reading) -> Result<Self> {
        let first = &sources[0];
        let others = &sources[1..];
        let meters = Meters::default();
        let parser = open_file(first, reading, &meters)?;
        let mut reader = Self {
            size: sources.iter().map(|source| source.size).sum(),
            meters,
            ..Self::new(first.name.clone(), parser, reading)
        };
        for source in others {
            let mut parser = None;
            if reading.tags {
                let opened = open_file(
                    source,
                    Reading {
                        ahead: false,
                        ..reading
                    },
                    &Meters::default(),
                )?;
                reader.read_groups.extend_from_slice(opened.read_groups());
                parser = source.size.is_none().then_some(opened);
            }
            reader.unopened.push_back(LaterFile {
                source: source.clone(),
                parser,
            });
        }
        if !others.is_empty() {
            reader.name = format!("{} and {} more", first.name, others.len());
        }
        reader.read_head()?;
        Ok(reader)
    }

    /// Looks at the first records, without taking them.
    fn read_head(&mut self) -> Result<()> {
        let mut letters = 0;
        if let Some(file) = self.saved() {
            // Its first record may be a chromosome, which need not be copied.
            for record in Records::of_saved(file, self.reading.full_names)
                .iter()
                .take(HEAD_RECORDS)
            {
                if letters < HEAD_LETTERS {
                    self.head.add(record);
                    letters += record.letters.len();
                }
            }
            return Ok(());
        }
        while self.ahead.len() < HEAD_RECORDS && letters < HEAD_LETTERS && self.look_ahead()? {
            let record = self.ahead[self.ahead.len() - 1].record.get(0);
            self.head.add(record);
            letters += record.letters.len();
        }
        Ok(())
    }

    #[inline]
    fn parse(&mut self, records: &mut Records) -> Result<Option<usize>> {
        let number = records.first + records.len() as u64;
        records.full_names = self.reading.full_names;
        loop {
            let file = &self.files[self.files.len() - 1];
            let size = self.parser.read(records).map_err(|error| match error {
                Error::Io(_) => {
                    let whole = number - file.records_before;
                    error.at(format!("{}: after {whole} whole records", file.name))
                }
                _ => error.at(&file.name),
            })?;
            if let (Some(_), Some(min_quality)) = (size, self.reading.min_quality)
                && let Some(masked) = records.mask_last(min_quality)
            {
                *self.masked.get_or_insert(0) += masked as u64;
            }
            let Some(next) = self.unopened.pop_front_if(|_| size.is_none()) else {
                return Ok(size);
            };
            self.notes = self.notes_so_far(number);
            self.parser = match next.parser {
                Some(parser) => parser,
                None => open_file(&next.source, self.reading, &self.meters)?,
            };
            self.files.push(OpenedFile {
                name: next.source.name,
                records_before: number,
            });
        }
    }

    fn look_ahead(&mut self) -> Result<bool> {
        let mut record = Records::default();
        record.first = self.taken + self.ahead.len() as u64;
        let Some(size) = self.parse(&mut record)? else {
            return Ok(false);
        };
        self.ahead.push_back(Waiting { record, size });
        Ok(true)
    }

    pub fn is_at_end(&mut self) -> Result<bool> {
        Ok(self.ahead.is_empty() && !self.look_ahead()?)
    }

    /// The name of the record that is to be taken next.
    pub fn next_name(&mut self) -> Result<Option<&str>> {
        self.is_at_end()?;
        Ok(self.ahead.front().map(|waiting| waiting.record.get(0).name))
    }

    /// Whether just one record is left.
    pub fn has_only_one(&mut self) -> Result<bool> {
        Ok(!self.is_at_end()? && self.ahead.len() == 1 && !self.look_ahead()?)
    }

    /// Moves the next record to the end of `records`. False at the end of the input.
    #[inline]
    pub fn take_into(&mut self, records: &mut Records) -> Result<bool> {
        records.first = self.taken - records.len() as u64;
        let size = match self.ahead.pop_front() {
            Some(Waiting { record, size }) => {
                records.append(record);
                size
            }
            None => match self.parse(records)? {
                Some(size) => size,
                None => return Ok(false),
            },
        };
        self.taken += 1;
        self.taken_bytes += size as u64;
        Ok(true)
    }

    /// The next records, until they are `enough`; none at the end of the input.
    pub fn take(&mut self, enough: impl Fn(&Records) -> bool) -> Result<Records> {
        let mut records = Records::default();
        while self.take_into(&mut records)? && !enough(&records) {}
        Ok(records)
    }

    /// The saved index that is the whole input, as long as no record has been read from it.
    pub fn saved(&mut self) -> Option<IndexFile> {
        let is_alone = self.unopened.is_empty() && self.files.len() == 1;
        let saved = self
            .parser
            .saved()
            .filter(|saved| is_alone && saved.next == 0)?;
        Some(saved.file.clone())
    }

    /// All its records, without a copy, if they are of this alphabet.
    pub fn take_saved(&mut self, alphabet: Alphabet) -> Option<Records> {
        let file = self.saved().filter(|file| file.alphabet() == alphabet)?;
        self.parser.saved()?.next = file.len();
        self.taken = file.len() as u64;
        Some(Records::of_saved(file, self.reading.full_names))
    }

    /// The name of the first record that the present file says is circular.
    pub fn first_circle(&self) -> Option<&str> {
        self.parser.first_circle()
    }

    /// The name of each file that has been opened, and the number of its first record.
    pub fn files(&self) -> impl Iterator<Item = (&str, u64)> {
        self.files
            .iter()
            .map(|file| (&*file.name, file.records_before))
    }

    /// A record's file, its number there and its name.
    pub fn place(&self, records: &Records, index: usize) -> String {
        let record = records.get(index);
        let begun = self
            .files
            .partition_point(|file| file.records_before <= record.number);
        let file = &self.files[begun - 1];
        let number = record.number - file.records_before + 1;
        format!("{}: record {number} ('{}')", file.name, record.name)
    }

    /// Checks records that were taken from this reader, and puts them in canonical letters.
    pub fn settle(&mut self, records: &mut Records, letters: Letters) -> Result<()> {
        let Letters { alphabet, guessed } = letters;
        if alphabet == Alphabet::Text || !alphabet.is_canonical(&records.letters) {
            for index in 0..records.len() {
                normalize(records.letters_mut(index), letters)
                    .map_err(|error| error.at(self.place(records, index)))?;
            }
        }
        if guessed
            && alphabet == Alphabet::Protein
            && let Some(index) = records
                .iter()
                .position(|record| is_plainly_dna(record.letters))
        {
            let place = self.place(records, index);
            refuse!(
                "{place}: this looks like DNA among proteins; if it is protein, add --alphabet protein"
            );
        }
        self.compare_names(records);
        if self.reading.patterns && self.degenerate.is_none() {
            self.degenerate = records
                .iter()
                .find(|record| is_degenerate(record.letters))
                .map(|record| record.name.into());
        }
        if let Some(hash) = &mut self.fingerprint {
            for record in records.iter() {
                add_to_fingerprint(hash, record);
            }
        }
        Ok(())
    }

    /// Notes the first name that is told from an earlier one only by its description.
    fn compare_names(&mut self, records: &Records) {
        let unseen = records
            .iter()
            .take_while(|record| record.number < NAMES_COMPARED && !self.reading.full_names);
        for record in unseen.filter(|record| !record.description.is_empty()) {
            let [name, description] =
                [record.name, record.description].map(|text| xxh3_64(text.as_bytes()));
            let first_description = *self.names.entry(name).or_insert(description);
            let is_noted = || self.notes.iter().any(|note| note.ends_with("full"));
            if first_description != description && !is_noted() {
                let input = &self.name;
                let name = record.name;
                self.notes.push(format!(
                    "{input}: several records are named '{name}'; to name them by their whole headers, add --names full"
                ));
            }
        }
    }

    /// A hash of the records settled so far, which does not depend on how the file is compressed or laid out.
    pub fn fingerprint(&self) -> String {
        self.fingerprint
            .as_ref()
            .map_or_else(String::new, |hash| format!("{:032x}", hash.digest128()))
    }

    /// About what part of the input has been taken, if its size is known.
    pub fn fraction_taken(&self) -> Option<f64> {
        let size = self.size?.max(1) as f64;
        let stored = self.meters.stored.count().max(1) as f64;
        let decompressed = self.meters.decompressed.count().max(1) as f64;
        Some((self.taken_bytes as f64 * stored / decompressed / size).min(1.0))
    }

    /// What the user should know of how the input was read.
    pub fn notes(&self) -> Vec<String> {
        self.notes_so_far(self.taken + self.ahead.len() as u64)
    }

    fn notes_so_far(&self, records_parsed: u64) -> Vec<String> {
        let file = &self.files[self.files.len() - 1];
        let mut remarks = self.parser.remarks();
        if records_parsed == file.records_before {
            remarks.push("it holds no sequence".into());
        }
        let mut notes = self.notes.clone();
        notes.extend(
            remarks
                .iter()
                .map(|remark| format!("{}: {remark}", file.name)),
        );
        notes
    }
}

fn add_to_fingerprint(hash: &mut Xxh3Default, record: Record) {
    let fields = [
        record.name.as_bytes(),
        record.description.as_bytes(),
        record.letters,
        record.quality,
    ];
    for field in fields {
        hash.update(&(field.len() as u64).to_le_bytes());
        hash.update(field);
    }
    if let Some(carried) = record.carried {
        hash.update(carried.tags.as_bytes());
        hash.update(&[carried.failed_checks.into()]);
    }
}
