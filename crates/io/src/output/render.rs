//! The choice among the formats.

use std::path::Path;

use antidiag_kernel::{Alphabet, Mode, Proved, ScoreTable};

use super::{
    context::Context,
    entry::{Flags, Layout},
    facts::facts,
    genomes::summary,
    grid, html, paf, pair,
    ranking::Ranking,
    record::{AlignmentRecord, Placed},
    row::{Mate, Row},
    sam, sites,
    style::Format,
    survey::Survey,
    tables, vcf,
};
use crate::{
    Result,
    input::Record,
    notes::{has_run_of_n, is_chance_overlap},
};

/// What the report should know of some rows' text.
#[derive(Clone, Copy, Default)]
pub struct Rendered {
    pub flags: Flags,
    pub ranking: Option<Ranking>,
}

impl Rendered {
    /// Adds a later row of the same entry. The first row with any text is the one that is ranked.
    #[inline]
    pub fn add(&mut self, later: Self) {
        self.flags = self.flags.with(later.flags, true);
        self.ranking = self.ranking.or(later.ranking);
    }
}

impl Context {
    /// `inputs` names the queries' input and the targets'. `by_query` says that a query's entries will come together.
    pub fn layout(&self, survey: &Survey, inputs: &[String; 2], by_query: bool) -> Result<Layout> {
        let comparison = &self.comparison;
        let format = self.style.format;
        let head = match format {
            _ if self.style.summary => summary::head(self, &inputs[1]),
            _ if self.style.digest.is_some() => sites::head(self, &survey.dictionary),
            Format::Tsv => tables::tsv_header(self),
            Format::Sam => sam::header(self, &survey.dictionary),
            Format::Pair => pair::head(self),
            Format::Vcf => vcf::head(&survey.dictionary),
            Format::Matrix | Format::Phylip => grid::head(self, &survey.dictionary),
            Format::Html => {
                let [queries, targets] = inputs;
                let mut shown = vec![
                    ("Queries", file_name(queries)),
                    ("Targets", file_name(targets)),
                ];
                shown.extend(facts(self));
                html::head(self, shown, targets, &survey.dictionary)
            }
            _ => String::new(),
        };
        // `map` sees the whole reference at once, so its entries are ranked already.
        let ranked = comparison.command.is_mapping();
        Ok(Layout {
            format,
            as_bam: self.style.as_bam,
            summary: self.style.summary,
            digest: self.style.digest,
            head,
            top: comparison.top.filter(|_| !ranked),
            banded: comparison.band.is_some() && !comparison.score_only,
            best_first: format == Format::Blast6,
            marks_secondary: Some(
                matches!(format, Format::Sam | Format::Paf) && by_query && !ranked,
            ),
            marks_supplementary: comparison.lists_places(),
        })
    }

    /// Adds a row's text. `mate` is for one of two mapped reads.
    #[inline]
    pub fn write_row(&self, row: &Row, mate: Option<Mate>, out: &mut Vec<u8>) -> Rendered {
        if let Some(digest) = self.style.digest {
            digest.add_site(row, out);
            return Rendered::default();
        }
        let mut ranking = None;
        match (self.style.format, row.alignment) {
            (Format::Pair, _) => pair::row(self, row, out),
            (Format::Json, _) => tables::json(self, row, out),
            (Format::Tsv, _) | (_, None) => tables::tsv(self, row, out),
            (Format::Fasta, Some(alignment)) => tables::fasta(self, row, alignment, out),
            (Format::Blast6, Some(alignment)) => tables::blast6(self, row, alignment, out),
            (Format::Sam | Format::Bam | Format::Paf, Some(_)) => {
                ranking = self.write_record(row, mate, out)
            }
            (Format::Html, Some(alignment)) => html::row(self, row, alignment, out),
            (Format::Vcf, Some(alignment)) => vcf::row(row, alignment, None, out),
            (Format::Matrix | Format::Phylip, Some(alignment)) => grid::cell(self, alignment, out),
        }
        let at_band_edge = row
            .alignment
            .is_some_and(|alignment| alignment.touches_band_edge());
        let in_table = matches!(self.style.format, Format::Matrix | Format::Phylip);
        let by_chance = row
            .alignment
            .is_some_and(|alignment| is_chance_overlap(&self.comparison, alignment, in_table));
        let flags = Flags::default()
            .with(Flags::CHANCE_OVERLAP, by_chance)
            .with(Flags::BAND_EDGE, at_band_edge)
            .with(Flags::RUN_OF_N, self.owes_significance_to_n(row))
            .with(Flags::REARRANGED, self.invents_variants(row))
            .with(Flags::PARTLY_ALIGNED, self.hides_variants(row));
        Rendered { flags, ranking }
    }

    #[inline]
    fn invents_variants(&self, row: &Row) -> bool {
        let is_forced =
            self.style.format == Format::Vcf && self.comparison.command.mode() != Mode::Local;
        is_forced
            && self.has_own_record()
            && row
                .alignment
                .is_some_and(|alignment| vcf::looks_rearranged(row, alignment))
    }

    #[inline]
    fn hides_variants(&self, row: &Row) -> bool {
        self.style.format == Format::Vcf
            && self.has_own_record()
            && row
                .alignment
                .is_some_and(|alignment| vcf::is_partly_aligned(row, alignment))
    }

    /// Against each of several records, most alignments are of unrelated letters, and another note says so.
    fn has_own_record(&self) -> bool {
        self.database.sequences == 1 || self.comparison.top.is_some() || self.comparison.paired
    }

    /// Adds a line of SAM or PAF, unless the alignment has no place.
    fn write_record(&self, row: &Row, mate: Option<Mate>, out: &mut Vec<u8>) -> Option<Ranking> {
        let placed = Placed::of(row)?;
        let record = AlignmentRecord::mapped(placed, mate);
        let rank_field = match self.style.format {
            Format::Paf => paf::line(self, &record, out)?,
            _ => sam::line(self, &record, out),
        };
        Ranking::new(placed.alignment.query_range(), rank_field, record.flags)
    }

    #[inline]
    fn owes_significance_to_n(&self, row: &Row) -> bool {
        let applies = self.significance.is_some()
            && self.scoring.alphabet() == Alphabet::Dna
            && self.style.shows_significance(&self.comparison)
            && self.scoring.matrix().is_none();
        let rewarded =
            |query: char, target: char| self.scoring.substitution(query, target).hundredths() > 0;
        if !applies || !rewarded('N', 'N') {
            return false;
        }
        match runs_of_n(row) {
            [true, true] => true,
            [true, false] => rewarded('N', 'A'),
            [false, true] => rewarded('A', 'N'),
            [false, false] => false,
        }
    }

    /// What stands for a query without hits. A grid needs it for every query, to name its row.
    pub fn write_no_hit(
        &self,
        query: &Record,
        mate: Option<Mate>,
        proved: Option<Proved>,
        out: &mut Vec<u8>,
    ) {
        match self.style.format {
            Format::Sam => {
                sam::line(self, &AlignmentRecord::unmapped(query, mate, proved), out);
            }
            Format::Html => html::miss(query, out),
            Format::Vcf => vcf::miss(query, None, out),
            Format::Matrix | Format::Phylip => grid::row_name(query, out),
            _ => {}
        }
    }

    pub fn write_table(&self, row: &Row, table: &ScoreTable, out: &mut Vec<u8>) {
        if let Some(alignment) = row.alignment {
            pair::table(self, row, alignment, table, out);
        }
    }
}

/// Folders differ from host to host, and are not for a page that is sent on.
fn file_name(path: &str) -> String {
    let name = Path::new(path).file_name().unwrap_or_default();
    name.display().to_string()
}

/// Whether the aligned part of the query has a run of N, and whether that of the target has. Without an alignment,
/// the whole sequences stand for their parts.
fn runs_of_n(row: &Row) -> [bool; 2] {
    let Some(alignment) = row.alignment else {
        return [row.query.letters, row.target.letters].map(has_run_of_n);
    };
    let aligned = |letters, range| <[u8]>::get(letters, range).unwrap_or(letters);
    let query = aligned(row.query.letters, alignment.query_range());
    let target = aligned(row.target.letters, alignment.target_range());
    [query, target].map(has_run_of_n)
}
