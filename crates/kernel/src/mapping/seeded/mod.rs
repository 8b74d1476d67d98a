//! Maps reads in bounded time, and says what it has proved. [`map_read`] tells one read's story.
//!
//! | Modules | Job |
//! |---|---|
//! | `anchors`, `choose`, `fill`, `split` | finding: chains; which of them to align; a path along one; its pieces |
//! | `prove`, `survey`, `windows` | proving: the levels; a search of the whole reference; where it must look |
//! | `quality` | the mapping quality |
//! | `part`, `path`, `read`, `setting` | what they all work on |
//! | `budget`, `limits` | how much work a read gets |

mod anchors;
mod budget;
mod choose;
mod fill;
mod limits;
mod part;
mod path;
mod prove;
mod quality;
mod read;
mod setting;
mod split;
mod survey;
mod windows;

use std::cmp::Reverse;

use rayon::prelude::*;

use self::{
    part::Part,
    prove::Prover,
    read::Read,
    setting::{Planners, Setting},
};
use crate::{
    batch::inputs::Inputs,
    reference::index::Plan,
    route::Method,
    values::{
        error::Error,
        hit::Hit,
        reads::{Effort, MappedRead, Placement, Proved, Rank, ReadType},
        strand::Strand,
    },
};

/// What a caller asks of the mapper, beside a batch's settings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub(crate) reads: ReadType,
    pub(crate) effort: Effort,
}

/// Maps every query, on all threads. Their reverse strands must be at hand. `done` is told each one's length.
pub(crate) fn map(
    inputs: Inputs,
    options: Options,
    done: &(dyn Fn(usize) + Sync),
) -> Result<Vec<MappedRead>, Error> {
    let Inputs {
        planner,
        queries,
        targets,
        ..
    } = inputs;
    let Some(plan) = dense_plan(&inputs)? else {
        let nowhere = MappedRead {
            rows: Vec::new(),
            proved: Proved::Whole,
        };
        return Ok(vec![nowhere; queries.len()]);
    };
    let setting = Setting {
        reference: planner
            .ledger
            .time(Method::Seeds, 0, || targets.reference(plan)),
        target_slots: targets.slots(),
        unknown_runs: targets.unknown_runs(),
        reads: options.reads,
        effort: options.effort,
        planners: Planners::new(planner, plan),
    };
    let map_one = |number: usize| {
        let mapped = map_read(&setting, &inputs, number);
        done(queries.get(number, Strand::Forward).len());
        mapped
    };
    Ok((0..queries.len())
        .into_par_iter()
        .with_max_len(1)
        .map(map_one)
        .collect())
}

/// An index of every position, since a thinner one would change the rows. `None` if there is no letter.
fn dense_plan(inputs: &Inputs) -> Result<Option<Plan>, Error> {
    let letters = inputs.targets.positions(0..inputs.targets.len()).len();
    let plan = Plan { letters, stride: 1 };
    if letters > Plan::MOST_LETTERS {
        let most = Plan::MOST_LETTERS;
        return Err(Error::Unsupported(format!(
            "the reference has {letters} letters, and an index holds {most}"
        )));
    }
    // As for the exact methods, the other half of the bound is for work space.
    let needed = 2 * plan.bytes();
    if inputs.planner.bounds_index && needed > inputs.planner.max_memory {
        return Err(Error::IndexMemory {
            needed,
            limit: inputs.planner.max_memory,
        });
    }
    Ok((letters > 0).then_some(plan))
}

/// Seed, chain, align each place, split into parts, prove within a budget, and judge the quality.
fn map_read(setting: &Setting, inputs: &Inputs, number: usize) -> MappedRead {
    let letters = Strand::BOTH.map(|strand| inputs.queries.get(number, strand));
    let stated = inputs
        .selection
        .stated_threshold(inputs.planner, letters[0]);
    // The empty alignment has no place.
    let read = Read::new(
        letters,
        inputs.selection.strands.list(),
        stated.unwrap_or(0).max(1),
    );

    let leads = inputs
        .planner
        .ledger
        .time(Method::Seeds, 0, || anchors::find(setting, &read));
    let parts = choose::parts(setting, &read, &leads);
    let (mut parts, absence) = Prover::new(setting, &read, parts).run();

    parts.sort_by_key(|part| (Reverse(part.placed.score), part.placed.span(&read).start));
    let mut rows = Vec::from_iter(
        parts
            .iter()
            .map(|part| placement(setting, &read, number, part)),
    );
    rows.retain(|row| {
        row.hit
            .alignment
            .as_ref()
            .is_some_and(|it| inputs.selection.keeps(it))
    });
    if let Some(best) = rows.first_mut() {
        best.rank = Rank::Primary;
    }
    MappedRead {
        proved: rows.first().map_or(absence, |best| best.proved),
        rows,
    }
}

fn placement(setting: &Setting, read: &Read, number: usize, part: &Part) -> Placement {
    let placed = &part.placed;
    let table = setting.table(read, placed.target, placed.strand);
    let mut alignment = placed
        .path
        .to_alignment(&table, placed.score)
        .on_strand(placed.strand);
    if let Some(turn) = setting.reference.sequences.turn(placed.target) {
        alignment = alignment.on_circle(turn);
    }
    Placement {
        hit: Hit {
            query: number,
            target: placed.target,
            strand: placed.strand,
            frame: None,
            score: alignment.score,
            alignment: Some(alignment),
        },
        rank: Rank::Supplementary,
        quality: part.evidence.quality(setting.model()),
        proved: part.proved,
    }
}
