//! What a page shows of all the hits, however many there are: their spread, a heat map, and coverage.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Value, json};

use super::lines::{Hit, MOST_RECORDS};

const MOST_BINS: i64 = 50;
/// A heat map has the first so many sequences.
const MOST_IN_HEAT_MAP: u64 = 500;
const COVERAGE_BINS: usize = 250;
/// A read with a lower mapping quality has another place nearly as good.
const SURE_QUALITY: u8 = 20;

#[derive(Default)]
pub(super) struct Spread {
    /// The number of hits with each score, in hundredths and as shown.
    scores: BTreeMap<i64, u64>,
    /// The same for each whole percent of identity.
    identities: BTreeMap<i64, u64>,
}

impl Spread {
    pub(super) fn add(&mut self, hit: &Hit) {
        let score = (100.0 * hit.score).round() as i64;
        // Identical pairs share the last bin.
        let percent = ((100.0 * hit.identity()) as i64).min(99);
        *self.scores.entry(score).or_default() += 1;
        *self.identities.entry(100 * percent).or_default() += 1;
    }

    pub(super) fn to_json(&self) -> Value {
        json!({"scores": histogram(&self.scores), "identities": histogram(&self.identities)})
    }
}

/// The lowest value, a bin's width and the bins' counts, from the count of each value in hundredths.
fn histogram(values: &BTreeMap<i64, u64>) -> Value {
    let low = *values.keys().next().unwrap_or(&0);
    let high = *values.keys().next_back().unwrap_or(&0);
    let width = (high.saturating_sub(low) / MOST_BINS / 100 + 1) * 100;
    let mut counts = vec![0; (high.saturating_sub(low) / width + 1) as usize];
    for (value, count) in values {
        counts[(value.saturating_sub(low) / width) as usize] += count;
    }
    json!({"low": low as f64 / 100.0, "width": width / 100, "counts": counts})
}

#[derive(Default, Serialize)]
pub(super) struct HeatMap {
    names: BTreeMap<u64, String>,
    /// Two records' numbers, and their best hit's identity in thousandths.
    cells: Vec<[u64; 3]>,
    has_more: bool,
}

impl HeatMap {
    pub(super) fn add(&mut self, hit: &Hit) {
        let [query, target] = hit.records;
        if query.max(target) >= MOST_IN_HEAT_MAP {
            self.has_more = true;
        } else if self
            .cells
            .last()
            .is_none_or(|last| last[..2] != hit.records)
        {
            self.names.entry(query).or_insert_with(|| hit.query.clone());
            self.names
                .entry(target)
                .or_insert_with(|| hit.target.clone());
            self.cells
                .push([query, target, (1000.0 * hit.identity()).round() as u64]);
        }
    }
}

#[derive(Default, Serialize)]
pub(super) struct Coverage {
    mapped: u64,
    sure: u64,
    /// Of the first records that a read was mapped to.
    records: BTreeMap<String, Covered>,
}

#[derive(Serialize)]
struct Covered {
    length: usize,
    reads: u64,
    /// The bases in a bin, and the aligned bases that lie in each.
    bin: usize,
    bases: Vec<u64>,
}

impl Coverage {
    pub(super) fn add(&mut self, hit: &Hit) {
        let [start, end, length] = hit.target_span;
        if hit.secondary || start >= length {
            return;
        }
        let reads = u64::from(!hit.supplementary);
        self.mapped += reads;
        self.sure += reads * u64::from(hit.mapq >= Some(SURE_QUALITY));
        if self.records.len() < MOST_RECORDS && !self.records.contains_key(&hit.target) {
            let bin = length.div_ceil(COVERAGE_BINS);
            self.records.insert(
                hit.target.clone(),
                Covered {
                    length,
                    reads: 0,
                    bin,
                    bases: vec![0; length.div_ceil(bin)],
                },
            );
        }
        let Some(record) = self
            .records
            .get_mut(&hit.target)
            .filter(|record| record.length == length)
        else {
            return;
        };
        record.reads += reads;
        record.add(start..end.min(length));
        let past_origin = end.saturating_sub(length).min(length);
        record.add(0..past_origin);
    }
}

impl Covered {
    fn add(&mut self, bases: std::ops::Range<usize>) {
        for bin in bases.start / self.bin..bases.end.div_ceil(self.bin) {
            let start = bases.start.max(bin * self.bin);
            let end = bases.end.min((bin + 1) * self.bin);
            self.bases[bin] += end.saturating_sub(start) as u64;
        }
    }
}
