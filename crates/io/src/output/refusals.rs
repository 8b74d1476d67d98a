//! Reports that a comparison cannot fill, and why.

use antidiag_kernel::{Report, Strands};

use super::{
    sites::Digest,
    style::{Format, Style},
};
use crate::{
    Error, Result,
    comparison::{Command, Comparison},
};

impl Style {
    pub fn check(&self, comparison: &Comparison) -> Result<()> {
        let reason = self
            .of_options(comparison)
            .or_else(|| self.of_digest(comparison))
            .or_else(|| self.of_format(comparison));
        reason.map_or(Ok(()), |reason| Err(Error::Usage(reason)))
    }

    fn of_options(&self, comparison: &Comparison) -> Option<String> {
        let format = self.format;
        let homes = [
            (
                self.show_matrix,
                "--show-matrix",
                &[Format::Pair][..],
                "the pair format",
            ),
            (self.fold, "--fold", &[Format::Pair], "the pair format"),
            (
                self.read_group.is_some(),
                "--read-group",
                &[Format::Sam],
                "sam",
            ),
            (
                self.summary,
                "--summary",
                &[Format::Tsv, Format::Json],
                "tsv and json",
            ),
            (self.comments, "--comments", &[Format::Sam], "sam and bam"),
            (
                self.cs,
                "--cs",
                &[Format::Sam, Format::Paf],
                "sam, bam and paf",
            ),
            (
                self.columns.is_some(),
                "--columns",
                &[Format::Tsv, Format::Json],
                "tsv and json",
            ),
        ];
        if let Some((_, flag, _, home)) = homes
            .iter()
            .find(|(given, _, formats, _)| *given && !formats.contains(&format))
        {
            return Some(format!("{flag} is part of {home}, not of {format}"));
        }
        if self.show_matrix
            && (comparison.circular
                || comparison.hits.is_some()
                || comparison.translation.is_some())
        {
            return Some(
                "--show-matrix prints one table, so it does not go with --circular, --hits or --translate".into(),
            );
        }
        if self.summary && self.columns.is_some() {
            return Some(
                "--summary has columns of its own, so it does not go with --columns".into(),
            );
        }
        let mut columns = self.columns.iter().flatten();
        columns.find_map(|column| {
            Some(format!(
                "the column {} needs {}",
                column.name(),
                column.needs(comparison)?
            ))
        })
    }

    fn of_digest(&self, comparison: &Comparison) -> Option<String> {
        let digest = self.digest?;
        let lists_ends = comparison.command == Command::Find(Some(Report::Ends));
        let reason = match digest {
            _ if !matches!(self.format, Format::Tsv | Format::Json) => "is written as tsv or json",
            _ if self.columns.is_some() => {
                "has columns of its own, so it does not go with --columns"
            }
            _ if comparison.paired || comparison.top.is_some() => {
                "needs every pattern's sites in every record, so it does not go with --paired or --top"
            }
            Digest::Counts => return None,
            _ if comparison.score_only => "needs the positions, which --score-only skips",
            _ if lists_ends => "pairs sites, so it does not go with --report ends",
            _ if comparison.strands.is_some_and(|it| it != Strands::Both) => "needs both strands",
            Digest::Products(_) => return None,
        };
        Some(format!("{} {reason}", digest.flag()))
    }

    fn of_format(&self, comparison: &Comparison) -> Option<String> {
        let format = self.format;
        let command = comparison.command;
        let several_rows =
            comparison.lists_places() || comparison.all_optimal.is_some() || command.is_find();
        let drops_pairs = comparison.drops_pairs();
        let reason = match format {
            Format::Tsv | Format::Json | Format::Pair => return None,
            _ if comparison.score_only => "needs the alignments, which --score-only skips",
            Format::Blast6 if !command.is_local() => {
                "has bit scores and E-values, which only `local` and `search` have; try tsv or paf"
            }
            Format::Sam | Format::Paf | Format::Vcf if comparison.translation.is_some() => {
                "cannot hold bases against residues; try tsv or blast6"
            }
            Format::Vcf if command == Command::Map => {
                "would have a sample for each read; call variants from the SAM, as with bcftools"
            }
            Format::Vcf | Format::Matrix | Format::Phylip if several_rows => {
                "has room for one alignment of each pair, and `find`, `search`, --hits and --all-optimal give several"
            }
            Format::Vcf if comparison.one_input => "needs a TARGET, which is its reference",
            Format::Matrix | Format::Phylip if comparison.paired || comparison.top.is_some() => {
                "has a cell for every pair, so it does not go with `map`, `compare`, --paired or --top"
            }
            Format::Phylip if !comparison.one_input => {
                "is a square of one file's sequences; for two files, use matrix"
            }
            Format::Phylip if drops_pairs => {
                "needs every distance, so no filter may drop a pair; matrix writes NA there"
            }
            _ => return None,
        };
        Some(format!("{format} {reason}"))
    }
}
