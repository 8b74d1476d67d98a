//! From each alignment's differences to lines that speak of every sample.
//!
//! A sample may have several alignments over one site, as where it has two copies of a gene. Each has a vote, and the
//! genotype is missing unless they agree.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, HashMap, HashSet},
    io::Write,
    ops::Range,
};

use super::{CONTIG, Differences};
use crate::{
    Error, Result,
    output::{
        append::Append,
        entry::{Entry, Gatherer},
    },
    text::counted,
};

/// The allele of a sample whose earlier variant has replaced the base.
const OVERLAPPED: &str = "*";

/// One alignment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Voter {
    sample: usize,
    number: usize,
}

#[derive(Default)]
struct Contig {
    /// By position and reference allele: each alignment that differs, and how.
    sites: BTreeMap<(usize, String), Vec<(Voter, String)>>,
    covered: Vec<(Voter, Range<usize>)>,
}

#[derive(Default)]
pub(in crate::output) struct Calls {
    head: String,
    samples: Vec<String>,
    names: HashSet<String>,
    last_sample: Option<u64>,
    alignments: usize,
    contigs: HashMap<String, Contig>,
    /// Whether the samples are whole genomes.
    has_genomes: bool,
    /// The alignments after each record's first.
    breaks: u64,
    /// The sites at which two alignments of one sample disagree.
    disputed: u64,
}

impl Calls {
    pub(in crate::output) fn new(head: &str) -> Self {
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
        self.last_sample = Some(number);
    }

    fn add_alignment(&mut self, differences: Differences, record: u64) {
        self.has_genomes |= differences.genome.is_some();
        let number = differences.genome.unwrap_or(record);
        if self.last_sample != Some(number) {
            self.add_sample(differences.query, number);
        }
        let voter = Voter {
            sample: self.samples.len() - 1,
            number: self.alignments,
        };
        self.alignments += 1;
        let contig = self.contigs.entry(differences.contig).or_default();
        let covered = differences.covered.into_iter();
        contig.covered.extend(covered.map(|bases| (voter, bases)));
        for variant in differences.variants {
            let site = contig.sites.entry((variant.position, variant.reference));
            site.or_default().push((voter, variant.alternative));
        }
    }
}

impl Contig {
    /// Gives the number of disputed sites.
    fn write(mut self, name: &str, samples: usize, out: &mut dyn Write) -> Result<u64> {
        let mut disputed = 0;
        self.covered.sort_by_key(|(_, bases)| Reverse(bases.start));
        let mut covering = Vec::new();
        // The bases that recent variants have replaced, after their first.
        let mut replaced: Vec<(Voter, Range<usize>)> = Vec::new();
        for ((position, reference), calls) in &self.sites {
            while let Some(part) = self.covered.pop_if(|(_, bases)| bases.start <= *position) {
                covering.push(part);
            }
            covering.retain(|(_, bases)| bases.end > *position);
            replaced.retain(|(_, bases)| bases.end > *position);
            let end = position + reference.len();
            let unchanged = covering.iter().filter(|(_, bases)| bases.end >= end);
            let overlapped = replaced
                .iter()
                .filter(|(_, bases)| bases.contains(position));
            // A later vote of one alignment replaces its earlier one.
            let mut votes = BTreeMap::from_iter(unchanged.map(|(voter, _)| (*voter, &**reference)));
            votes.extend(calls.iter().map(|(voter, allele)| (*voter, &**allele)));
            votes.extend(overlapped.map(|(voter, _)| (*voter, OVERLAPPED)));
            replaced.extend(calls.iter().map(|(voter, _)| (*voter, position + 1..end)));
            let genotypes = agreed(votes, samples);
            disputed += u64::from(
                calls
                    .iter()
                    .any(|(voter, _)| genotypes[voter.sample].is_none()),
            );
            let site = Site {
                position: *position,
                reference,
                genotypes,
            };
            site.write(name, out)?;
        }
        Ok(disputed)
    }
}

/// Each sample's allele, if it has votes and they are all the same.
fn agreed(votes: BTreeMap<Voter, &str>, samples: usize) -> Vec<Option<&str>> {
    let mut genotypes = vec![None; samples];
    for own in Vec::from_iter(votes).chunk_by(|a, b| a.0.sample == b.0.sample) {
        let (voter, allele) = own[0];
        let do_agree = own.iter().all(|(_, other)| *other == allele);
        genotypes[voter.sample] = do_agree.then_some(allele);
    }
    genotypes
}

struct Site<'a> {
    /// From 0.
    position: usize,
    reference: &'a str,
    /// Each sample's allele, if that is known.
    genotypes: Vec<Option<&'a str>>,
}

impl Site<'_> {
    /// It has no line if no sample is known to differ.
    fn write(&self, contig: &str, out: &mut dyn Write) -> Result<()> {
        let mut alleles = vec![self.reference];
        for allele in self.genotypes.iter().flatten() {
            if *allele != OVERLAPPED && !alleles.contains(allele) {
                alleles.push(allele);
            }
        }
        if alleles.len() == 1 {
            return Ok(());
        }
        alleles.extend(
            self.genotypes
                .contains(&Some(OVERLAPPED))
                .then_some(OVERLAPPED),
        );
        let position = self.position + 1;
        let reference = self.reference;
        let alternatives = alleles[1..].join(",");
        let mut line = Vec::new();
        line.formatted(format_args!(
            "{contig}\t{position}\t.\t{reference}\t{alternatives}\t.\t.\t.\tGT"
        ));
        for genotype in &self.genotypes {
            match alleles.iter().position(|allele| Some(*allele) == *genotype) {
                Some(number) => line.tab().number(number),
                None => line.text("\t."),
            };
        }
        Ok(out.write_all(line.text("\n"))?)
    }
}

impl Gatherer for Calls {
    fn add(&mut self, entry: Entry, _: &mut dyn Write) -> Result<()> {
        let [record, _] = entry.label.key;
        let before = self.alignments;
        for line in serde_json::Deserializer::from_slice(entry.text).into_iter() {
            let differences =
                line.map_err(|_| Error::input("a list of differences is malformed"))?;
            self.add_alignment(differences, record);
        }
        self.breaks += (self.alignments - before).saturating_sub(1) as u64;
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
                self.disputed += contig.write(name, self.samples.len(), out)?;
            }
        }
        Ok(())
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.has_genomes && self.breaks > 0 {
            notes.push(format!(
                "the VCF does not show {} between blocks, as at a large deletion or an inversion; an HTML report lists them",
                counted(self.breaks, "break")
            ));
        }
        if self.has_genomes && self.disputed > 0 {
            notes.push(format!(
                "a genome has no genotype at {}, since its blocks disagree there, as a repeat's copies do; if each record is a genome of its own, add --each-record",
                counted(self.disputed, "site")
            ));
        }
        notes
    }
}
