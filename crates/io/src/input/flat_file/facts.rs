//! What an entry says before its sequence.
//!
//! Annotators and plasmid editors keep to none of the columns, dates and capitals of NCBI's layout, and strict parsers
//! refuse their files. So the lines are read by their words.

use crate::{Result, error::refuse};

pub(super) struct Facts {
    /// Empty if it has none.
    pub(super) name: String,
    pub(super) description: String,
    pub(super) is_circular: bool,
    length: Option<usize>,
}

impl Facts {
    /// `letters` is the length of the sequence that followed.
    pub(super) fn of_genbank(head: &str, letters: usize) -> Self {
        let field = |key| field(head, key);
        let locus_line = field("LOCUS");
        let locus = Locus::of(&locus_line, letters);
        let names = [&field("VERSION"), &field("ACCESSION"), locus.name];
        let name = names.into_iter().find_map(identifier).unwrap_or_default();
        Self {
            name: name.into(),
            description: field("DEFINITION").trim_end_matches('.').into(),
            is_circular: says_circular(locus.rest),
            length: locus.length,
        }
    }

    /// From `ID   X56734; SV 1; linear; mRNA; STD; PLN; 1859 BP.` and the lines like it.
    pub(super) fn of_embl(head: &str) -> Self {
        let field = |key| field(head, key);
        let id = field("ID");
        let accessions = field("AC");
        let accession = identifier(&accessions)
            .or(identifier(&id))
            .unwrap_or_default();
        let version = id
            .split(';')
            .find_map(|part| part.trim().strip_prefix("SV ")?.parse::<u32>().ok());
        let name = match version {
            Some(version) => {
                let suffix = format!(".{version}");
                let unversioned = accession.strip_suffix(&suffix).unwrap_or(accession);
                format!("{unversioned}{suffix}")
            }
            None => identifier(&field("SV")).unwrap_or(accession).into(),
        };
        let count = id.split_whitespace().nth_back(1);
        Self {
            name,
            description: field("DE").trim_end_matches('.').into(),
            is_circular: says_circular(&id),
            length: count.and_then(|count| count.parse().ok()),
        }
    }

    pub(super) fn check_length(&self, length: usize) -> Result<()> {
        if let Some(stated) = self.length
            && stated > length
        {
            refuse!("the entry states {stated} letters, and has {length}");
        }
        Ok(())
    }
}

/// A line such as `pUC19  2686 bp  DNA  circular  SYN  8-May-2024`.
struct Locus<'a> {
    name: &'a str,
    length: Option<usize>,
    /// What follows the length.
    rest: &'a str,
}

impl<'a> Locus<'a> {
    fn of(line: &'a str, letters: usize) -> Self {
        let Some((start, rest)) = around_unit(line) else {
            return Self {
                name: line,
                length: None,
                rest: line,
            };
        };
        let (name, count) = start
            .rsplit_once(char::is_whitespace)
            .unwrap_or(("", start));
        if let Ok(length) = count.parse() {
            return Self {
                name,
                length: Some(length),
                rest,
            };
        }
        // Prokka leaves no space between a long name and the length.
        let name = start.strip_suffix(&letters.to_string()).unwrap_or(start);
        Self {
            name,
            length: None,
            rest,
        }
    }
}

/// What stands before the unit of the length, and what stands after it.
fn around_unit(line: &str) -> Option<(&str, &str)> {
    let places = ["bp", "BP", "aa"]
        .into_iter()
        .flat_map(|unit| line.match_indices(unit));
    let sides = places.map(|(at, unit)| (line[..at].trim_end(), &line[at + unit.len()..]));
    let after_number = sides.filter(|(before, after)| {
        before.ends_with(|last: char| last.is_ascii_digit())
            && after.chars().next().is_none_or(char::is_whitespace)
    });
    // A name may end in "500bp" too.
    after_number.max_by_key(|(before, _)| before.len())
}

/// The text of the lines with this key, and of the indented lines below them.
fn field(head: &str, key: &str) -> String {
    let mut is_inside = false;
    let mut lines = Vec::new();
    for line in head.lines() {
        if !line.starts_with(' ') {
            is_inside = line.starts_with(key);
        }
        if is_inside {
            lines.push(line.strip_prefix(key).unwrap_or(line).trim());
        }
    }
    lines.join(" ")
}

fn words(field: &str) -> impl Iterator<Item = &str> {
    let is_break = |letter: char| letter == ';' || letter.is_whitespace() || letter.is_control();
    field.split(is_break).filter(|word| !word.is_empty())
}

fn says_circular(field: &str) -> bool {
    words(field).any(|word| word.eq_ignore_ascii_case("circular"))
}

/// The first word of a field, unless it is one that editors write for "none".
fn identifier(field: &str) -> Option<&str> {
    let word = words(field).next()?;
    (![".", "unknown", "XXX"].contains(&word) && !word.starts_with('<')).then_some(word)
}
