//! Looks in the whole reference for an alignment that beats a known one, and for its close rivals.

use std::cmp::Reverse;

use super::{
    budget::Budget,
    part::Placed,
    path::{Cell, Path},
    quality::Evidence,
    windows::{Middle, Sought, Window},
};
use crate::{
    ranges::compete,
    tasks::{
        regions::cut,
        task::{Band, Task},
    },
};

/// What a search of the whole reference has shown.
#[derive(Default)]
pub(super) struct Survey {
    /// The best alignment of all, if it beats the known one.
    pub(super) better: Option<Placed>,
    /// The best score of the best alignment's letters at another place.
    pub(super) rival: Option<i64>,
    /// Whether no closer rival can have been missed.
    pub(super) is_complete: bool,
}

impl Survey {
    /// Adds what it has shown of the best alignment's rivals.
    pub(super) fn add_to(&self, mut evidence: Evidence, best: &Placed) -> Evidence {
        evidence.is_complete |= self.is_complete;
        if let Some(rival) = self.rival {
            evidence.add_rival(best.score - rival);
        }
        evidence
    }
}

/// Looks for alignments that score more than `to_beat`, which is the score of `known` if there is one. `None` if the
/// budget does not suffice, and then nothing is proved.
pub(super) fn survey(
    sought: &Sought,
    known: Option<&Placed>,
    to_beat: i64,
    budget: &mut Budget,
) -> Option<Survey> {
    let with_rivals = known.map(|_| (to_beat - sought.setting.scale.rival_range).max(1));
    let is_unbeatable = to_beat >= sought.setting.perfect(sought.span.len());
    let middle = known.map(|known| Middle {
        target: known.target,
        strand: known.strand,
        column: known.path.start.column.midpoint(known.path.end.column),
    });
    let floors = with_rivals
        .into_iter()
        .chain((!is_unbeatable).then_some(to_beat + 1));
    for floor in floors.clone() {
        if let Some(windows) = sought.by_seeds(floor, budget) {
            return Some(fill(sought, &windows, known, [floor, to_beat + 1]));
        }
    }
    if is_unbeatable {
        return Some(Survey::default());
    }
    let floor = floors.min()?;
    let windows = sought.by_scan(floor, middle, budget)?;
    Some(fill(sought, &windows, known, [floor, to_beat + 1]))
}

/// Finds each window's best alignment. One that holds the known alignment is asked only for a better one, which spares
/// it a traceback.
fn fill(
    sought: &Sought,
    windows: &[Window],
    known: Option<&Placed>,
    [of_rivals, of_better]: [i64; 2],
) -> Survey {
    let mut tasks = Vec::new();
    let mut origins = Vec::new();
    let mut hides_rivals = false;
    for window in windows {
        let first_row = sought
            .read
            .oriented(window.strand, sought.span.clone())
            .start;
        let is_own = known.is_some_and(|known| holds(window, first_row, known));
        hides_rivals |= is_own && window.is_crowded;
        let target = sought.setting.reference.sequences.get(window.target);
        let floor = Some(if is_own { of_better } else { of_rivals });
        let whole = Task {
            floor,
            ..Task::new(sought.on(window.strand), target)
        };
        if let Some((offset, task)) =
            cut(sought.planner, whole, window.columns.clone(), window.band)
        {
            tasks.push(task);
            origins.push((
                window,
                Cell {
                    row: first_row + offset.rows,
                    column: offset.columns,
                },
            ));
        }
    }
    let alignments = sought.setting.align(sought.planner, &mut tasks);
    let mut found = Vec::new();
    for ((window, corner), alignment) in origins.into_iter().zip(alignments) {
        found.extend(alignment.map(|alignment| Placed {
            target: window.target,
            strand: window.strand,
            path: Path::of(&alignment, corner),
            score: sought.planner.model.units_reaching(alignment.score),
        }));
    }
    found.sort_by_key(|placed| Reverse(placed.score));

    let better = found.first().filter(|best| best.score >= of_better);
    let mut rival = None;
    if let Some(best) = better.or(known) {
        let span = best.span(sought.read);
        let all = found.iter().chain(known);
        for other in all.filter(|other| !best.is_same_place(other, sought.setting)) {
            if compete(&span, &other.span(sought.read)) {
                rival = rival.max(Some(other.score));
            } else {
                // Another part of a split read is no rival, but a window shows only its best.
                hides_rivals = true;
            }
        }
    }
    // A better alignment in another window may have hidden a rival there.
    let has_stayed = better
        .zip(known)
        .is_none_or(|(better, known)| better.is_same_place(known, sought.setting));
    Survey {
        better: better.cloned(),
        rival,
        is_complete: of_rivals < of_better && has_stayed && !hides_rivals,
    }
}

/// `first_row` is the row of the read at which the window's table starts.
fn holds(window: &Window, first_row: usize, placed: &Placed) -> bool {
    let columns = placed.path.columns();
    let in_band = match window.band {
        Band::Proven(band) | Band::Fence(band) => {
            band.contains(placed.path.start.diagonal() + first_row as i64)
        }
        Band::Whole => true,
    };
    let in_columns = window.columns.start <= columns.start && columns.end <= window.columns.end;
    (window.target, window.strand) == (placed.target, placed.strand) && in_columns && in_band
}
