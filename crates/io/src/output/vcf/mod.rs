//! VCF 4.2, with the target as the reference and a haploid sample for each query.
//!
//! An entry is one alignment's differences. They are gathered, since each line speaks of every sample.

mod known;
mod variants;

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    io::Write,
    ops::Range,
};

use antidiag_kernel::Alignment;
use serde::{Deserialize, Serialize};

use self::{
    known::{Column, GAP, known_parts},
    variants::{Variant, variants},
};
use super::{
    append::Append,
    entry::{Entry, Gatherer},
    row::Row,
    sam::target_name,
};
use crate::{Error, Result, input::Record};

const CONTIG: &str = "##contig=<ID=";
/// The allele of a sample whose earlier variant has replaced the base.
const OVERLAPPED: &str = "*";

/// Parts store this, so fields may be added with a default but not changed.
#[derive(Default, Serialize, Deserialize)]
struct Differences {
    query: String,
    contig: String,
    covered: Vec<Range<usize>>,
    variants: Vec<Variant>,
}

impl Differences {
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

fn write(differences: &Differences, out: &mut Vec<u8>) {
    // Writing these fields to memory cannot fail.
    let _ = serde_json::to_writer(&mut *out, differences);
    out.push(b'\n');
}

pub(super) fn miss(query: &Record, out: &mut Vec<u8>) {
    write(
        &Differences {
            query: query.name.into(),
            ..Default::default()
        },
        out,
    );
}

pub(super) fn row(row: &Row, alignment: &Alignment, out: &mut Vec<u8>) {
    let query = row.query.name.into();
    let contig = contig_name(row.target.name);
    let reference = row.target.letters;
    let mut differences = Differences {
        query,
        contig,
        ..Default::default()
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
    write(&differences, out);
}

#[derive(Default)]
struct Contig {
    /// By position and reference allele: each sample that differs, and how.
    sites: BTreeMap<(usize, String), Vec<(usize, String)>>,
    covered: Vec<(usize, Range<usize>)>,
}

#[derive(Default)]
pub(super) struct Calls {
    head: String,
    samples: Vec<String>,
    names: HashSet<String>,
    last_query: Option<u64>,
    contigs: HashMap<String, Contig>,
}

impl Calls {
    pub(super) fn new(head: &str) -> Self {
        Self {
            head: head.into(),
            ..Self::default()
        }
    }

    /// Sample names must differ, so a repeated one gets its record's number.
    fn add_sample(&mut self, mut name: String, number: u64) {
        while name.is_empty() || !self.names.insert(name.clone()) {
            name += &format!("_{}", number + 1);
        }
        self.samples.push(name);
    }
}

impl Contig {
    fn write(mut self, name: &str, samples: usize, out: &mut dyn Write) -> Result<()> {
        // The bases that each sample's last variant has replaced, after its first.
        let mut replaced = vec![0..0; samples];
        self.covered
            .sort_by_key(|(_, bases)| std::cmp::Reverse(bases.start));
        let mut covering = Vec::new();
        for ((position, reference), calls) in &self.sites {
            while let Some(part) = self.covered.pop_if(|(_, bases)| bases.start <= *position) {
                covering.push(part);
            }
            covering.retain(|(_, bases)| bases.end > *position);
            let end = position + reference.len();
            let mut site = Site {
                position: *position,
                alleles: vec![reference],
                genotypes: vec![None; samples],
            };
            for (sample, bases) in &covering {
                if bases.end >= end {
                    site.genotypes[*sample] = Some(0);
                }
            }
            for (sample, allele) in calls {
                site.call(*sample, allele);
            }
            for (sample, bases) in replaced.iter().enumerate() {
                if bases.contains(position) {
                    site.call(sample, OVERLAPPED);
                }
            }
            for (sample, _) in calls {
                replaced[*sample] = position + 1..end;
            }
            out.write_all(&site.line(name))?;
        }
        Ok(())
    }
}

/// One line of the report.
struct Site<'a> {
    /// From 0.
    position: usize,
    /// The reference's is the first.
    alleles: Vec<&'a str>,
    /// The number of each sample's allele, if that is known.
    genotypes: Vec<Option<usize>>,
}

impl<'a> Site<'a> {
    fn call(&mut self, sample: usize, allele: &'a str) {
        let known = self.alleles.iter().position(|known| *known == allele);
        self.genotypes[sample] = Some(known.unwrap_or(self.alleles.len()));
        if known.is_none() {
            self.alleles.push(allele);
        }
    }

    fn line(&self, contig: &str) -> Vec<u8> {
        let position = self.position + 1;
        let reference = self.alleles[0];
        let alternatives = self.alleles[1..].join(",");
        let mut line = Vec::new();
        line.formatted(format_args!(
            "{contig}\t{position}\t.\t{reference}\t{alternatives}\t.\t.\t.\tGT"
        ));
        for genotype in &self.genotypes {
            match *genotype {
                Some(allele) => line.tab().number(allele),
                None => line.text("\t."),
            };
        }
        line.push(b'\n');
        line
    }
}

impl Gatherer for Calls {
    fn add(&mut self, entry: Entry, _: &mut dyn Write) -> Result<()> {
        let parsed = serde_json::from_slice(entry.text)
            .map_err(|_| Error::input("a list of differences is malformed"));
        let Differences {
            query,
            contig,
            covered,
            variants,
        } = parsed?;
        let [number, _] = entry.label.key;
        if self.last_query != Some(number) {
            self.last_query = Some(number);
            self.add_sample(query, number);
        }
        let sample = self.samples.len() - 1;
        let contig = self.contigs.entry(contig).or_default();
        contig
            .covered
            .extend(covered.into_iter().map(|bases| (sample, bases)));
        for Variant {
            position,
            reference,
            alternative,
        } in variants
        {
            contig
                .sites
                .entry((position, reference))
                .or_default()
                .push((sample, alternative));
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn Write) -> Result<()> {
        let samples = String::from_iter(self.samples.iter().flat_map(|name| ["\t", name]));
        let format = if samples.is_empty() { "" } else { "\tFORMAT" };
        writeln!(
            out,
            "{}#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO{format}{samples}",
            self.head
        )?;
        for name in self
            .head
            .lines()
            .filter_map(|line| line.strip_prefix(CONTIG)?.split(',').next())
        {
            if let Some(contig) = self.contigs.remove(name) {
                contig.write(name, self.samples.len(), out)?;
            }
        }
        Ok(())
    }
}
