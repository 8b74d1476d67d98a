//! VCF 4.2, with the target as the reference and a haploid sample for each query or genome.
//!
//! A line of an entry is one alignment's differences. They are gathered, since each line speaks of every sample.

mod calls;
mod known;
mod rearranged;
mod variants;

use std::ops::Range;

use antidiag_kernel::Alignment;
use antidiag_scoring::bases::is_base;
use serde::{Deserialize, Serialize};

pub(super) use self::{calls::Calls, rearranged::looks_rearranged};
use self::{
    known::{Column, GAP, known_parts},
    variants::{Variant, variants},
};
use super::{append::Append, genomes::Genome, row::Row, sam::target_name};
use crate::input::Record;

const CONTIG: &str = "##contig=<ID=";

/// Parts store this, so fields may be added with a default but not changed.
#[derive(Default, Serialize, Deserialize)]
struct Differences {
    /// The sample's name.
    query: String,
    /// The sample's number, unless each query is a sample.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    genome: Option<u64>,
    contig: String,
    covered: Vec<Range<usize>>,
    variants: Vec<Variant>,
}

impl Differences {
    fn none(query: &Record, genome: Option<&Genome>) -> Self {
        Self {
            query: genome.map_or(query.name, Genome::name).into(),
            genome: genome.map(Genome::number),
            ..Self::default()
        }
    }

    /// Adds columns that begin at `start` in the reference. No variant may cross a circle's origin, so each turn is
    /// taken by itself.
    fn add(&mut self, mut columns: &[Column], mut start: usize, reference: &[u8]) {
        while !columns.is_empty() && start < reference.len() {
            let mut bases = columns
                .iter()
                .enumerate()
                .filter(|(_, column)| column[1] != GAP);
            let in_turn = bases
                .nth(reference.len() - start)
                .map_or(columns.len(), |(at, _)| at);
            let (own, later) = columns.split_at(in_turn);
            let covered = start..start + reference_bases(own);
            if !covered.is_empty() {
                self.variants.extend(variants(own, start, reference));
                self.covered.push(covered);
            }
            columns = later;
            start = 0;
        }
    }
}

/// Unaligned known bases are worth a note from this many on.
pub(super) const MANY_UNALIGNED: usize = 50;

pub(super) fn is_partly_aligned(row: &Row, alignment: &Alignment) -> bool {
    let aligned = alignment.query_range();
    let letters = row.query.letters;
    let outside = letters[..aligned.start]
        .iter()
        .chain(&letters[aligned.end..]);
    outside.filter(|&&letter| is_base(letter)).count() >= MANY_UNALIGNED
}

fn reference_bases(columns: &[Column]) -> usize {
    columns.iter().filter(|column| column[1] != GAP).count()
}

fn contig_name(name: &str) -> String {
    String::from_utf8_lossy(target_name(&mut Vec::new(), name)).into()
}

pub(super) fn head(dictionary: &[(String, usize)]) -> String {
    let contig = |(name, length): &(String, usize)| {
        format!("{CONTIG}{},length={length}>\n", contig_name(name))
    };
    let contigs = String::from_iter(
        dictionary
            .iter()
            .filter(|(_, length)| *length > 0)
            .map(contig),
    );
    let genotype = "##FORMAT=<ID=GT,Number=1,Type=String,Description=\"Genotype; a dot where the query is not aligned or not known\">";
    format!("##fileformat=VCFv4.2\n##source=antidiag\n{contigs}{genotype}\n")
}

pub(super) fn miss(query: &Record, genome: Option<&Genome>, out: &mut Vec<u8>) {
    out.json_line(&Differences::none(query, genome));
}

pub(super) fn row(row: &Row, alignment: &Alignment, genome: Option<&Genome>, out: &mut Vec<u8>) {
    let reference = row.target.letters;
    let mut differences = Differences {
        contig: contig_name(row.target.name),
        ..Differences::none(&row.query, genome)
    };
    let [of_query, of_target] = row.gapped(alignment);
    let columns = Vec::from_iter(of_query.bytes().zip(of_target.bytes()).map(Column::from));
    let mut position = alignment.target_range().start;
    let mut passed = 0;
    for part in known_parts(&columns) {
        position += reference_bases(&columns[passed..part.start]);
        passed = part.start;
        differences.add(&columns[part], position % reference.len().max(1), reference);
    }
    out.json_line(&differences);
}
