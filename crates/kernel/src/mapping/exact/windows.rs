//! The parts of a pair's table in which a further place may lie.

use crate::{
    batch::pair::{Bounds, Pair, Seeded, Window, Windows},
    problem::Diagonals,
    tasks::task::Band,
    values::{alignment::Alignment, cigar::Op},
};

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
pub(super) fn covering<'p>(pair: &'p Pair, floor: i64) -> impl Iterator<Item = Window> + 'p {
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
pub(super) fn sides(
    pair: &Pair,
    window: &Window,
    spanned: Diagonals,
) -> impl Iterator<Item = Window> + use<> {
    let columns = window.columns.clone();
    let seeded = window.seeded;
    let anywhere = Diagonals::of_table(pair.query.len(), pair.target.len());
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
pub(super) fn as_pair<'a>(pair: &Pair<'a>, window: Window, floor: i64) -> Pair<'a> {
    let mut own = Pair::open(pair.id, pair.query, pair.target, Some(floor));
    own.windows = Some(Box::new(Windows {
        list: vec![window],
        elsewhere: floor - 1,
    }));
    own
}
