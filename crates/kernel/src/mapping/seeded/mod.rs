//! Maps reads in bounded time, and says what it has proved. [`Run::map_some`] tells the story: find, prove, report.
//!
//! | Modules | Job |
//! |---|---|
//! | `long`, `short` | finding: by chains; by whole diagonals, with mates |
//! | `lookup`, `split` | what both need: seeds in the index; the pieces of a path |
//! | `prove`, `survey`, `windows` | proving: the levels; a search of the whole reference; where it must look |
//! | `quality` | the mapping quality |
//! | `part`, `path`, `read`, `setting` | what they all work on |
//! | `budget`, `limits` | how much work a read gets |
//!
//! One row goes by several names on its way. A short read's search has a `Place`, which gets its path as a `Placed`. With
//! its evidence and proof that is a `Part`, and the caller gets a [`Placement`].

mod budget;
mod limits;
mod long;
mod lookup;
mod part;
mod path;
mod prove;
mod quality;
mod read;
mod setting;
mod short;
mod split;
mod survey;
mod windows;

use antidiag_scoring::Score;
use rayon::prelude::*;

use self::{
    part::{Findings, Part},
    read::Read,
    setting::Setting,
    short::{Outer, Rules},
};
use crate::{
    batch::inputs::Inputs,
    costs,
    reference::index::Plan,
    values::{
        error::Error,
        hit::Hit,
        inserts::{Insert, Inserts},
        reads::{Effort, MappedRead, Placement, Proved, Rank, ReadType},
        strands::Strands,
    },
};

/// Beside its index, a memory bound must leave as much again for work, or this much.
const MOST_WORK_SPACE: usize = 1 << 30;

/// What a caller asks of the mapper, beside a batch's settings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub(crate) reads: ReadType,
    pub(crate) effort: Effort,
    /// `None` if reads are never clipped. It is a whole number of the model's units.
    pub(crate) clip_cost: Option<Score>,
    pub(crate) secondary: usize,
    pub(crate) within: Score,
}

/// What the queries are to each other. Mates follow one another.
#[derive(Clone, Copy)]
pub(crate) enum Library {
    Single,
    /// Each mate is placed on its own.
    Unknown,
    Paired(Inserts),
}

struct Run<'a> {
    inputs: Inputs<'a>,
    setting: Setting<'a>,
    library: Library,
    /// For short reads.
    rules: Rules<'a>,
}

/// Maps every query, on all threads. Their reverse strands must be at hand. `done` is told of their letters.
pub(crate) fn map(
    inputs: Inputs,
    options: Options,
    library: Library,
    done: &(dyn Fn(usize) + Sync),
) -> Result<Vec<MappedRead>, Error> {
    let mut all = vec![MappedRead::unmapped(Proved::Whole); inputs.queries.len()];
    let Some(plan) = dense_plan(&inputs)? else {
        return Ok(all);
    };
    let setting = Setting::new(&inputs, options, plan);
    let run = Run {
        inputs,
        rules: Rules::new(&setting, inputs.targets),
        setting,
        library,
    };
    let at_once = if options.reads.may_have_mates() {
        costs::SHORT_READS_AT_ONCE
    } else {
        1
    };
    let chunks = all.par_chunks_mut(at_once).with_max_len(1).enumerate();
    chunks.for_each(|(chunk, results)| {
        let numbers = chunk * at_once..chunk * at_once + results.len();
        let reads = Vec::from_iter(numbers.clone().map(|number| run.read(number)));
        run.map_some(numbers.start, &reads, results);
        done(reads.iter().map(Read::len).sum());
    });
    Ok(all)
}

/// What the sure pairs show, among mates that were placed each on its own.
pub(crate) fn learn_inserts(mapped: &[MappedRead]) -> Inserts {
    let is_sure = |mate: &MappedRead| {
        mate.rows
            .first()
            .is_some_and(|row| row.quality >= limits::SURE_QUALITY)
    };
    let sure = mapped
        .as_chunks()
        .0
        .iter()
        .filter(|mates| mates.iter().all(is_sure));
    Inserts::learn(sure.filter_map(|mates| insert_of(mates, None)).collect())
}

/// That of the primary rows. `turn` is the length of the first one's target, if that is a circle.
fn insert_of(mates: &[MappedRead; 2], turn: Option<usize>) -> Option<Insert> {
    let [first, second] = mates
        .each_ref()
        .map(|mate| Outer::of_hit(&mate.rows.first()?.hit));
    first?.insert_to(second?, turn)
}

/// An index of every position, since a thinner one would change the rows. `None` if there is no letter.
fn dense_plan(inputs: &Inputs) -> Result<Option<Plan>, Error> {
    let letters = inputs.targets.positions(0..inputs.targets.len()).len();
    let plan = Plan::dense(letters);
    if letters > Plan::MOST_LETTERS {
        let most = Plan::MOST_LETTERS;
        return Err(Error::Unsupported(format!(
            "the reference has {letters} letters, and an index holds {most}"
        )));
    }
    let needed = plan.bytes() + plan.bytes().min(MOST_WORK_SPACE);
    if inputs.planner.bounds_index && needed > inputs.planner.max_memory {
        return Err(Error::IndexMemory {
            needed,
            limit: inputs.planner.max_memory,
        });
    }
    Ok((letters > 0).then_some(plan))
}

impl<'a> Run<'a> {
    /// The chosen strands are the fragment's, which its first mate has.
    #[inline]
    fn read(&self, number: usize) -> Read<'a> {
        let chosen = self.inputs.selection.strands;
        let is_second = number % 2 == 1;
        let strands = match self.library {
            Library::Unknown if is_second => Strands::Both,
            Library::Paired(inserts) if is_second && !inserts.same_strand() => chosen.other(),
            _ => chosen,
        };
        self.setting.read(&self.inputs, number, strands)
    }

    /// Maps the reads from the number `first` on.
    fn map_some(&self, first: usize, reads: &[Read], results: &mut [MappedRead]) {
        let inserts = match self.library {
            Library::Paired(inserts) => Some(inserts),
            Library::Single | Library::Unknown => None,
        };
        let mut finish = |at: usize, findings: Findings| {
            results[at] = self.prove_and_report(first + at, &reads[at], findings);
        };
        if self.setting.reads.may_have_mates() {
            short::find(&self.setting, &self.rules, reads, inserts, &mut finish);
        }
        for (at, read) in reads
            .iter()
            .enumerate()
            .filter(|(_, read)| !self.setting.is_short(read))
        {
            finish(at, long::find(&self.setting, read));
        }
        if let Some(inserts) = inserts {
            results
                .as_chunks_mut()
                .0
                .iter_mut()
                .for_each(|mates| self.flag_if_proper(mates, inserts));
        }
    }

    #[inline]
    fn flag_if_proper(&self, mates: &mut [MappedRead; 2], inserts: Inserts) {
        let turn = mates[0]
            .rows
            .first()
            .and_then(|row| self.inputs.targets.turn(row.hit.target));
        let is_proper =
            insert_of(mates, turn).is_some_and(|insert| inserts.surprise(insert).is_some());
        mates
            .iter_mut()
            .for_each(|mate| mate.proper_pair = is_proper);
    }

    fn prove_and_report(&self, number: usize, read: &Read, findings: Findings) -> MappedRead {
        let proofs = prove::prove(&self.setting, read, findings);
        let mut rows = Vec::with_capacity(proofs.parts.len());
        for part in &proofs.parts {
            let rank = if rows.is_empty() {
                Rank::Primary
            } else {
                Rank::Supplementary
            };
            rows.extend(self.row(number, read, part, rank));
        }
        let Some(proved) = rows.first().map(|primary| primary.proved) else {
            return MappedRead::unmapped(proofs.absence);
        };
        let others = proofs.others.iter();
        rows.extend(others.filter_map(|other| self.row(number, read, other, Rank::Secondary)));
        MappedRead {
            rows,
            proved,
            proper_pair: false,
        }
    }

    /// `None` if a filter drops it.
    #[inline]
    fn row(&self, number: usize, read: &Read, part: &Part, rank: Rank) -> Option<Placement> {
        let placed = &part.placed;
        let table = self.setting.table(read, placed.target, placed.strand);
        let mut alignment = placed
            .path
            .to_alignment(&table, placed.score)
            .on_strand(placed.strand);
        if let Some(turn) = self.inputs.targets.turn(placed.target) {
            alignment = alignment.on_circle(turn);
        }
        let selection = &self.inputs.selection;
        if selection.filters_alignments() && !selection.keeps(&alignment) {
            return None;
        }
        let hit = Hit {
            query: match self.library {
                Library::Single => number,
                Library::Unknown | Library::Paired(_) => number / 2,
            },
            target: placed.target,
            strand: placed.strand,
            frame: None,
            score: alignment.score,
            alignment: Some(alignment),
        };
        let quality = part.evidence.quality(self.setting.scale) as u8;
        Some(Placement {
            hit,
            rank,
            quality,
            proved: part.proved,
        })
    }
}
