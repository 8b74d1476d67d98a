//! The records of one input, which may be several files, checked and in canonical letters.

use std::{
    collections::{HashMap, VecDeque},
    path::Path,
};

use antidiag_kernel::Alphabet;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::{
    decompress::decompress,
    guess::{HEAD_LETTERS, HEAD_RECORDS, Head, is_plainly_dna},
    letters::Cleaner,
    lines::Literal,
    parser::{Parser, Reading},
    records::Records,
    sniff,
    source::{Meter, Source},
};
use crate::{Error, Result, error::refuse};

/// Names are compared among this many records, which costs next to nothing.
const NAMES_COMPARED: u64 = 500;

#[derive(Clone, Copy)]
pub struct Letters {
    pub alphabet: Alphabet,
    pub guessed: bool,
}

#[derive(Clone)]
pub enum Input {
    /// One after the other. There is at least one.
    Files(Vec<Source>),
    Literal {
        name: &'static str,
        letters: Vec<u8>,
    },
}

pub struct Reader {
    /// What messages call the whole input.
    pub name: String,
    pub head: Head,
    /// Of patterns: the name of the first that has an ambiguity code.
    pub degenerate: Option<String>,
    reading: Reading,
    parser: Box<dyn Parser>,
    unopened: VecDeque<Source>,
    /// The name of each file so far, with the number of the records before it.
    files: Vec<(String, u64)>,
    /// Records that have been parsed but not taken, each with its size in the input.
    ahead: VecDeque<(Records, usize)>,
    /// The records taken, and their size in the input.
    pub taken: u64,
    taken_bytes: u64,
    size: Option<u64>,
    /// The bytes as they are stored, and decompressed.
    meters: [Meter; 2],
    fingerprint: Option<Box<Xxh3Default>>,
    /// For the first names, a hash of the description that came with each.
    names: HashMap<u64, u64>,
    notes: Vec<String>,
}

impl Input {
    /// The same, in a form that can be opened more than once.
    pub fn rereadable(self) -> Result<Self> {
        match self {
            Self::Files(sources) => sources
                .into_iter()
                .map(Source::rereadable)
                .collect::<Result<_>>()
                .map(Self::Files),
            literal => Ok(literal),
        }
    }

    /// The same, but what is read from a pipe is kept, so that [`Self::rereadable`] still gives all of it.
    pub fn recorded(self) -> Self {
        if let Self::Files(sources) = self {
            Self::Files(sources.into_iter().map(Source::recorded).collect())
        } else {
            self
        }
    }

    pub fn stop_recording(&self) {
        if let Self::Files(sources) = self {
            sources.iter().for_each(Source::stop_recording);
        }
    }

    pub fn open(&self, reading: Reading) -> Result<Reader> {
        let meters = [Meter::default(), Meter::default()];
        let (name, size, parser, unopened): (_, _, Box<dyn Parser>, _) = match self {
            Self::Literal { name, letters } => {
                let cleaner = (!reading.is_text()).then(Cleaner::default);
                (
                    format!("the {name}"),
                    None,
                    Box::new(Literal {
                        name,
                        letters: Some(letters.clone()),
                        cleaner,
                    }),
                    &[][..],
                )
            }
            Self::Files(sources) => {
                let size = sources.iter().map(|source| source.size).sum();
                (
                    sources[0].name.clone(),
                    size,
                    open_file(&sources[0], reading, &meters)?,
                    &sources[1..],
                )
            }
        };
        let mut reader = Reader {
            name: if unopened.is_empty() {
                name.clone()
            } else {
                format!("{name} and {} more", unopened.len())
            },
            head: Head::default(),
            degenerate: None,
            reading,
            parser,
            unopened: unopened.iter().cloned().collect(),
            files: vec![(name, 0)],
            ahead: VecDeque::new(),
            taken: 0,
            taken_bytes: 0,
            size,
            meters,
            fingerprint: reading.fingerprint.then(Box::default),
            names: HashMap::new(),
            notes: Vec::new(),
        };
        let mut letters = 0;
        while reader.ahead.len() < HEAD_RECORDS && letters < HEAD_LETTERS && reader.look_ahead()? {
            let record = reader.ahead[reader.ahead.len() - 1].0.get(0);
            reader.head.add(record);
            letters += record.letters.len();
        }
        Ok(reader)
    }
}

fn open_file(
    source: &Source,
    reading: Reading,
    [stored, plain]: &[Meter; 2],
) -> Result<Box<dyn Parser>> {
    let stem = Path::new(&source.name)
        .file_prefix()
        .unwrap_or_default()
        .to_string_lossy();
    let open = || {
        sniff::parser(
            plain.on(decompress(stored.on(source.open()?))?),
            reading,
            &stem,
        )
    };
    open().map_err(|error| error.at(&source.name))
}

impl Reader {
    #[inline]
    fn parse(&mut self, records: &mut Records) -> Result<Option<usize>> {
        let number = records.first + records.len() as u64;
        records.full_names = self.reading.full_names;
        loop {
            let (file, before) = &self.files[self.files.len() - 1];
            let size = self.parser.read(records).map_err(|error| match error {
                Error::Io(_) => {
                    error.at(format!("{file}: after {} whole records", number - before))
                }
                _ => error.at(file),
            })?;
            let Some(next) = self.unopened.pop_front_if(|_| size.is_none()) else {
                return Ok(size);
            };
            self.notes = self.notes_so_far(number);
            self.parser = open_file(&next, self.reading, &self.meters)?;
            self.files.push((next.name, number));
        }
    }

    fn look_ahead(&mut self) -> Result<bool> {
        let mut one = Records::default();
        one.first = self.taken + self.ahead.len() as u64;
        let size = self.parse(&mut one)?;
        self.ahead.extend(size.map(|size| (one, size)));
        Ok(size.is_some())
    }

    pub fn is_at_end(&mut self) -> Result<bool> {
        Ok(self.ahead.is_empty() && !self.look_ahead()?)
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
            Some((one, size)) => {
                records.append(one);
                size
            }
            None => match self.parse(records)? {
                Some(size) => size,
                None => return Ok(false),
            },
        };
        self.taken = self.taken + 1;
        self.taken_bytes = self.taken_bytes + size as u64;
        Ok(true)
    }

    /// The next records, until they are `enough`; none at the end of the input.
    pub fn take(&mut self, enough: impl Fn(&Records) -> bool) -> Result<Records> {
        let mut records = Records::default();
        while self.take_into(&mut records)? && !enough(&records) {}
        Ok(records)
    }

    /// A record's file, its number there and its name.
    pub fn place(&self, records: &Records, index: usize) -> String {
        let record = records.get(index);
        let (file, before) = &self.files[self
            .files
            .partition_point(|(_, before)| *before <= record.number)
            - 1];
        format!(
            "{file}: record {} ('{}')",
            record.number - before + 1,
            record.name
        )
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
                for field in [
                    record.name.as_bytes(),
                    record.description.as_bytes(),
                    record.letters,
                    record.quality,
                ] {
                    hash.update(&(field.len() as u64).to_le_bytes());
                    hash.update(field);
                }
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
            if *self.names.entry(name).or_insert(description) != description
                && !self.notes.iter().any(|note| note.ends_with("full"))
            {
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
        let [stored, plain] = self
            .meters
            .each_ref()
            .map(|meter| meter.count().max(1) as f64);
        self.size
            .map(|size| (self.taken_bytes as f64 * stored / plain / size.max(1) as f64).min(1.0))
    }

    /// What the user should know of how the input was read.
    pub fn notes(&self) -> Vec<String> {
        self.notes_so_far(self.taken + self.ahead.len() as u64)
    }

    fn notes_so_far(&self, records_parsed: u64) -> Vec<String> {
        let (file, before) = &self.files[self.files.len() - 1];
        let remarks = self
            .parser
            .remarks()
            .into_iter()
            .chain((records_parsed == *before).then(|| "it holds no sequence".into()));
        self.notes
            .iter()
            .cloned()
            .chain(remarks.map(|remark| format!("{file}: {remark}")))
            .collect()
    }
}

/// In anything longer than a primer, an N is a base that could not be read.
fn is_degenerate(letters: &[u8]) -> bool {
    const LONGEST_PRIMER: usize = 60;
    letters.iter().any(|letter| {
        !b"ACGT".contains(letter) && (*letter != b'N' || letters.len() <= LONGEST_PRIMER)
    })
}

/// Puts one sequence in canonical letters.
pub fn normalize(sequence: &mut [u8], Letters { alphabet, guessed }: Letters) -> Result<()> {
    let mut replace = |unclear: &[u8], unknown: u8| {
        sequence.iter_mut().for_each(|letter| {
            *letter = if unclear.contains(letter) {
                unknown
            } else {
                *letter
            }
        });
    };
    match alphabet {
        Alphabet::Dna => replace(b"?Ii", b'N'),
        Alphabet::Protein => replace(b"?", b'X'),
        _ => {}
    }
    match alphabet.normalize(sequence) {
        Ok(()) => Ok(()),
        Err(error) if alphabet == Alphabet::Text => {
            refuse!(
                "byte {} is not UTF-8; save the file as UTF-8",
                error.position + 1
            )
        }
        Err(error) if guessed => {
            refuse!(
                "{error}, though the input starts as {alphabet}; if it is protein, add --alphabet protein"
            )
        }
        Err(error) => {
            refuse!("{error}; the alphabet follows from --alphabet, --ambiguous or the scoring")
        }
    }
}
