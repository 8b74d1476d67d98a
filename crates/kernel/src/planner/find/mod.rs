//! Approximate occurrences: which ends to report, and their alignments.

mod propose;
mod scan;

pub(crate) use self::scan::Occurrence;
use self::scan::Scan;
use super::{
    settings::Planner,
    task::{Outcome, Task, Want},
    tasks::{Progress, Runner, Sharing},
};
use crate::{
    problem::End,
    values::{alignment::Alignment, report::Report},
};

impl Planner {
    /// `patterns` holds `distinct` patterns on one strand, and then perhaps on the other.
    pub(crate) fn find(
        &self,
        patterns: &[&[u8]],
        distinct: usize,
        texts: &[&[u8]],
        limit: Option<usize>,
        report: Report,
    ) -> Vec<Occurrence> {
        let limit = |pattern: &[u8]| limit.unwrap_or(usize::MAX).min(pattern.len());
        let scan = Scan::new(self, patterns, texts, report == Report::Best);
        let contest = |found: &Occurrence| (found.text, found.pattern % distinct);
        let mut ends;
        if report == Report::Best {
            // A good occurrence is found fast. Only where there is none must the whole text be scored.
            let quick = |pattern: &[u8]| limit(pattern).min(pattern.len().min(100) / 4);
            ends = scan.ends(&quick, &|_, _| true);
            let mut settled: Vec<_> = ends.iter().map(contest).collect();
            settled.sort_unstable();
            let open = |text: usize, pattern: usize| {
                limit(patterns[pattern]) > quick(patterns[pattern])
                    && settled.binary_search(&(text, pattern % distinct)).is_err()
            };
            ends.extend(scan.ends(&limit, &open));
            ends.sort_unstable_by_key(|found| (contest(found), found.distance));
            let best = ends
                .chunk_by(|a, b| contest(a) == contest(b))
                .flat_map(|all| all.iter().take_while(|found| found.distance == all[0].distance));
            ends = best.copied().collect();
        } else {
            ends = scan.ends(&limit, &|_, _| true);
        }
        ends.sort_unstable();
        if report == Report::Ends { ends } else { valleys(&ends) }
    }

    /// The alignment of each occurrence.
    pub(crate) fn trace_occurrences(
        &self,
        patterns: &[&[u8]],
        texts: &[&[u8]],
        found: &[Occurrence],
    ) -> Vec<Alignment> {
        let (mut tasks, mut places) = (Vec::with_capacity(found.len()), Vec::with_capacity(found.len()));
        for in_one_text in found.chunk_by(|a, b| a.text == b.text) {
            let text = texts[in_one_text[0].text];
            let starts_character = |&at: &usize| text.get(at).is_none_or(|byte| byte & 0xc0 != 0x80);
            let offsets = (self.model.text && !text.is_ascii())
                .then(|| Vec::from_iter((0..=text.len()).filter(starts_character)));
            let offset = |position: usize| offsets.as_ref().map_or(position, |offsets| offsets[position]);
            for found in in_one_text {
                let start = found.end.saturating_sub(patterns[found.pattern].len() + found.distance);
                let (pattern, window) = (patterns[found.pattern], &text[offset(start)..offset(found.end)]);
                let rows = pattern.iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
                let end = End { score: -(found.distance as i64), i: rows, j: found.end - start };
                tasks.push(Task { known: Some(end), ..Task::new(pattern, window) });
                places.push((start, offsets.as_ref().map_or(text.len(), |offsets| offsets.len() - 1)));
            }
        }
        let runner = Runner::new(self, 0, Progress::default());
        let chunks = tasks.chunks_mut(crate::costs::CHUNK_PAIRS);
        let outcomes = chunks.flat_map(|tasks| runner.run(tasks, Want::Alignment, Sharing::Nothing));
        let placed = outcomes.zip(places).map(|(solved, (start, length))| {
            let Outcome::Aligned(alignment) = solved.outcome else { unreachable!("a known end has an alignment") };
            let lengths = [alignment.query_length(), length];
            Alignment { touches_band_edge: false, ..alignment.within([0, start], lengths) }
        });
        placed.collect()
    }
}

/// Of ends in order, the last of each run of equal distances whose neighbours are higher or not listed.
fn valleys(ends: &[Occurrence]) -> Vec<Occurrence> {
    let adjacent = |a: &Occurrence, b: &Occurrence| (a.text, a.pattern, a.end + 1) == (b.text, b.pattern, b.end);
    let mut sites = Vec::new();
    for stretch in ends.chunk_by(adjacent) {
        let mut falling = true;
        for (index, here) in stretch.iter().enumerate() {
            let next = stretch.get(index + 1).map_or(usize::MAX, |next| next.distance);
            if falling && next > here.distance {
                sites.push(*here);
            }
            falling = if next == here.distance { falling } else { next < here.distance };
        }
    }
    sites
}
