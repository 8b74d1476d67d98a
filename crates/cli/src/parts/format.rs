//! The part file, version 1. Later releases must keep reading it; `docs/cluster.md` describes it.

use std::{
    cmp::Reverse,
    collections::BinaryHeap,
    io::{self, BufRead, BufReader, Read, Write},
    str::{FromStr, Split},
};

use antidiag_io::{
    input::{self, Bytes, Source},
    output::{Entry, EntrySink, Flags, Label, Layout, Ranking, RecordFlags},
};
use antidiag_kernel::Score;
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use crate::settings::Shard;

const MAGIC: &str = "antidiag-part ";
const VERSION: &str = "1";
const CUT: &str = "the part is cut short or damaged; run its shard again";

#[derive(Serialize, Deserialize)]
pub(crate) struct Header {
    pub(crate) shard: Shard,
    /// A hash of the settings.
    pub(crate) settings: String,
    pub(crate) layout: Layout,
}

pub(crate) struct PartWriter<W> {
    out: W,
    checksum: Box<Xxh3Default>,
    line: Vec<u8>,
}

impl<W: Write> PartWriter<W> {
    pub(crate) fn new(out: W, header: &Header) -> Result<Self> {
        let mut part = Self::headless(out);
        part.write(format!("{MAGIC}{VERSION}\n{}\n", serde_json::to_string(header)?).as_bytes())?;
        Ok(part)
    }

    pub(super) fn headless(out: W) -> Self {
        Self {
            out,
            checksum: Box::default(),
            line: Vec::new(),
        }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.checksum.update(bytes);
        self.out.write_all(bytes)
    }

    /// `inputs` is one line that tells this run's inputs from any others.
    pub(crate) fn finish(mut self, inputs: String) -> Result<W> {
        self.write(format!("end {inputs}\n").as_bytes())?;
        writeln!(self.out, "{:016x}", self.checksum.digest())?;
        Ok(self.out)
    }
}

impl<W: Write> EntrySink for PartWriter<W> {
    fn push(&mut self, entry: Entry) -> antidiag_io::Result<()> {
        let mut line = std::mem::take(&mut self.line);
        line.clear();
        write_entry_line(entry, &mut line)?;
        line.extend_from_slice(entry.text);
        self.write(&line)?;
        self.line = line;
        Ok(())
    }
}

fn write_entry_line(entry: Entry, out: &mut Vec<u8>) -> io::Result<()> {
    let label = entry.label;
    let [outer, inner] = label.key;
    let score = label.score.hundredths();
    let flags = label.flags.0;
    let length = entry.text.len();
    write!(out, "{outer} {inner} {score} {flags} {length}")?;
    if let Some(ranking) = label.ranking {
        let query = ranking.query_range();
        let field = ranking.rank_field();
        for number in [
            query.start,
            query.end,
            field.start,
            field.end,
            ranking.flags().0.into(),
        ] {
            out.push(b' ');
            out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
        }
    }
    writeln!(out)
}

/// The label, and the length of the text. Fields after those that this release knows are ignored.
fn parse_entry_line(line: &str) -> Option<(Label, usize)> {
    let fields = &mut line.split(' ');
    let key = [next_number(fields)?, next_number(fields)?];
    let score = Score::from_hundredths(next_number(fields)?);
    let flags = Flags(next_number(fields)?);
    let length = next_number(fields)?;
    let has_ranking = fields.clone().next().is_some();
    let ranking = if has_ranking {
        Some(parse_ranking(fields, length)?)
    } else {
        None
    };
    Some((
        Label {
            key,
            score,
            flags,
            ranking,
        },
        length,
    ))
}

fn parse_ranking(fields: &mut Split<char>, text_length: usize) -> Option<Ranking> {
    let query_range = next_number(fields)?..next_number(fields)?;
    let rank_field = next_number(fields)?..next_number(fields)?;
    let flags = RecordFlags(next_number(fields)?);
    if rank_field.end > text_length {
        return None;
    }
    Ranking::new(query_range, rank_field, flags)
}

fn next_number<T: FromStr>(fields: &mut Split<char>) -> Option<T> {
    fields.next()?.parse().ok()
}

pub(super) struct PartReader {
    pub(super) name: String,
    bytes: BufReader<Bytes>,
    checksum: Box<Xxh3Default>,
    line: String,
    text: Vec<u8>,
    present: Option<Label>,
}

impl PartReader {
    pub(super) fn headless(source: &Source) -> Result<Self> {
        let bytes = source
            .open()
            .and_then(input::decompress)
            .with_context(|| source.name.clone())?;
        Ok(Self {
            name: source.name.clone(),
            bytes: BufReader::new(bytes),
            checksum: Box::default(),
            line: String::new(),
            text: Vec::new(),
            present: None,
        })
    }

    pub(super) fn open(source: &Source) -> Result<(Self, Header)> {
        let mut reader = Self::headless(source)?;
        let header = reader.read_header().with_context(|| source.name.clone())?;
        Ok((reader, header))
    }

    fn read_header(&mut self) -> Result<Header> {
        let mut magic = Vec::new();
        self.bytes
            .by_ref()
            .take(MAGIC.len() as u64)
            .read_to_end(&mut magic)?;
        ensure!(
            magic == MAGIC.as_bytes(),
            "this is not a part; parts come from --shard"
        );
        self.checksum.update(&magic);
        let version = self.read_line()?;
        ensure!(
            version == VERSION,
            "the part has format version {version}, and this release reads version {VERSION}; use a newer antidiag"
        );
        let header: Header = serde_json::from_str(self.read_line()?).ok().context(CUT)?;
        ensure!((1..=header.shard.of).contains(&header.shard.number), CUT);
        Ok(header)
    }

    fn read_line(&mut self) -> Result<&str> {
        self.line.clear();
        self.bytes.read_line(&mut self.line).context(CUT)?;
        self.checksum.update(self.line.as_bytes());
        self.line.strip_suffix('\n').context(CUT)
    }

    /// Moves to the next entry, or past the last one to the end, which it checks.
    pub(super) fn advance(&mut self) -> Result<()> {
        self.present = self.read_entry().with_context(|| self.name.clone())?;
        Ok(())
    }

    fn read_entry(&mut self) -> Result<Option<Label>> {
        let line = self.read_line()?;
        if line.starts_with("end ") {
            self.check_end()?;
            return Ok(None);
        }
        let (label, length) = parse_entry_line(line).context(CUT)?;
        self.text.clear();
        let mut text = self.bytes.by_ref().take(length as u64);
        ensure!(text.read_to_end(&mut self.text)? == length, CUT);
        self.checksum.update(&self.text);
        Ok(Some(label))
    }

    /// Only the checksum may be left.
    fn check_end(&mut self) -> Result<()> {
        let expected = format!("{:016x}\n", self.checksum.digest());
        let mut rest = Vec::new();
        // One more byte shows whether anything follows.
        let most = expected.len() as u64 + 1;
        self.bytes.by_ref().take(most).read_to_end(&mut rest)?;
        ensure!(rest == expected.as_bytes(), CUT);
        Ok(())
    }

    pub(super) fn entry(&self) -> Option<Entry<'_>> {
        self.present.map(|label| Entry {
            label,
            text: &self.text,
        })
    }

    /// Reads to the end, and gives the line that describes the inputs.
    pub(super) fn verify(mut self) -> Result<String> {
        self.advance()?;
        while self.present.is_some() {
            self.advance()?;
        }
        Ok(self.line)
    }
}

/// Gives the sink all the readers' entries, in order.
pub(super) fn interleave(mut readers: Vec<PartReader>, sink: &mut dyn EntrySink) -> Result<()> {
    let mut next = BinaryHeap::new();
    for (index, reader) in readers.iter_mut().enumerate() {
        reader.advance()?;
        next.extend(
            reader
                .entry()
                .map(|entry| Reverse((entry.label.key, index))),
        );
    }
    while let Some(Reverse((_, index))) = next.pop() {
        let reader = &mut readers[index];
        if let Some(entry) = reader.entry() {
            sink.push(entry)?;
        }
        reader.advance()?;
        next.extend(
            reader
                .entry()
                .map(|entry| Reverse((entry.label.key, index))),
        );
    }
    Ok(())
}
