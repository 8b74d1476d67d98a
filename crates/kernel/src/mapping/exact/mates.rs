//! Chooses among the equally best places of two mates, so that they face each other.
//!
//! A read from a tandem array has a place at every period. So places are listed only a stretch of the reference at a
//! time, only where the other mate may lie within reach, and only until two of them face each other. The stretches lie
//! on a fixed grid, so the choice does not depend on what seeds have ruled out.

use std::ops::Range;

use super::{
    Mapped, each_settled_chunk,
    windows::{as_pair, covering, sides, spanned},
};
use crate::{
    batch::{
        inputs::Inputs,
        pair::{Pair, Window},
        pipeline::Pipeline,
        selection::Rivals,
    },
    mapping::shifts,
    reference::targets::Targets,
    tasks::{regions::longest_span, runner::Runner, task::Want},
    values::{error::Error, hit::Hit, strand::Strand},
};

/// The fewest columns in a stretch. Listing a stretch's places takes time in the square of this.
const SHORTEST_STRETCH: usize = 256;

/// Positions on one strand of one record.
#[derive(Clone)]
struct Stretch {
    target: usize,
    strand: Strand,
    positions: Range<usize>,
}

/// A window that may hold alignments with a read's best score.
struct Candidate<'a> {
    pair: Pair<'a>,
    window: Window,
}

/// Where a mate may have its best score.
enum Whereabouts<'a> {
    Only(Hit),
    Tied {
        /// By record, strand and column.
        candidates: Vec<Candidate<'a>>,
        score: i64,
        /// The most columns that an alignment with that score spans.
        span: usize,
    },
}

/// Flags the mates that face each other. Where they do not, one of them may have an equally good place that does.
pub(super) fn pair_mates(
    pipeline: &Pipeline,
    reads: &mut [Mapped],
    max_insert: usize,
) -> Result<(), Error> {
    let mut tied = Vec::new();
    for (first, mates) in (0..).step_by(2).zip(reads.as_chunks_mut::<2>().0) {
        let [Some(a), Some(b)] = mates.each_ref().map(|mate| mate.mapping.hits.first()) else {
            continue;
        };
        if face_each_other(a, b, max_insert, pipeline.inputs.targets) {
            mates
                .iter_mut()
                .for_each(|mate| mate.mapping.proper_pair = true);
        } else {
            tied.extend((first..first + 2).filter(|read| mates[read - first].tied));
        }
    }
    // A first mate waits here for its tied partner, which may be in the next chunk.
    let mut waiting = None;
    each_settled_chunk(pipeline, tied.into_iter(), |runner, pairs| {
        let chooser = Chooser {
            inputs: pipeline.inputs,
            runner,
            max_insert,
        };
        for of_read in pairs.chunk_by(|a, b| a.id.query == b.id.query) {
            let read = of_read[0].id.query;
            let own = chooser.whereabouts(of_read, &reads[read].mapping.hits[0]);
            let partner = &reads[read ^ 1];
            let only = || Whereabouts::Only(partner.mapping.hits[0].clone());
            let both = match read % 2 {
                0 if partner.tied => {
                    waiting = Some(own);
                    continue;
                }
                0 => [own, only()],
                _ => [waiting.take().unwrap_or_else(only), own],
            };
            let chosen = chooser.earliest_facing(&both).into_iter().flatten();
            for (mate, hit) in reads[read & !1..].iter_mut().zip(chosen) {
                mate.mapping.hits = vec![hit];
                mate.mapping.proper_pair = true;
            }
        }
    })
}

struct Chooser<'r, 'a> {
    inputs: Inputs<'a>,
    runner: &'r Runner<'a>,
    max_insert: usize,
}

impl<'a> Chooser<'_, 'a> {
    /// `pairs` are those of one read, settled.
    fn whereabouts(&self, pairs: &[Pair<'a>], best: &Hit) -> Whereabouts<'a> {
        let model = &self.inputs.planner.model;
        let score = model.units_reaching(best.score);
        let mut candidates = Vec::new();
        for pair in pairs.iter().filter(|pair| pair.score() == Some(score)) {
            let living =
                covering(pair, score).filter(|window| !window.bounds.falls_short_of(Some(score)));
            let copy = || Pair::open(pair.id, pair.query, pair.target, Some(score));
            candidates.extend(living.map(|window| Candidate {
                pair: copy(),
                window,
            }));
        }
        let longest_target = self.inputs.targets.longest();
        let span = longest_span(model, pairs[0].query.len(), score)
            .map_or(longest_target, |it| it.min(longest_target));
        Whereabouts::Tied {
            candidates,
            score,
            span,
        }
    }

    /// The earliest of the first mate's places that faces one of the second's, and the earliest of those.
    fn earliest_facing(&self, [first, second]: &[Whereabouts<'a>; 2]) -> Option<[Hit; 2]> {
        let mut best: Option<[Hit; 2]> = None;
        for stretch in first.stretches() {
            let start = (stretch.target, stretch.positions.start);
            if best
                .as_ref()
                .is_some_and(|[chosen, _]| outer_end(chosen) < start)
            {
                break;
            }
            let mut firsts = None;
            for opposite in self
                .within_reach(&stretch)
                .flat_map(|reach| second.stretches_in(reach))
            {
                let firsts = firsts.get_or_insert_with(|| self.places_in(first, &stretch));
                firsts.retain(|place| {
                    best.as_ref()
                        .is_none_or(|[chosen, _]| order(place) < order(chosen))
                });
                if firsts.is_empty() {
                    break;
                }
                best = self
                    .facing(firsts, &self.places_in(second, &opposite))
                    .or(best);
            }
        }
        best
    }

    /// Where the outer end of a mate lies that faces a place in this stretch. On a circle that may be across the origin.
    fn within_reach(&self, stretch: &Stretch) -> impl Iterator<Item = Stretch> {
        shifts(self.inputs.targets.turn(stretch.target)).map(move |by| {
            let start = stretch.positions.start as i128 + i128::from(by);
            let end = stretch.positions.end as i128 + i128::from(by);
            let (strand, reach) = match stretch.strand {
                Strand::Forward => (Strand::Reverse, [start, end + self.max_insert as i128]),
                Strand::Reverse => (Strand::Forward, [start - self.max_insert as i128, end]),
            };
            let [start, end] = reach.map(|position| {
                position.clamp(0, self.inputs.targets.longest() as i128 + 1) as usize
            });
            Stretch {
                target: stretch.target,
                strand,
                positions: start..end,
            }
        })
    }

    fn facing(&self, firsts: &[Hit], seconds: &[Hit]) -> Option<[Hit; 2]> {
        firsts.iter().find_map(|first| {
            let faces = |second: &&Hit| {
                face_each_other(first, second, self.max_insert, self.inputs.targets)
            };
            Some([first.clone(), seconds.iter().find(faces)?.clone()])
        })
    }

    /// A mate's places whose outer end lies in one of its stretches, in order.
    fn places_in(&self, mate: &Whereabouts<'a>, stretch: &Stretch) -> Vec<Hit> {
        let (score, span) = match mate {
            Whereabouts::Only(hit) => return vec![hit.clone()],
            Whereabouts::Tied { score, span, .. } => (*score, *span),
        };
        let columns = stretch.columns(span);
        let cropped = |candidate: &Candidate<'a>| {
            let own = &candidate.window.columns;
            let columns = own.start.max(columns.start)..own.end.min(columns.end);
            as_pair(
                &candidate.pair,
                Window {
                    columns,
                    ..candidate.window.clone()
                },
                score,
            )
        };
        let mut hits = self.list_places(
            mate.candidates_in(stretch).iter().map(cropped).collect(),
            score,
        );
        hits.retain(|hit| stretch.positions.contains(&outer_end(hit).1));
        hits.sort_by_key(order);
        hits
    }

    /// Every alignment with this score: the first in each part, then the first to either side of that, and so on.
    fn list_places(&self, mut parts: Vec<Pair<'a>>, score: i64) -> Vec<Hit> {
        let mut hits = Vec::new();
        while !parts.is_empty() {
            let mut open = std::mem::take(&mut parts);
            let window_of =
                |part: &Pair| part.windows.as_ref().map(|windows| windows.list[0].clone());
            let windows = Vec::from_iter(open.iter().filter_map(window_of));
            let all = Vec::from_iter(0..open.len());
            let wanted = Vec::from_iter(all.iter().map(|&at| (at, Want::Alignment)));
            self.runner.score(&mut open, &wanted, Rivals::default());
            self.runner.trace(&mut open, &all);
            for (pair, window) in open.iter_mut().zip(windows) {
                let Some(alignment) = pair.alignment() else {
                    continue;
                };
                let beside = sides(pair, &window, spanned(alignment));
                parts.extend(beside.map(|side| as_pair(pair, side, score)));
                if self.inputs.keeps(pair.id, alignment) {
                    hits.push(self.inputs.take_hit(pair));
                }
            }
        }
        hits
    }
}

impl Stretch {
    fn of_hit(hit: &Hit) -> Self {
        let (target, position) = outer_end(hit);
        Self {
            target,
            strand: hit.strand,
            positions: position..position + 1,
        }
    }

    /// Those that hold every alignment of up to `span` columns whose outer end is here.
    fn columns(&self, span: usize) -> Range<usize> {
        match self.strand {
            Strand::Forward => self.positions.start..self.positions.end.saturating_add(span),
            Strand::Reverse => self.positions.start.saturating_sub(span)..self.positions.end,
        }
    }
}

impl<'a> Whereabouts<'a> {
    /// The stretches in which it may have a place, by record and position.
    fn stretches(&self) -> Vec<Stretch> {
        let (candidates, span) = match self {
            Self::Only(hit) => return vec![Stretch::of_hit(hit)],
            Self::Tied {
                candidates, span, ..
            } => (candidates, *span),
        };
        let mut all = on_grid(candidates, span, 0..usize::MAX);
        all.sort_by_key(|stretch| (stretch.target, stretch.positions.start));
        all
    }

    /// Those of them that meet `reach`.
    fn stretches_in(&self, reach: Stretch) -> Vec<Stretch> {
        match self {
            Self::Only(hit) => {
                let (target, position) = outer_end(hit);
                let meets = (target, hit.strand) == (reach.target, reach.strand)
                    && reach.positions.contains(&position);
                Vec::from_iter(meets.then(|| Stretch::of_hit(hit)))
            }
            Self::Tied { span, .. } => on_grid(self.candidates_in(&reach), *span, reach.positions),
        }
    }

    /// The candidates in which an alignment can have its outer end in the stretch.
    fn candidates_in(&self, stretch: &Stretch) -> &[Candidate<'a>] {
        let Self::Tied { candidates, .. } = self else {
            return &[];
        };
        let key = |candidate: &Candidate, column: usize| {
            (
                candidate.pair.id.target,
                candidate.pair.id.view.strand,
                column,
            )
        };
        let Stretch {
            target,
            strand,
            positions,
        } = stretch.clone();
        let first = candidates.partition_point(|it| {
            key(it, it.window.columns.end) < (target, strand, positions.start)
        });
        let end = candidates.partition_point(|it| {
            key(it, it.window.columns.start) < (target, strand, positions.end)
        });
        &candidates[first..end.max(first)]
    }
}

/// The grid's stretches that meet both a candidate and these positions.
fn on_grid(candidates: &[Candidate], span: usize, positions: Range<usize>) -> Vec<Stretch> {
    let width = span.next_power_of_two().max(SHORTEST_STRETCH);
    let mut stretches = Vec::new();
    for Candidate { pair, window } in candidates.iter().filter(|_| !positions.is_empty()) {
        let first = window.columns.start.max(positions.start) / width;
        let end = (window.columns.end + 1).min(positions.end).div_ceil(width);
        stretches.extend((first..end).map(|cell| Stretch {
            target: pair.id.target,
            strand: pair.id.view.strand,
            positions: cell * width..(cell + 1) * width,
        }));
    }
    stretches.dedup_by_key(|stretch| (stretch.target, stretch.strand, stretch.positions.start));
    stretches
}

/// A hit's record, and the position of its read's first aligned base.
fn outer_end(hit: &Hit) -> (usize, usize) {
    let range = hit
        .alignment
        .as_ref()
        .expect("mapped reads are aligned")
        .target_range();
    (
        hit.target,
        if hit.strand == Strand::Forward {
            range.start
        } else {
            range.end
        },
    )
}

/// The earlier place is preferred.
fn order(hit: &Hit) -> impl Ord + use<> {
    (
        outer_end(hit),
        hit.strand,
        hit.alignment.as_ref().map(|it| it.query_range().start),
    )
}

fn face_each_other(a: &Hit, b: &Hit, max_insert: usize, targets: &Targets) -> bool {
    let (forward, reverse) = if a.strand == Strand::Forward {
        (a, b)
    } else {
        (b, a)
    };
    let insert = outer_end(reverse).1 as i64 - outer_end(forward).1 as i64;
    let fits = |by: i64| {
        usize::try_from(insert + by).is_ok_and(|insert| (1..=max_insert).contains(&insert))
    };
    a.target == b.target && a.strand != b.strand && shifts(targets.turn(a.target)).any(fits)
}
