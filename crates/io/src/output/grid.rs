//! Tables with a cell for each pair: identities, or PHYLIP's square of distances.
//!
//! An entry is one cell, or the name of its row. One file's pairs come as the upper triangle. That waits in a temporary
//! file, and is read back a band of rows at a time, so memory does not grow with the square of the sequences.

use std::io::{BufWriter, Read, Seek, SeekFrom, Write};

use antidiag_kernel::Alignment;
use serde::{Deserialize, Serialize};
use tempfile::SpooledTempFile;

use super::{
    append::{Append, ten_thousandths},
    context::Context,
    entry::{Entry, Flags, Gatherer},
    held::in_temporary_file,
    style::Format,
};
use crate::{Error, Result, input::Record};

/// The most cells that are in memory at one time.
const BAND_CELLS: usize = 1 << 19;
const WHOLE: u16 = 10_000;
/// Older PHYLIP readers take the first so many characters for the name.
const NAME_WIDTH: usize = 10;
const NEWICK_SIGNS: [char; 8] = ['(', ')', '[', ']', ':', ';', ',', '\''];

/// An identity in ten-thousandths, unless a filter has dropped the pair.
type Cell = Option<u16>;

#[derive(Serialize, Deserialize)]
struct Head {
    targets: Vec<String>,
    symmetric: bool,
}

pub(super) fn head(context: &Context, dictionary: &[(String, usize)]) -> String {
    let targets = dictionary.iter().map(|(name, _)| name.clone()).collect();
    serde_json::to_string(&Head {
        targets,
        symmetric: context.comparison.one_input,
    })
    .unwrap_or_default()
}

pub(super) fn cell(context: &Context, alignment: &Alignment, out: &mut Vec<u8>) {
    out.number(ten_thousandths(context.identity(alignment)) as usize)
        .text("\n");
}

pub(super) fn row_name(query: &Record, out: &mut Vec<u8>) {
    out.text(query.name).text("\n");
}

pub(super) struct Grid {
    format: Format,
    head: Head,
    /// The present query's number, name and cells.
    query: Option<u64>,
    name: String,
    cells: Vec<Cell>,
    started: bool,
    /// Whole rows, of which only the cells after the diagonal count.
    upper: BufWriter<SpooledTempFile>,
    rows_stored: u64,
}

fn malformed() -> Error {
    Error::input("a cell of the table is malformed")
}

impl Grid {
    pub(super) fn new(format: Format, head: &str) -> Result<Self> {
        let head: Head = serde_json::from_str(head).map_err(|_| malformed())?;
        let cells = vec![None; head.targets.len()];
        let upper = BufWriter::new(SpooledTempFile::new(BAND_CELLS));
        Ok(Self {
            format,
            head,
            query: None,
            name: String::new(),
            cells,
            started: false,
            upper,
            rows_stored: 0,
        })
    }

    fn start(&mut self, out: &mut dyn Write) -> Result<()> {
        if self.started {
            return Ok(());
        }
        self.started = true;
        let targets = &self.head.targets;
        if self.format == Format::Phylip {
            writeln!(out, "{}", targets.len())?;
        } else {
            let names = String::from_iter(targets.iter().flat_map(|name| ["\t", name]));
            writeln!(out, "{names}")?;
        }
        Ok(())
    }

    fn write_row(&self, name: &str, cells: &[Cell], out: &mut dyn Write) -> Result<()> {
        let mut line = Vec::new();
        let phylip = self.format == Format::Phylip;
        if phylip {
            let name = name.replace(char::is_whitespace, "_");
            line.formatted(format_args!("{name:NAME_WIDTH$}"));
        } else {
            line.text(name);
        }
        let share = |ten_thousandths: u16| f64::from(ten_thousandths) / f64::from(WHOLE);
        for cell in cells {
            match *cell {
                Some(identity) if phylip => line.text(" ").share(share(WHOLE - identity)),
                Some(identity) => line.tab().share(share(identity)),
                None => line.text("\tNA"),
            };
        }
        Ok(out.write_all(line.text("\n"))?)
    }

    fn close_row(&mut self, out: &mut dyn Write) -> Result<()> {
        let Some(query) = self.query.take() else {
            return Ok(());
        };
        if self.head.symmetric {
            self.store_rows_before(query)?;
            self.upper
                .write_all(&encoded(&self.cells))
                .map_err(in_temporary_file)?;
            self.rows_stored += 1;
        } else {
            self.start(out)?;
            self.write_row(&self.name, &self.cells, out)?;
        }
        self.cells.fill(None);
        Ok(())
    }

    /// For rows that had no entry.
    fn store_rows_before(&mut self, row: u64) -> Result<()> {
        while self.rows_stored < row.min(self.cells.len() as u64) {
            self.upper
                .write_all(&encoded(&vec![None; self.cells.len()]))
                .map_err(in_temporary_file)?;
            self.rows_stored += 1;
        }
        Ok(())
    }

    fn read(&mut self, row: usize, columns: std::ops::Range<usize>) -> Result<Vec<Cell>> {
        let file = self.upper.get_mut();
        let mut bytes = vec![0; 2 * columns.len()];
        let start =
            SeekFrom::Start(2 * (row as u64 * self.cells.len() as u64 + columns.start as u64));
        file.seek(start)
            .and_then(|_| file.read_exact(&mut bytes))
            .map_err(in_temporary_file)?;
        Ok(bytes
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| u16::from_le_bytes(bytes).checked_sub(1))
            .collect())
    }

    fn write_square(&mut self, out: &mut dyn Write) -> Result<()> {
        let count = self.cells.len();
        self.store_rows_before(count as u64)?;
        self.upper.flush().map_err(in_temporary_file)?;
        let height = (BAND_CELLS / count.max(1)).max(1);
        for band in (0..count)
            .step_by(height)
            .map(|top| top..count.min(top + height))
        {
            let mut rows = band
                .clone()
                .map(|row| self.read(row, 0..count))
                .collect::<Result<Vec<_>>>()?;
            for earlier in 0..band.end {
                let mirrored = self.read(earlier, band.clone())?;
                for ((row, cells), cell) in band.clone().zip(&mut rows).zip(mirrored) {
                    if row > earlier {
                        cells[earlier] = cell;
                    }
                }
            }
            for (row, mut cells) in band.zip(rows) {
                cells[row] = Some(WHOLE);
                self.write_row(&self.head.targets[row], &cells, out)?;
            }
        }
        Ok(())
    }
}

/// Two bytes a cell: its value plus one, or zero for none.
fn encoded(cells: &[Cell]) -> Vec<u8> {
    cells
        .iter()
        .flat_map(|cell| cell.map_or(0, |identity| identity + 1).to_le_bytes())
        .collect()
}

impl Gatherer for Grid {
    fn add(&mut self, entry: Entry, out: &mut dyn Write) -> Result<()> {
        let [query, target] = entry.label.key;
        if self.query != Some(query) {
            self.close_row(out)?;
            self.query = Some(query);
        }
        let text = str::from_utf8(entry.text)
            .ok()
            .and_then(|text| text.strip_suffix('\n'))
            .ok_or_else(malformed)?;
        if entry.label.flags.has(Flags::NO_HIT) {
            text.clone_into(&mut self.name);
        } else {
            let identity = text
                .parse()
                .ok()
                .filter(|&identity| identity <= WHOLE)
                .ok_or_else(malformed)?;
            *self.cells.get_mut(target as usize).ok_or_else(malformed)? = Some(identity);
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn Write) -> Result<()> {
        self.close_row(out)?;
        self.start(out)?;
        if self.head.symmetric {
            self.write_square(out)
        } else {
            Ok(())
        }
    }

    fn notes(&self) -> Vec<String> {
        let names = || {
            self.head
                .targets
                .iter()
                .filter(|_| self.format == Format::Phylip)
        };
        let long = names().find(|name| name.len() > NAME_WIDTH).map(|name| {
            format!("this is relaxed PHYLIP; PHYLIP's own programs need names of up to {NAME_WIDTH} characters, unlike '{name}'")
        });
        let punctuated = names().find(|name| name.contains(NEWICK_SIGNS)).map(|name| {
            format!("the name '{name}' has one of ( ) [ ] : ; , and ', which break a Newick tree; rename it first")
        });
        long.into_iter().chain(punctuated).collect()
    }
}
