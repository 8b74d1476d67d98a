//! How a report is to look.

use std::{fmt, path::Path, str::FromStr};

use serde::{Deserialize, Serialize};

use super::{columns::Column, row::ReadGroup, sites::Digest};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    #[default]
    Tsv,
    Pair,
    Fasta,
    Paf,
    Sam,
    Blast6,
    Json,
    Html,
    Vcf,
    Matrix,
    Phylip,
    /// Only a name to ask for: a [`Style`] has it as SAM that is packed.
    Bam,
}

impl Format {
    pub const NAMES: [(&str, Self); 12] = [
        ("tsv", Self::Tsv),
        ("pair", Self::Pair),
        ("fasta", Self::Fasta),
        ("paf", Self::Paf),
        ("sam", Self::Sam),
        ("blast6", Self::Blast6),
        ("json", Self::Json),
        ("html", Self::Html),
        ("vcf", Self::Vcf),
        ("matrix", Self::Matrix),
        ("phylip", Self::Phylip),
        ("bam", Self::Bam),
    ];

    /// Whether it is a table with a cell for each pair.
    pub fn is_grid(self) -> bool {
        matches!(self, Self::Matrix | Self::Phylip)
    }

    /// A file's extension in lower case, under any `.gz`.
    pub fn extension_of(path: &Path) -> Option<String> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        Some(
            name.strip_suffix(".gz")
                .unwrap_or(&name)
                .rsplit_once('.')?
                .1
                .into(),
        )
    }

    /// The format that a file's extension names.
    pub fn of_file(path: &Path) -> Option<Self> {
        match &*Self::extension_of(path)? {
            "fa" | "fna" | "faa" | "afa" => Some(Self::Fasta),
            "m8" | "b6" => Some(Self::Blast6),
            "jsonl" | "ndjson" => Some(Self::Json),
            "phy" | "dist" => Some(Self::Phylip),
            "htm" => Some(Self::Html),
            extension => extension.parse().ok(),
        }
    }
}

impl FromStr for Format {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::NAMES
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name));
        found
            .map(|(_, format)| *format)
            .ok_or_else(|| format!("'{name}' is not a format"))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].0)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum CigarStyle {
    /// `=` and `X`.
    #[default]
    Eqx,
    /// `M` for both.
    M,
}

#[derive(Clone, Debug, Default)]
pub struct Style {
    pub format: Format,
    /// Whether SAM is written as BAM.
    pub as_bam: bool,
    pub cigar: CigarStyle,
    /// For TSV and JSON; `None` for the usual ones.
    pub columns: Option<Vec<Column>>,
    pub read_group: Option<ReadGroup>,
    /// The `@RG` lines of the reads' own files. A given group replaces them.
    pub carried_groups: Vec<String>,
    /// Whether a read's description becomes tags.
    pub comments: bool,
    /// Whether minimap2's `cs` tag is added.
    pub cs: bool,
    /// For `compare`: whether a row is a genome, and not a block.
    pub summary: bool,
    /// For `find`: what is written in place of the sites.
    pub digest: Option<Digest>,
    pub show_matrix: bool,
    /// Whether `pair` leaves out long stretches that are all identical or all gap.
    pub fold: bool,
    pub colour: bool,
}

impl Style {
    pub fn of(format: Format) -> Self {
        let as_bam = format == Format::Bam;
        Self {
            format: if as_bam { Format::Sam } else { format },
            as_bam,
            ..Self::default()
        }
    }
}
