//! Cuts the inputs into jobs, and keeps this shard's share of each.

use std::{ops::Range, sync::Arc};

use antidiag_io::{
    comparison::Command,
    input::{Input, Letters, Reader, Reading, Record, Records},
    output::{Genome, Survey},
    pairing::Pairing,
};
use antidiag_kernel::{Alphabet, Mapper, Role};
use anyhow::Result;
use xxhash_rust::xxh3::xxh3_64;

use super::{
    dealer::Dealer,
    in_step::{check_mates, take_in_step},
    job::Job,
    mates::Mates,
};
use crate::settings::Settings;

/// A job ends at any of these. It should fill many vectors, and stay in the cache.
const JOB_RECORDS: usize = 2048;
const JOB_BYTES: usize = 1 << 20;
/// Each job of `search` scans all the targets, so there should be few.
const SEARCH_JOB_BYTES: usize = 4 << 20;
const JOB_PAIRS: usize = 1 << 12;
/// The pairs that show the insert size end early at this, which only a file of contigs reaches.
const BYTES_TO_LEARN_FROM: usize = 4 << 20;
/// Where most pairs leave no row, a job may hold this many times more.
const SPARSE: usize = 32;
/// Where an index may rule most pairs out unseen, a job has at least this many outer records.
const INDEXED_RECORDS: usize = 256;
/// The jobs of a single query double in size so many times.
const DOUBLINGS: usize = 3;
/// The work space that each record of a block brings with it.
const RECORD_BYTES: usize = 256;
/// What a pair costs beyond its cells, as letters added to each sequence.
const OVERHEAD_LETTERS: usize = 16;

pub(crate) struct Jobs<'a> {
    pub(super) settings: &'a Settings,
    pub(crate) pairing: Pairing,
    /// Those that are scored.
    pub(crate) letters: Letters,
    /// The side that is DNA among proteins, and so is read in other letters.
    pub(crate) translated: Option<Role>,
    pub(super) outer_letters: Letters,
    pub(super) inner_letters: Letters,
    /// One for each of the settings' styles.
    pub(crate) surveys: Vec<Survey>,
    pub(crate) several_blocks: bool,
    /// The outer input, to be opened again for each block.
    pub(super) outer_side: Side,
    pub(crate) outer: Reader,
    pub(crate) inner: Reader,
    pub(super) mates: Option<Reader>,
    pub(super) inner_records: InnerRecords,
    /// The number of records in each block before this one.
    pub(super) block_sizes: Vec<usize>,
    /// The parts of the inner input at which this block starts and ends, if that is known.
    pub(super) block_start: f64,
    pub(super) block_end: Option<f64>,
    pub(super) dealer: Dealer,
    pub(super) started: bool,
    /// Notes that cannot wait for the end of the run.
    pub(crate) warnings: Vec<String>,
    /// The numbers of the queries that are also searched for exactly. They rise.
    pub(crate) audited: Vec<u64>,
    /// The first reads, if they have been taken early to learn from.
    pub(super) early: Option<Taken>,
}

pub(super) enum InnerRecords {
    Block(Arc<Records>),
    /// They stream past this one query.
    PastQuery(Records),
    /// They stream beside the outer ones.
    InStep,
}

/// An input, and how it is read.
pub(super) struct Side {
    pub(super) input: Input,
    pub(super) reading: Reading,
}

impl Side {
    pub(super) fn open(&self) -> Result<Reader> {
        Ok(self.input.open(self.reading)?)
    }

    pub(super) fn rereadable(self) -> Result<Self> {
        Ok(Self {
            input: self.input.rereadable()?,
            ..self
        })
    }
}

/// The records of a job, before its pairs are dealt.
pub(super) struct Taken {
    outer: Records,
    mates: Mates,
    inner: Arc<Records>,
}

pub(super) fn take_block(inner: &mut Reader, settings: &Settings) -> Result<Records> {
    take_bytes(inner, settings.running.max_memory / 4)
}

fn take_bytes(inner: &mut Reader, most_bytes: usize) -> Result<Records> {
    Ok(inner.take(|records| records.bytes() + RECORD_BYTES * records.len() >= most_bytes)?)
}

impl Jobs<'_> {
    /// The inner records that all jobs until the next block share, if there are such.
    pub(crate) fn block(&self) -> Option<Arc<Records>> {
        if let InnerRecords::Block(block) = &self.inner_records {
            Some(block.clone())
        } else {
            None
        }
    }

    /// The first mates of the first pairs, and the second ones. They are the same for every shard and memory bound.
    pub(crate) fn first_pairs(&mut self, block: Arc<Records>) -> Result<[Vec<Record<'_>>; 2]> {
        let reads_in_pair = if self.mates.is_some() { 1 } else { 2 };
        let taken = self.take_against(
            block,
            reads_in_pair * Mapper::PAIRS_TO_LEARN_FROM,
            BYTES_TO_LEARN_FROM,
        )?;
        let early = self.early.insert(taken);
        Ok(early.mates.pairs(&early.outer))
    }

    /// The next job of the present block.
    pub(crate) fn next(&mut self) -> Result<Option<Job>> {
        loop {
            let Taken {
                outer,
                mates,
                inner,
            } = match self.early.take() {
                Some(taken) => taken,
                None => self.take()?,
            };
            if outer.is_empty() {
                return Ok(None);
            }
            let searches = self.deal(&outer, &mates, &inner);
            if !searches.is_empty() {
                let is_first = !std::mem::replace(&mut self.started, true);
                return Ok(Some(Job {
                    is_first,
                    outer,
                    mates,
                    genomes: self.genomes(),
                    inner,
                    searches,
                    fraction: self.fraction_taken(),
                }));
            }
        }
    }

    fn genomes(&self) -> Vec<Genome> {
        let comparison = &self.settings.comparison;
        let are_genomes = comparison.command == Command::Compare && !comparison.each_record;
        let files = self.outer.files().filter(|_| are_genomes);
        files
            .map(|(path, first_record)| Genome::of_file(path, first_record))
            .collect()
    }

    /// About what part of the whole run has been read.
    fn fraction_taken(&self) -> Option<f64> {
        let of_outer = self.outer.fraction_taken()?;
        // The first rows of a triangle are its longest.
        let of_block = match self.pairing {
            Pairing::Later => of_outer * (2.0 - of_outer),
            _ => of_outer,
        };
        let fraction = self.block_start + of_block * (self.block_end? - self.block_start);
        fraction.is_finite().then_some(fraction)
    }

    /// Moves on to the next block, if there is one.
    pub(crate) fn next_block(&mut self) -> Result<bool> {
        if self.inner.is_at_end()? {
            return Ok(false);
        }
        self.block_sizes
            .extend(self.block().map(|block| block.len()));
        // The last block goes before the next is read.
        self.inner_records = InnerRecords::Block(Arc::default());
        let mut block = take_block(&mut self.inner, self.settings)?;
        self.inner.settle(&mut block, self.inner_letters)?;
        self.block_start = self.block_end.unwrap_or(1.0);
        self.block_end = Some(self.inner.fraction_taken().unwrap_or(1.0));
        self.inner_records = InnerRecords::Block(Arc::new(block));
        self.outer = self.outer_side.open()?;
        Ok(true)
    }

    /// There is no outer record at the end.
    fn take(&mut self) -> Result<Taken> {
        let running = &self.settings.running;
        // A few jobs for each thread are in flight.
        let share = running.max_memory / 32;
        let is_search = self.settings.comparison.command.is_search();
        let usual_bytes = if is_search {
            SEARCH_JOB_BYTES
        } else {
            JOB_BYTES
        };
        let most_bytes = usual_bytes.min(share / running.threads);
        match &self.inner_records {
            InnerRecords::PastQuery(query) => self.take_past_query(query.clone(), share),
            InnerRecords::InStep => self.take_pairs(most_bytes),
            InnerRecords::Block(block) => {
                self.take_against(block.clone(), self.most_records(block.len()), most_bytes)
            }
        }
    }

    fn take_past_query(&mut self, query: Records, most_bytes: usize) -> Result<Taken> {
        // The threads can start on a small first job, and later ones are large enough to sort into even groups.
        let grown = JOB_BYTES << self.block_sizes.len().min(DOUBLINGS);
        let mut targets = take_bytes(&mut self.inner, grown.min(most_bytes))?;
        self.inner.settle(&mut targets, self.inner_letters)?;
        self.block_sizes.push(targets.len());
        self.block_end = self.inner.fraction_taken();
        let outer = if targets.is_empty() {
            Records::default()
        } else {
            query
        };
        Ok(Taken {
            outer,
            mates: Mates::None,
            inner: Arc::new(targets),
        })
    }

    fn take_pairs(&mut self, most_bytes: usize) -> Result<Taken> {
        let [mut queries, mut targets] = take_in_step(
            &mut self.outer,
            &mut self.inner,
            "--paired needs",
            JOB_RECORDS,
            most_bytes,
        )?;
        self.inner.settle(&mut targets, self.inner_letters)?;
        self.outer.settle(&mut queries, self.outer_letters)?;
        Ok(Taken {
            outer: queries,
            mates: Mates::None,
            inner: Arc::new(targets),
        })
    }

    fn take_against(
        &mut self,
        block: Arc<Records>,
        most_records: usize,
        most_bytes: usize,
    ) -> Result<Taken> {
        let Some(mate_reader) = &mut self.mates else {
            let is_full =
                |records: &Records| records.len() >= most_records || records.bytes() >= most_bytes;
            let mut outer = self.outer.take(is_full)?;
            let mates = if self.settings.comparison.joins_mates() {
                Mates::among(&mut outer, &mut self.outer)?
            } else {
                Mates::None
            };
            self.outer.settle(&mut outer, self.outer_letters)?;
            return Ok(Taken {
                outer,
                mates,
                inner: block,
            });
        };
        let [mut reads, mut mates] = take_in_step(
            &mut self.outer,
            mate_reader,
            "mates need",
            most_records,
            most_bytes,
        )?;
        mate_reader.settle(&mut mates, self.outer_letters)?;
        check_mates(&self.outer, &reads, mate_reader, &mates)?;
        self.outer.settle(&mut reads, self.outer_letters)?;
        Ok(Taken {
            outer: reads,
            mates: Mates::Apart(mates),
            inner: block,
        })
    }

    /// The most outer records in a job against so many inner ones.
    fn most_records(&self, inner: usize) -> usize {
        let comparison = &self.settings.comparison;
        let shard = self.settings.running.shard;
        // A shard keeps only its share of what is read.
        let shards = shard.map_or(1, |shard| shard.of.min(SPARSE));
        let stretch = if comparison.is_selective() {
            SPARSE
        } else {
            shards
        };
        let by_pairs = JOB_PAIRS * stretch / inner.max(1);
        match self.pairing {
            Pairing::Mapped => JOB_RECORDS * shards,
            // The patterns' tables are built for each job, so it is limited by its bytes alone.
            Pairing::TargetsOuter => usize::MAX,
            _ if comparison.command.is_search() => usize::MAX,
            _ if comparison.is_selective()
                && (self.letters.alphabet == Alphabet::Dna || comparison.command.is_distance()) =>
            {
                by_pairs.clamp(INDEXED_RECORDS, JOB_RECORDS * shards)
            }
            _ => by_pairs.min(JOB_RECORDS * shards),
        }
    }

    fn deal(
        &mut self,
        outer: &Records,
        mates: &Mates,
        inner: &Records,
    ) -> Vec<(usize, Range<usize>)> {
        let mut searches = Vec::with_capacity(outer.len());
        let count = inner.len();
        let band = self.settings.comparison.band;
        for index in (0..outer.len()).filter(|&index| !mates.follows(index)) {
            let m = outer.letters(index).len();
            let weight = |some: Range<usize>| {
                let letters = inner.letters_in(some.clone());
                let columns = match band {
                    Some(band) if self.pairing == Pairing::Paired => {
                        letters.min(band.min(letters) * 2 + m.abs_diff(letters))
                    }
                    Some(band) => letters.min(band.saturating_mul(2 * some.len())),
                    None => letters,
                };
                (m + OVERHEAD_LETTERS) as u128 * (columns + OVERHEAD_LETTERS * some.len()) as u128
            };
            let place = |number: u64| number.saturating_sub(inner.first).min(count as u64) as usize;
            let itself = place(outer.first + index as u64);
            let after = place(outer.first + index as u64 + 1);
            let mut deal = |some: Range<usize>| {
                self.dealer
                    .deal(some, weight, |kept| searches.push((index, kept)))
            };
            match self.pairing {
                Pairing::Cross | Pairing::TargetsOuter => deal(0..count),
                Pairing::Paired => deal(index..index + 1),
                Pairing::Later => deal(after..count),
                Pairing::Others => [0..itself, after..count].into_iter().for_each(deal),
                // A read's quality depends on every record, so it is dealt whole.
                Pairing::Mapped => self.dealer.deal(
                    0..1,
                    |_| m as u128 + 1,
                    |_| searches.push((index, 0..count)),
                ),
            }
        }
        searches
    }

    /// Those of the reads' files.
    pub(crate) fn read_groups(&self) -> Vec<String> {
        let readers = std::iter::once(&self.outer).chain(&self.mates);
        readers
            .flat_map(|reader| reader.read_groups.clone())
            .collect()
    }

    /// The readers of the queries and of the targets.
    pub(crate) fn readers(&self) -> [&Reader; 2] {
        if self.pairing == Pairing::TargetsOuter {
            [&self.inner, &self.outer]
        } else {
            [&self.outer, &self.inner]
        }
    }

    /// After the last job: what must be the same for all the shards of a run.
    pub(crate) fn fingerprint(&self) -> String {
        let mut layout = format!("{:?}", self.block_sizes);
        for genome in self.genomes() {
            layout += &format!("{} {}", genome.number(), genome.name());
        }
        let blocks = xxh3_64(layout.as_bytes());
        let mates = self
            .mates
            .as_ref()
            .map(Reader::fingerprint)
            .unwrap_or_default();
        format!(
            "{}{mates} {} {blocks:016x}",
            self.outer.fingerprint(),
            self.inner.fingerprint()
        )
    }
}
