//! Several local alignments of one pair. Each is the best that is disjoint from every earlier one in the query or in
//! the target.
//!
//! Areas of the table are kept, each with its best alignment, such that every alignment that is still allowed lies
//! wholly inside one of them. If the best of all overlaps an accepted hit in both sequences, its area is replaced by the
//! four that lie above, below, left and right of that hit. If not, it is the next hit. A long target starts as many
//! small areas, and only the best is ever looked at, so a hit costs the refill of its own however many there are.

use std::{cmp::Reverse, collections::BTreeMap, ops::Range};

use super::{
    inputs::Inputs,
    pair::{Pair, PairId},
    pipeline::Pipeline,
    propose::{Chunk, Search},
    rank::keep_winners,
    selection::{Rivals, Selection},
};
use crate::{
    gaps::GapCosts,
    tasks::{regions::pieces_of, runner::Runner},
    values::{alignment::Alignment, cigar::Op, error::Error, frames::View, hit::Hit},
};

/// Some rows and some columns.
type Extent = [Range<usize>; 2];

/// A part of one view's table. Its pair aligns just those letters.
struct Area<'a> {
    extent: Extent,
    /// The number of the first area that it was cut from.
    family: usize,
    pair: Pair<'a>,
}

/// The tie rule as far as an alignment's end decides it: the score, the view, the column and the row.
type Standing = (Reverse<i64>, View, usize, usize);

/// One query against one target.
#[derive(Default)]
struct Site<'a> {
    /// One pair of each view.
    views: Vec<PairId>,
    unscored: Vec<Area<'a>>,
    /// By score.
    untraced: BTreeMap<i64, Vec<Area<'a>>>,
    traced: BTreeMap<Standing, Vec<Area<'a>>>,
    /// The extents of each family's areas, so that none is added that another holds.
    families: Vec<Vec<Extent>>,
    /// Best first, each with its alignment as given.
    accepted: Vec<(PairId, Alignment)>,
    taken: Taken,
}

/// The extents of the accepted hits.
#[derive(Default)]
struct Taken {
    /// By view and first column.
    extents: BTreeMap<(View, usize), Vec<Extent>>,
    widest: usize,
}

impl<'a> Pipeline<'a> {
    /// As [`Self::run`], with up to `count` hits for each pair.
    pub(crate) fn run_several<E: From<Error>>(
        &self,
        count: usize,
        searches: &mut dyn Iterator<Item = Search>,
        emit: &mut dyn FnMut(Vec<Hit>) -> Result<(), E>,
    ) -> Result<(), E> {
        let selection = self.inputs.selection;
        let unranked = Selection {
            top: None,
            rivals: Rivals::All,
            least_units: Some(1),
            ..selection
        };
        let mut proposer = self.with(unranked).proposer(searches);
        // Each with the number of its search. Those of an unfinished search wait here to be ranked.
        let mut found: Vec<(usize, Hit)> = Vec::new();
        while let Some(Chunk {
            mut pairs,
            cells,
            unfinished,
            ..
        }) = proposer.propose(Vec::new())?
        {
            let runner = self.runner(cells);
            pairs.retain(Pair::is_open);
            self.keep_contenders(&runner, &mut pairs);
            let mut sites: Vec<Site> = pairs
                .chunk_by(same_site)
                .map(|views| self.site(views))
                .collect();
            let mut open: Vec<&mut Site> = sites.iter_mut().filter(|_| count > 0).collect();
            while !open.is_empty() {
                self.score_new_areas(&runner, &mut open);
                self.trace_best_areas(&runner, &mut open);
                open.retain_mut(|site| site.advance(&self.inputs, count));
            }
            runner.progress.finish();
            let accepted = sites.into_iter().flat_map(|site| site.accepted);
            let kept = accepted.filter(|(_, alignment)| selection.keeps(alignment));
            found.extend(kept.map(|(id, alignment)| {
                (
                    id.search,
                    self.inputs.hit(id, alignment.score, Some(alignment)),
                )
            }));
            if let Some(top) = selection.top {
                found.sort_by_key(|(search, hit)| (*search, Reverse(hit.score)));
                found = found
                    .chunk_by(|a, b| a.0 == b.0)
                    .flat_map(|hits| hits.iter().take(top).cloned())
                    .collect();
            }
            let waiting = unfinished.filter(|_| selection.top.is_some());
            let finished = found.partition_point(|(search, _)| Some(*search) != waiting);
            emit(found.drain(..finished).map(|(_, hit)| hit).collect())?;
        }
        Ok(())
    }

    fn with(&self, selection: Selection) -> Self {
        Self {
            inputs: Inputs {
                selection,
                ..self.inputs
            },
            ..*self
        }
    }

    /// Drops the targets whose best hit is not among the top, since then none of their hits is.
    fn keep_contenders(&self, runner: &Runner<'a>, pairs: &mut Vec<Pair<'a>>) {
        let selection = Selection {
            score_only: true,
            ..self.inputs.selection
        };
        let mut searches = pairs.chunk_by(|a, b| a.id.search == b.id.search);
        let is_selective =
            |top: &usize| searches.any(|search| search.chunk_by(same_site).count() > *top);
        let Some(top) = selection.top_by_score().filter(is_selective) else {
            return;
        };
        let copy = |pair: &Pair<'a>| Pair::open(pair.id, pair.query, pair.target, pair.threshold);
        let mut ranked: Vec<Pair> = pairs.iter().map(copy).collect();
        self.with(selection).settle(runner, &mut ranked);
        let site = |pair: &Pair| (pair.id.search, pair.id.ordinal);
        let mut winners: Vec<_> = keep_winners(&mut ranked, Some(top))
            .into_iter()
            .map(|at| site(&pairs[at]))
            .collect();
        winners.sort_unstable();
        pairs.retain(|pair| winners.binary_search(&site(pair)).is_ok());
    }

    /// The first areas: the seeds' windows if they hold all that reaches the threshold, else the whole target.
    fn site(&self, views: &[Pair<'a>]) -> Site<'a> {
        let mut site = Site {
            views: views.iter().map(|pair| pair.id).collect(),
            ..Site::default()
        };
        for pair in views {
            let (m, n) = (pair.query.len(), pair.target.len());
            let windows = pair
                .windows
                .as_ref()
                .filter(|windows| Some(windows.elsewhere) < pair.threshold);
            let seeded = windows
                .iter()
                .flat_map(|windows| &windows.list)
                .map(|window| window.columns.clone());
            let mut add_family = |columns| {
                site.families.push(Vec::new());
                site.add(&self.inputs, pair, site.families.len() - 1, [0..m, columns]);
            };
            for columns in seeded.chain(windows.is_none().then_some(0..n)) {
                match pieces_of(self.inputs.planner, m, n) {
                    Some(pieces) => pieces.cut(columns).for_each(&mut add_family),
                    None => add_family(columns),
                }
            }
        }
        site
    }

    fn score_new_areas(&self, runner: &Runner<'a>, sites: &mut [&mut Site<'a>]) {
        let score = |pairs: &mut [Pair<'a>]| {
            // With a place of its own an area competes with no other.
            pairs
                .iter_mut()
                .enumerate()
                .for_each(|(ordinal, pair)| pair.id.ordinal = ordinal);
            self.with(Selection {
                score_only: true,
                ..Selection::default()
            })
            .settle(runner, pairs);
        };
        for (site, area) in self.together(sites, |site| std::mem::take(&mut site.unscored), score) {
            if let Some(score) = area.pair.score() {
                sites[site].untraced.entry(score).or_default().push(area);
            }
        }
    }

    /// Aligns the areas that have their site's best score.
    fn trace_best_areas(&self, runner: &Runner<'a>, sites: &mut [&mut Site<'a>]) {
        let best = |site: &mut Site<'a>| match site.awaits_traceback() {
            true => site
                .untraced
                .pop_last()
                .map(|(_, areas)| areas)
                .unwrap_or_default(),
            false => Vec::new(),
        };
        let trace = |pairs: &mut [Pair<'a>]| runner.trace(pairs, &Vec::from_iter(0..pairs.len()));
        for (site, area) in self.together(sites, best, trace) {
            let [rows, columns] = area.covered();
            let score = area.pair.score().expect("only a scored area is traced");
            let standing = (Reverse(score), area.pair.id.view, columns.end, rows.end);
            sites[site].traced.entry(standing).or_default().push(area);
        }
    }

    /// Takes some areas from each site and works on their pairs as one batch. Gives each back with its site's number.
    fn together(
        &self,
        sites: &mut [&mut Site<'a>],
        take: impl Fn(&mut Site<'a>) -> Vec<Area<'a>>,
        work: impl FnOnce(&mut [Pair<'a>]),
    ) -> Vec<(usize, Area<'a>)> {
        let mut pairs = Vec::new();
        let mut origins = Vec::new();
        for (number, site) in sites.iter_mut().enumerate() {
            for Area {
                extent,
                family,
                pair,
            } in take(site)
            {
                pairs.push(pair);
                origins.push((number, extent, family));
            }
        }
        work(&mut pairs);
        let routes = pairs.iter_mut().map(|pair| std::mem::take(&mut pair.route));
        self.inputs.planner.ledger.count(
            routes
                .filter(|route| *route != Default::default())
                .map(|route| (route, 1)),
        );
        pairs
            .into_iter()
            .zip(origins)
            .map(|(pair, (site, extent, family))| {
                (
                    site,
                    Area {
                        extent,
                        family,
                        pair,
                    },
                )
            })
            .collect()
    }
}

fn same_site(a: &Pair, b: &Pair) -> bool {
    (a.id.search, a.id.ordinal) == (b.id.search, b.id.ordinal)
}

fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start.max(b.start) < a.end.min(b.end)
}

impl Area<'_> {
    fn alignment(&self) -> &Alignment {
        self.pair
            .alignment()
            .expect("an area is traced before it is ranked")
    }

    /// The rows and columns of its best alignment.
    fn covered(&self) -> Extent {
        let [rows, columns] = &self.extent;
        let moved = |range: Range<usize>, by: usize| range.start + by..range.end + by;
        [
            moved(self.alignment().query_range(), rows.start),
            moved(self.alignment().target_range(), columns.start),
        ]
    }
}

impl Taken {
    fn add(&mut self, view: View, extent: Extent) {
        self.widest = self.widest.max(extent[1].len());
        self.extents
            .entry((view, extent[1].start))
            .or_default()
            .push(extent);
    }

    /// One that shares both rows and columns with these.
    fn overlapping(&self, view: View, [rows, columns]: &Extent) -> Option<Extent> {
        let near = self
            .extents
            .range((view, columns.start.saturating_sub(self.widest))..(view, columns.end));
        let mut near = near.flat_map(|(_, extents)| extents);
        near.find(|taken| overlap(&taken[0], rows) && overlap(&taken[1], columns))
            .cloned()
    }
}

impl<'a> Site<'a> {
    /// Whether an area that is only scored may hold the best alignment.
    fn awaits_traceback(&self) -> bool {
        let best_traced = self
            .traced
            .first_key_value()
            .map(|((Reverse(score), ..), _)| score);
        self.untraced
            .last_key_value()
            .is_some_and(|(score, _)| Some(score) >= best_traced)
    }

    /// Accepts hits and splits areas for as long as the best alignment is known. False once it is finished.
    fn advance(&mut self, inputs: &Inputs<'a>, count: usize) -> bool {
        while self.unscored.is_empty() && !self.awaits_traceback() {
            let Some(best) = self.take_best(&inputs.planner.model.gaps) else {
                return false;
            };
            let view = best.pair.id.view;
            if self.taken.overlapping(view, &best.covered()).is_none() {
                self.accept(inputs, &best);
            }
            if self.accepted.len() == count {
                return false;
            }
            let blocker = self
                .taken
                .overlapping(view, &best.covered())
                .expect("an accepted hit overlaps itself");
            self.split(inputs, &best, &blocker);
        }
        true
    }

    /// By the tie rule, so that the choice does not depend on how the table happens to be divided.
    fn take_best(&mut self, gaps: &GapCosts) -> Option<Area<'a>> {
        let mut tied = self.traced.first_entry()?;
        let areas = tied.get_mut();
        let first = match areas.len() {
            1 => 0,
            count => (0..count).min_by_key(|&at| moves_back(areas[at].alignment(), gaps))?,
        };
        let best = areas.swap_remove(first);
        if areas.is_empty() {
            tied.remove();
        }
        Some(best)
    }

    fn accept(&mut self, inputs: &Inputs<'a>, area: &Area) {
        let id = area.pair.id;
        let offsets = area.extent.each_ref().map(|range| range.start);
        let in_table = area
            .alignment()
            .clone()
            .within(offsets, inputs.letters(id).map(<[u8]>::len));
        let given = inputs.as_given(id, in_table);
        for &pair in &self.views {
            inputs
                .footprints(pair, &given)
                .for_each(|extent| self.taken.add(pair.view, extent));
        }
        self.accepted.push((id, given));
    }

    /// Replaces an area by those above, below, left and right of a hit.
    fn split(&mut self, inputs: &Inputs<'a>, area: &Area, hit: &Extent) {
        self.families[area.family].retain(|extent| *extent != area.extent);
        for (side, (own, taken)) in area.extent.iter().zip(hit).enumerate() {
            for free in [own.start..taken.start, taken.end..own.end] {
                let mut extent = area.extent.clone();
                extent[side] = free;
                self.add(inputs, &area.pair, area.family, extent);
            }
        }
    }

    /// Adds an area with the view and the threshold of `parent`, unless it could hold nothing new.
    fn add(&mut self, inputs: &Inputs<'a>, parent: &Pair, family: usize, extent: Extent) {
        let covers = |(outer, inner): (&Range<usize>, &Range<usize>)| {
            outer.start <= inner.start && inner.end <= outer.end
        };
        let is_held = self.families[family]
            .iter()
            .any(|other| other.iter().zip(&extent).all(covers));
        if is_held || extent.iter().any(Range::is_empty) {
            return;
        }
        let [query, target] = inputs.letters(parent.id);
        let [rows, columns] = extent.clone();
        let pair = Pair::open(parent.id, &query[rows], &target[columns], parent.threshold);
        self.families[family].push(extent.clone());
        self.unscored.push(Area {
            extent,
            family,
            pair,
        });
    }
}

/// A path as the traceback's moves from its end, such that the one that the tie rule prefers sorts first.
fn moves_back(alignment: &Alignment, gaps: &GapCosts) -> Vec<(u8, usize)> {
    let moves = |(length, op): (usize, Op)| {
        let kind = match op {
            Op::Match | Op::Mismatch => 0,
            Op::Deletion => 1,
            Op::Insertion => 2,
        };
        let one_by_one = kind == 0 || gaps.is_series(length);
        if one_by_one {
            std::iter::repeat_n((kind, 1), length)
        } else {
            std::iter::repeat_n((kind, length), 1)
        }
    };
    alignment.cigar().runs().rev().flat_map(moves).collect()
}
