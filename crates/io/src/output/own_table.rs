//! TSV or JSON whose rows are no alignments: some names, and then some figures.

use std::{fmt::Display, io::Write};

use serde_json::json;

use super::style::Format;
use crate::Result;

pub(super) struct OwnTable {
    format: Format,
    columns: &'static [&'static str],
    is_started: bool,
    rows: u64,
}

impl OwnTable {
    pub(super) fn new(format: Format, columns: &'static [&'static str]) -> Self {
        Self {
            format,
            columns,
            is_started: false,
            rows: 0,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rows == 0
    }

    /// Writes the header, unless that has been done.
    pub(super) fn start(&mut self, out: &mut dyn Write) -> Result<()> {
        if !std::mem::replace(&mut self.is_started, true) && self.format == Format::Tsv {
            writeln!(out, "{}", self.columns.join("\t"))?;
        }
        Ok(())
    }

    pub(super) fn row(
        &mut self,
        names: &[&str],
        figures: &[impl Display],
        out: &mut dyn Write,
    ) -> Result<()> {
        self.start(out)?;
        self.rows += 1;
        let figures = figures.iter().map(ToString::to_string);
        if self.format == Format::Tsv {
            return Ok(writeln!(
                out,
                "{}\t{}",
                names.join("\t"),
                Vec::from_iter(figures).join("\t")
            )?);
        }
        let values = names
            .iter()
            .map(|name| json!(name).to_string())
            .chain(figures);
        let fields = self
            .columns
            .iter()
            .zip(values)
            .map(|(key, value)| format!("\"{key}\":{value}"));
        Ok(writeln!(out, "{{{}}}", Vec::from_iter(fields).join(","))?)
    }
}
