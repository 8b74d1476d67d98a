//! Reads against a reference: the pipeline's best hit, and its rival for the mapping quality.

use crate::{
    batch::{
        pair::{Bounds, Pair, Seeded, Window, Windows},
        pipeline::Pipeline,
        propose::{Chunk, Search},
    },
    model::Letter,
    problem::Diagonals,
    tasks::{
        runner::Runner,
        task::{Band, Want},
    },
    values::{alignment::Alignment, cigar::Op, error::Error, hit::Mapping, share::Share},
};

/// The quality rises by this much for each match score by which the rival is behind, up to the highest.
const QUALITY_PER_MATCH: i64 = 6;
const HIGHEST_QUALITY: i64 = 60;

/// A mapping, and whether another place may score as well.
pub(super) struct Mapped {
    pub(super) mapping: Mapping,
    pub(super) tied: bool,
}

impl<'a> Pipeline<'a> {
    /// Maps every query. With `max_insert` they are pairs of mates, one after the other.
    pub(crate) fn map(mut self, max_insert: Option<usize>) -> Result<Vec<Mapping>, Error> {
        let match_score = self.match_score();
        if match_score <= 0 {
            return Err(Error::Unsupported(
                "mapping needs a match score above 0".into(),
            ));
        }
        self.inputs.selection.margin = HIGHEST_QUALITY / QUALITY_PER_MATCH * match_score - 1;
        // The empty alignment has no place.
        self.inputs.selection.least_units = Some(1);
        let unmapped = || Mapping {
            hits: Vec::new(),
            quality: 0,
            proper_pair: false,
            scanned: false,
        };
        let mut reads: Vec<Mapped> = (0..self.inputs.queries.len())
            .map(|_| Mapped {
                mapping: unmapped(),
                tied: false,
            })
            .collect();
        self.each_settled_chunk(0..reads.len(), |runner, pairs| {
            self.map_chunk(runner, pairs, &mut reads)
        })?;
        if let Some(max_insert) = max_insert {
            Self {
                progress: None,
                ..self
            }
            .pair_mates(&mut reads, max_insert)?;
        }
        Ok(reads.into_iter().map(|read| read.mapping).collect())
    }

    fn match_score(&self) -> i64 {
        b'A'.score(b'A', &self.inputs.planner.model)
    }

    pub(super) fn each_settled_chunk(
        &self,
        reads: impl Iterator<Item = usize>,
        mut visit: impl FnMut(&Runner<'a>, &mut [Pair<'a>]),
    ) -> Result<(), Error> {
        let mut searches = reads.map(|query| Search {
            query,
            targets: 0..self.inputs.targets.len(),
        });
        let mut proposer = self.proposer(&mut searches);
        // A rival can be on any record.
        proposer.splits_searches = false;
        while let Some(Chunk {
            mut pairs, cells, ..
        }) = proposer.propose(Vec::new())?
        {
            let runner = self.runner(cells);
            self.settle(&runner, &mut pairs);
            visit(&runner, &mut pairs);
            runner.progress.finish();
        }
        Ok(())
    }

    fn map_chunk(&self, runner: &Runner<'a>, pairs: &mut [Pair<'a>], reads: &mut [Mapped]) {
        let scores: Vec<Option<i64>> = pairs.iter().map(Pair::score).collect();
        let winners = self.rank_and_trace(runner, pairs);
        let best_of_each_read = winners
            .chunk_by(|&a, &b| pairs[a].id.search == pairs[b].id.search)
            .map(|hits| hits[0]);
        // Each read's best pair and the best score beside it; and the parts of those pairs that may hold a better rival.
        let mut rivals = Vec::new();
        let mut parts = Vec::new();
        let mut owners = Vec::new();
        for best in best_of_each_read {
            let pair = &pairs[best];
            let score = scores[best].expect("a winner has a score");
            let same_read = |other: &usize| pairs[*other].id.search == pair.id.search;
            let others = (0..best)
                .rev()
                .take_while(same_read)
                .chain((best + 1..pairs.len()).take_while(same_read));
            let mut rival = others.filter_map(|other| scores[other]).max();
            let floor = self
                .inputs
                .selection
                .threshold(self.inputs.planner, pair.query)
                .max(Some(score - self.inputs.selection.margin));
            let floor = floor.max(rival.map(|rival| rival + 1)).unwrap_or(score);
            let own = self.own_diagonals(pair);
            for window in places(pair, floor) {
                if window.seeded.is_some_and(|seeded| {
                    own.clone()
                        .all(|own| seeded.reach.intersection(own).is_empty())
                }) {
                    rival = rival.max(window.bounds.at_least);
                } else if floor <= score {
                    let beside = |left: Vec<Window>, own| {
                        left.iter().flat_map(|it| sides(it, own)).collect()
                    };
                    parts.extend(
                        own.clone()
                            .fold(vec![window], beside)
                            .into_iter()
                            .map(|side| part(pair, side, floor)),
                    );
                }
            }
            owners.resize(parts.len(), rivals.len());
            rivals.push((best, score, rival));
        }
        runner.score(
            &mut parts,
            &Vec::from_iter((0..owners.len()).map(|at| (at, Want::Score))),
            0,
        );
        for (part, owner) in parts.iter().zip(owners) {
            let (best, _, rival) = &mut rivals[owner];
            *rival = (*rival).max(part.score());
            pairs[*best].route.add(part.route);
        }
        for (best, score, rival) in rivals {
            let read = &mut reads[pairs[best].id.query];
            read.mapping.quality = self.quality(pairs[best].query, score, rival);
            read.tied = rival >= Some(score);
        }
        for pair in pairs.iter().filter(|pair| pair.was_scanned) {
            reads[pair.id.query].mapping.scanned = true;
        }
        self.inputs
            .planner
            .ledger
            .count(pairs.iter().map(|pair| (pair.route, 1)));
        for winner in winners {
            reads[pairs[winner].id.query]
                .mapping
                .hits
                .push(self.inputs.take_hit(&mut pairs[winner]));
        }
    }

    /// Those that a winner spans. On a circle, the same place lies a turn before and a turn after as well.
    fn own_diagonals(&self, winner: &Pair) -> impl Iterator<Item = Diagonals> + Clone + use<> {
        let Diagonals { low, high } = spanned(winner.alignment().expect("a winner is aligned"));
        shifts(self.inputs.targets.turn(winner.id.target)).map(move |by| Diagonals {
            low: low + by,
            high: high + by,
        })
    }

    fn quality(&self, read: &[u8], score: i64, rival: Option<i64>) -> u8 {
        let exact = |units: i64| {
            i128::from(self.inputs.planner.model.to_score(units).hundredths()) * Share::WHOLE
        };
        let rival = rival
            .map(exact)
            .max(
                self.inputs
                    .selection
                    .exact_threshold(self.inputs.planner, read),
            )
            .unwrap_or(0)
            .max(0);
        let quality =
            i128::from(QUALITY_PER_MATCH) * (exact(score) - rival) / exact(self.match_score());
        quality.clamp(0, HIGHEST_QUALITY.into()) as u8
    }
}

/// The diagonals that an alignment touches. Its query range must be of the strand that was aligned.
pub(super) fn spanned(alignment: &Alignment) -> Diagonals {
    let mut diagonal = alignment.target_range().start as i64 - alignment.query_range().start as i64;
    let mut spanned = Diagonals::one(diagonal);
    for (length, op) in alignment.cigar().runs() {
        diagonal +=
            length as i64 * (i64::from(op == Op::Deletion) - i64::from(op == Op::Insertion));
        spanned = spanned.hull(Diagonals::one(diagonal));
    }
    spanned
}

/// Windows with no diagonal in common that hold all of a pair's alignments from `floor` up: those of its seeds if they
/// prove that much, and else the whole table.
pub(super) fn places<'p>(pair: &'p Pair, floor: i64) -> impl Iterator<Item = Window> + 'p {
    let proven = |windows: &&Windows| {
        windows.elsewhere < floor && windows.list.iter().all(|window| window.seeded.is_some())
    };
    let seeded = pair
        .windows
        .as_deref()
        .filter(proven)
        .map(|windows| &windows.list[..]);
    let whole = || Window {
        columns: 0..pair.target.len(),
        band: Band::Whole,
        bounds: Bounds::default(),
        seeded: None,
    };
    seeded
        .unwrap_or_default()
        .iter()
        .cloned()
        .chain(seeded.is_none().then(whole))
}

/// The parts of a window on either side of some diagonals, unless too few seeds are there.
pub(super) fn sides(window: &Window, spanned: Diagonals) -> impl Iterator<Item = Window> + use<> {
    const FAR: i64 = 1 << 40;
    let columns = window.columns.clone();
    let seeded = window.seeded;
    let anywhere = Diagonals {
        low: -FAR,
        high: FAR,
    };
    let within = match (window.band, seeded) {
        (Band::Fence(fence), _) => fence,
        (_, Some(Seeded { reach, .. })) => reach,
        (_, None) => anywhere,
    };
    let sides = [
        Diagonals {
            high: spanned.low - 1,
            ..anywhere
        },
        Diagonals {
            low: spanned.high + 1,
            ..anywhere
        },
    ];
    let seeded_sides = sides
        .into_iter()
        .map(move |side| side.intersection(within))
        .filter(move |side| {
            !side.is_empty()
                && seeded.is_none_or(|it| side.high >= it.high_enough && side.low <= it.low_enough)
        });
    seeded_sides.map(move |side| Window {
        columns: columns.clone(),
        band: Band::Fence(side),
        bounds: Bounds::default(),
        seeded,
    })
}

/// One window of a pair as a pair of its own.
pub(super) fn part<'a>(pair: &Pair<'a>, window: Window, floor: i64) -> Pair<'a> {
    let mut part = Pair::open(pair.id, pair.query, pair.target, Some(floor));
    part.windows = Some(Box::new(Windows {
        list: vec![window],
        elsewhere: floor - 1,
    }));
    part
}

/// What may be added to a position without changing its place, on a line or on a circle of this length.
pub(super) fn shifts(turn: Option<usize>) -> impl Iterator<Item = i64> + Clone {
    std::iter::once(0).chain(
        turn.into_iter()
            .flat_map(|turn| [-(turn as i64), turn as i64]),
    )
}
