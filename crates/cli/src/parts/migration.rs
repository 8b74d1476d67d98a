//! Parts of release 0.2.0 and before do not store their entries' [`Ranking`], so it is recovered from their text.
//!
//! This is the only place that parses the SAM and PAF that we have written.

use std::{ops::Range, str::FromStr};

use antidiag_io::output::{Entry, EntrySink, Flags, Format, Layout, Ranking, RecordFlags};

#[derive(Clone, Copy)]
pub(super) enum Migration {
    Sam,
    Paf,
}

impl Migration {
    /// There is none where the report gives no ranks.
    pub(super) fn of(layout: &Layout) -> Option<Self> {
        match layout.format {
            Format::Sam if layout.marks_secondary() => Some(Self::Sam),
            Format::Paf if layout.marks_secondary() => Some(Self::Paf),
            _ => None,
        }
    }

    /// A sink that completes the entries on their way to another.
    pub(super) fn before(self, sink: &mut impl EntrySink) -> impl EntrySink {
        Migrating {
            migration: self,
            sink,
        }
    }
}

struct Migrating<'a, S> {
    migration: Migration,
    sink: &'a mut S,
}

impl<S: EntrySink> EntrySink for Migrating<'_, S> {
    fn push(&mut self, mut entry: Entry) -> antidiag_io::Result<()> {
        if entry.label.ranking.is_none() && !entry.label.flags.has(Flags::NO_HIT) {
            entry.label.ranking = match self.migration {
                Migration::Sam => ranking_of_sam(entry.text),
                Migration::Paf => ranking_of_paf(entry.text),
            };
        }
        self.sink.push(entry)
    }
}

fn ranking_of_sam(text: &[u8]) -> Option<Ranking> {
    let mut fields = text.split(|&byte| byte == b'\t');
    let name = fields.next()?;
    let flag = fields.next()?;
    // Past RNAME, POS and MAPQ.
    let cigar = str::from_utf8(fields.nth(3)?).ok()?;
    // Past RNEXT, PNEXT and TLEN.
    let letters = fields.nth(3)?;

    let flags = RecordFlags(number(flag)?);
    let mut runs = cigar.split_inclusive(|letter: char| !letter.is_ascii_digit());
    let left = runs.next().and_then(soft_clip).unwrap_or(0);
    let right = runs.next_back().and_then(soft_clip).unwrap_or(0);
    let query_range = if flags.has(RecordFlags::REVERSE) {
        right..letters.len().saturating_sub(left)
    } else {
        left..letters.len().saturating_sub(right)
    };
    let flag_start = name.len() + 1;
    Ranking::new(query_range, flag_start..flag_start + flag.len(), flags)
}

fn soft_clip(run: &str) -> Option<usize> {
    run.strip_suffix('S')?.parse().ok()
}

fn ranking_of_paf(text: &[u8]) -> Option<Ranking> {
    // A name may hold tabs and line ends, so the first line is known by its last two tags.
    let mut field_start = 0;
    let mut fields = text.split(|&byte| byte == b'\t').peekable();
    let type_tag = loop {
        let field = fields.next()?;
        if matches!(field, b"tp:A:P" | b"tp:A:S") && fields.peek()?.starts_with(b"cg:Z:") {
            break field;
        }
        field_start += field.len() + 1;
    };
    let type_end = field_start + type_tag.len();
    let flags = RecordFlags::default().with(RecordFlags::SECONDARY, type_tag.ends_with(b"S"));
    let query_range = paf_query_range(text).unwrap_or_default();
    Ranking::new(query_range, type_end - 1..type_end, flags)
}

fn paf_query_range(line: &[u8]) -> Option<Range<usize>> {
    // Past the query's name and length.
    let mut fields = line.split(|&byte| byte == b'\t').skip(2);
    let start = number(fields.next()?)?;
    let end = number(fields.next()?)?;
    Some(start..end)
}

fn number<T: FromStr>(field: &[u8]) -> Option<T> {
    str::from_utf8(field).ok()?.parse().ok()
}
