//! One sequence a line, named by its line number; and a sequence that was typed as an argument.

use std::io::BufReader;

use antidiag_kernel::MAX_LENGTH;

use super::{
    letters::Cleaner,
    parser::{Parser, read_line, too_long},
    records::Records,
    source::Bytes,
};
use crate::Result;

pub(super) struct Lines {
    pub(super) text: BufReader<Bytes>,
    /// Lines read so far.
    pub(super) line: u64,
    /// `None` if lines are text, which is taken as it is, empty lines too.
    pub(super) cleaner: Option<Cleaner>,
}

impl Parser for Lines {
    fn read(&mut self, records: &mut Records) -> Result<Option<usize>> {
        let start = records.letters.len();
        loop {
            self.line += 1;
            let place = format_args!("line {}", self.line);
            let size = read_line(&mut self.text, &mut records.letters, MAX_LENGTH)?
                .ok_or_else(|| too_long().at(place))?;
            if size == 0 {
                return Ok(None);
            }
            if let Some(cleaner) = &mut self.cleaner {
                cleaner
                    .add(&records.letters.split_off(start), &mut records.letters)
                    .map_err(|error| error.at(place))?;
            }
            if self.cleaner.is_none() || records.letters.len() > start {
                records.close_named(itoa::Buffer::new().format(self.line), "");
                return Ok(Some(size));
            }
        }
    }

    fn remarks(&self) -> Vec<String> {
        self.cleaner.iter().flat_map(Cleaner::remarks).collect()
    }
}

pub(super) struct Literal {
    pub(super) name: &'static str,
    pub(super) letters: Option<Vec<u8>>,
    /// `None` for text.
    pub(super) cleaner: Option<Cleaner>,
}

impl Parser for Literal {
    fn read(&mut self, records: &mut Records) -> Result<Option<usize>> {
        let Some(letters) = self.letters.take() else {
            return Ok(None);
        };
        match &mut self.cleaner {
            None => records.letters.extend(&letters),
            Some(cleaner) => {
                for (number, line) in (1..).zip(letters.split(|&byte| byte == b'\n')) {
                    cleaner
                        .add(line, &mut records.letters)
                        .map_err(|error| error.at(format!("line {number}")))?;
                }
            }
        }
        records.close_named(self.name, "");
        Ok(Some(letters.len()))
    }

    fn remarks(&self) -> Vec<String> {
        self.cleaner.iter().flat_map(Cleaner::remarks).collect()
    }
}
