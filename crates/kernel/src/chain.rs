//! The one chainer: from anchors to the rising series of them that a path may follow (after Li, 2018).
//!
//! A chain is only ever a guess. What is reported is scored from the letters, so a poor chain cannot make a wrong row.

use std::cmp::Reverse;

/// Some rows and columns through which a path may run, and what that is worth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Anchor {
    pub(crate) row: u32,
    pub(crate) column: u32,
    pub(crate) end_row: u32,
    pub(crate) end_column: u32,
    pub(crate) worth: i32,
}

impl Anchor {
    /// So many pairs of letters on one diagonal.
    #[inline]
    pub(crate) fn new(row: usize, column: usize, length: usize, worth: i32) -> Self {
        Self {
            row: row as u32,
            column: column as u32,
            end_row: (row + length) as u32,
            end_column: (column + length) as u32,
            worth,
        }
    }

    /// That of its start.
    #[inline]
    pub(crate) fn diagonal(&self) -> i64 {
        i64::from(self.column) - i64::from(self.row)
    }

    #[inline]
    fn precedes(&self, later: &Self) -> bool {
        let starts_earlier = self.row < later.row && self.column < later.column;
        starts_earlier && self.end_row < later.end_row && self.end_column < later.end_column
    }
}

/// The way from the end of one anchor to the start of the next.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    /// The letters that both sequences have between them, and that both anchors share. One of the two is 0.
    pub(crate) distance: u32,
    pub(crate) overlap: u32,
    /// The change of diagonal.
    pub(crate) drift: u32,
}

impl Step {
    #[inline]
    pub(crate) fn between(earlier: &Anchor, later: &Anchor) -> Self {
        let rows = later.row as i32 - earlier.end_row as i32;
        let columns = later.column as i32 - earlier.end_column as i32;
        Self {
            distance: rows.min(columns).max(0) as u32,
            overlap: (-rows.min(columns)).max(0) as u32,
            drift: rows.abs_diff(columns),
        }
    }
}

/// What may follow what.
#[derive(Clone, Copy)]
pub(crate) struct Rules<F> {
    /// The earlier anchors that are tried as one's predecessor.
    pub(crate) look_back: usize,
    /// What a [`Step`] costs, or `None` if it is not allowed.
    pub(crate) cost: F,
}

pub(crate) struct Chain {
    /// At least one. Their starts and their ends rise in both sequences.
    pub(crate) anchors: Vec<Anchor>,
    pub(crate) worth: i64,
}

impl Chain {
    /// The whole chain as one anchor.
    pub(crate) fn extent(&self) -> Anchor {
        let last = &self.anchors[self.anchors.len() - 1];
        Anchor {
            end_row: last.end_row,
            end_column: last.end_column,
            worth: i32::try_from(self.worth).unwrap_or(i32::MAX),
            ..self.anchors[0]
        }
    }
}

/// The best chain that ends in one anchor.
#[derive(Clone, Copy)]
struct Link {
    worth: i64,
    /// How many anchors earlier its predecessor is; 0 for a chain's first.
    back: u32,
    /// Whether a later anchor makes a better chain of it.
    is_extended: bool,
    is_taken: bool,
}

impl<F: Fn(Step) -> Option<i64>> Rules<F> {
    fn link(&self, anchors: &[Anchor]) -> Vec<Link> {
        debug_assert!(anchors.is_sorted_by_key(|anchor| anchor.column));
        let mut links: Vec<Link> = Vec::with_capacity(anchors.len());
        for (at, here) in anchors.iter().enumerate() {
            let mut best_before = 0;
            let mut back = 0;
            for earlier in (at.saturating_sub(self.look_back)..at).rev() {
                if !anchors[earlier].precedes(here) {
                    continue;
                }
                let step = Step::between(&anchors[earlier], here);
                let Some(cost) = (self.cost)(step) else {
                    continue;
                };
                if links[earlier].worth - cost > best_before {
                    best_before = links[earlier].worth - cost;
                    back = at - earlier;
                    // An anchor on the same diagonal has tried the earlier ones at the same cost.
                    if step.drift == 0 && links[earlier].back > 0 {
                        break;
                    }
                }
            }
            let worth = best_before + i64::from(here.worth);
            if back > 0 && worth > links[at - back].worth {
                links[at - back].is_extended = true;
            }
            links.push(Link {
                worth,
                back: back as u32,
                is_extended: false,
                is_taken: false,
            });
        }
        links
    }

    /// Chains that share no anchor and are worth at least `least`, the one with the best end first. The anchors must be
    /// in the order of their columns.
    pub(crate) fn chains(&self, anchors: &[Anchor], least: i64) -> impl Iterator<Item = Chain> {
        self.series(anchors, least).map(|series| Chain {
            anchors: series.members.iter().map(|&at| anchors[at]).collect(),
            worth: series.worth,
        })
    }

    /// Chains of whole chains. These reach over long gaps, and over more stray anchors than could be looked back on.
    pub(crate) fn join(&self, mut parts: Vec<Chain>) -> Vec<Chain> {
        parts.sort_by_key(|part| (part.anchors[0].column, part.anchors[0].row));
        let extents = Vec::from_iter(parts.iter().map(Chain::extent));
        let joined = |series: Series| {
            let mut anchors = std::mem::take(&mut parts[series.members[0]].anchors);
            for &part in &series.members[1..] {
                let last = anchors[anchors.len() - 1];
                anchors.extend(
                    parts[part]
                        .anchors
                        .iter()
                        .skip_while(|anchor| !last.precedes(anchor)),
                );
            }
            Chain {
                anchors,
                worth: series.worth,
            }
        };
        self.series(&extents, 0).map(joined).collect()
    }

    fn series(&self, anchors: &[Anchor], least: i64) -> impl Iterator<Item = Series> {
        let mut links = self.link(anchors);
        let is_end = |&at: &usize| !links[at].is_extended && links[at].worth >= least;
        let mut ends = Vec::from_iter((0..links.len()).filter(is_end));
        ends.sort_unstable_by_key(|&at| (Reverse(links[at].worth), at));
        let all = ends
            .into_iter()
            .filter_map(move |end| take_series(anchors, &mut links, end));
        all.filter(move |series| series.worth >= least)
    }
}

/// A chain as the numbers of its anchors.
struct Series {
    members: Vec<usize>,
    worth: i64,
}

/// The best chain that ends in an anchor, as far back as no other has taken it.
fn take_series(anchors: &[Anchor], links: &mut [Link], end: usize) -> Option<Series> {
    let mut members = Vec::new();
    let mut at = end;
    while !links[at].is_taken {
        links[at].is_taken = true;
        members.push(at);
        at -= links[at].back as usize;
    }
    members.reverse();
    let first = *members.first()?;
    let worth = links[end].worth - links[first].worth + i64::from(anchors[first].worth);
    Some(Series { members, worth })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn by_drift(look_back: usize) -> Rules<impl Fn(Step) -> Option<i64>> {
        let cost = |step: Step| Some(i64::from(step.drift + step.overlap));
        Rules { look_back, cost }
    }

    /// The worth of the best chain that starts with this anchor.
    fn best_from(anchors: &[Anchor], first: &Anchor) -> i64 {
        let with = |next: &Anchor| {
            best_from(anchors, next) - (by_drift(0).cost)(Step::between(first, next)).unwrap()
        };
        let followers = anchors.iter().filter(|next| first.precedes(next));
        i64::from(first.worth) + followers.map(with).fold(0, i64::max)
    }

    #[test]
    fn chains_rise_share_no_anchor_and_start_with_about_the_best() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut optimal = 0;
        for _ in 0..500 {
            let anchor = |_| {
                let row = rng.usize(..100);
                Anchor::new(row, row + rng.usize(..30), 6, 10)
            };
            let mut anchors = Vec::from_iter((0..10).map(anchor));
            anchors.sort_by_key(|anchor| anchor.column);
            let chains = Vec::from_iter(by_drift(10).chains(&anchors, 0));
            assert!(
                chains
                    .iter()
                    .all(|chain| chain.anchors.is_sorted_by(Anchor::precedes))
            );
            assert!(
                chains
                    .iter()
                    .map(|chain| chain.anchors.len())
                    .sum::<usize>()
                    <= anchors.len()
            );
            let best = anchors
                .iter()
                .map(|first| best_from(&anchors, first))
                .max()
                .unwrap();
            assert!(chains[0].worth <= best);
            optimal += usize::from(chains[0].worth == best);
        }
        assert!(optimal >= 490, "{optimal}");
    }

    #[test]
    fn joined_chains_reach_over_a_block_from_elsewhere() {
        let block = |row: usize, column: usize| {
            (0..20).map(move |at| Anchor::new(row + 10 * at, column + 10 * at, 8, 8))
        };
        let anchors = Vec::from_iter(block(0, 0).chain(block(5000, 200)).chain(block(390, 400)));
        let parts = Vec::from_iter(by_drift(4).chains(&anchors, 0));
        assert_eq!(parts.len(), 3);
        let joined = by_drift(4).join(parts);
        let summary = Vec::from_iter(
            joined
                .iter()
                .map(|chain| (chain.anchors.len(), chain.worth)),
        );
        assert_eq!(summary, [(40, 310), (20, 160)]);
    }
}
