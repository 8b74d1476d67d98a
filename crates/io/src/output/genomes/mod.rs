//! What `compare` writes: each contig's blocks, or what they add up to in its genome.

pub(super) mod steps;
pub(super) mod summary;

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{context::Context, entry::Flags, html, mapped::ReadRows, row::Row, style::Format, vcf};
use crate::input::Record;

/// A file of contigs, or one record. Parts store this.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Genome {
    /// That of its first record.
    number: u64,
    name: String,
}

impl Genome {
    pub fn of_record(record: &Record) -> Self {
        Self {
            number: record.number,
            name: record.name.into(),
        }
    }

    pub fn of_file(path: &str, first_record: u64) -> Self {
        Self {
            number: first_record,
            name: name_of_file(path),
        }
    }

    pub fn number(&self) -> u64 {
        self.number
    }

    pub fn name(&self) -> &str {
        &self.name
    }
}

/// Without its folder and its extensions. Other dots stay, as in `GCF_000013425.1.fna.gz`.
pub(super) fn name_of_file(path: &str) -> String {
    const COMPRESSED: [&str; 5] = [".gz", ".bgz", ".bz2", ".xz", ".zst"];
    let plain = COMPRESSED.iter().find_map(|end| path.strip_suffix(end));
    let stem = Path::new(plain.unwrap_or(path))
        .file_stem()
        .unwrap_or_default();
    stem.to_string_lossy().replace(char::is_control, " ")
}

impl Context {
    /// Adds the text of one contig.
    pub fn write_contig(&self, genome: &Genome, contig: &ReadRows, out: &mut Vec<u8>) -> Flags {
        let parts = contig.parts();
        let mut blocks = Vec::from_iter(contig.rows.iter().map(|row| Row { parts, ..*row }));
        blocks.sort_by_key(|row| row.alignment.map(|it| it.query_range().start));
        let aligned = Vec::from_iter(blocks.iter().filter_map(|row| Some((row, row.alignment?))));
        let mut flags = Flags::default();
        match self.style.format {
            _ if self.style.summary => summary::contig(genome, &contig.read, &aligned, out),
            Format::Html => html::contig(genome, &contig.read, &aligned, out),
            Format::Vcf if aligned.is_empty() => vcf::miss(&contig.read, Some(genome), out),
            Format::Vcf => {
                for (row, alignment) in aligned {
                    vcf::row(row, alignment, Some(genome), out);
                }
            }
            _ if aligned.is_empty() => self.write_no_hit(&contig.read, None, contig.proved, out),
            _ => {
                for row in &blocks {
                    flags = flags.with(self.write_row(row, None, out).flags, true);
                }
            }
        }
        flags
    }
}
