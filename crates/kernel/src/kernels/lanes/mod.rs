//! One pair in each lane (Rognes, 2011), for searches and for many short pairs.
//!
//! A sweep runs down the rows of C neighbouring columns. Their `down` values stay in registers, and only `across`
//! goes through memory, once for every C cells.
//!
//! ```text
//!            j  j+1 j+2 j+3
//!   row i -> *   *   *   * -> across[i]        each * is a vector: that cell in all the pairs
//!            |   |   |   |
//! ```
//!
//! Shorter pairs are padded, and their results are taken out as the sweeps pass their last row and column.
//! A group fills at least the cells of each pair's band, and often more: see [`shape`].

mod cells;
mod ends;
mod fill;
mod letters;
mod peaks;
mod scores;
mod screen;
mod shape;
mod sweep;
mod tiles;
mod tracer;

use fearless_simd::{i8x32, i8x64};

use self::{fill::Filler, scores::Scores, tiles::TileEdges};
pub(crate) use self::{
    peaks::Peaks, scores::Source, shape::Shape, tiles::traceback_bytes, tracer::Tracer,
};
use super::recurrence::Recurrence;
use crate::{
    problem::{End, Problem},
    simd::{Block, Isa, Lane, dispatch},
};

/// The most pairs in a group.
pub(crate) const MOST_LANES: usize = 32;
/// Columns whose letters are transposed at one time, and that share a peak.
pub(crate) const COLUMN_BLOCK: usize = 32;
/// Columns in a sweep.
pub(crate) const SWEEP: usize = 8;

/// Up to a vector's worth of problems with the same model and mode, and no empty sequence.
#[derive(Clone, Copy)]
pub(crate) struct Group<'a> {
    pub(crate) isa: Isa,
    pub(crate) problems: &'a [Problem<'a>],
    pub(crate) source: Source,
}

/// Fills part of a tile again, and stores its cells.
type Refill<'a> = Box<dyn FnMut(&TileEdges, tiles::Region, &mut [Block]) + 'a>;

impl<'a> Group<'a> {
    /// Each pair's best end. In local alignment its score may be the lanes' ceiling, its `j` is up to `SWEEP - 1`
    /// columns late and its `i` is the last row.
    pub(crate) fn score<T: Lane, R: Recurrence>(self) -> [End; MOST_LANES] {
        self.fill::<T, R>(None).0
    }

    /// The same, with what a traceback needs.
    pub(crate) fn score_for_tracing<T: Lane, R: Recurrence>(
        self,
    ) -> ([End; MOST_LANES], Tracer<'a, T, R>) {
        let mut edges = TileEdges::new(self.shape(), self.sweep_width());
        let (ends, refill) = self.fill::<T, R>(Some(&mut edges));
        let refill = refill.expect("a pass that keeps edges can refill");
        (ends, Tracer::new(self.problems, edges, refill))
    }

    /// For each block of columns, bounds on the local alignments that end there. If a sequence is shared, there may be
    /// twice as many pairs as usual, which pays where the instruction set [is wide](Isa::is_wide).
    pub(crate) fn peaks(self) -> Peaks {
        let lanes = self.problems.len();
        Peaks::gather(self.isa, lanes, self.shape().columns, |peaks| {
            match (self.source, lanes > MOST_LANES) {
                (Source::Uniform, _) => self.screen::<scores::Compared>(peaks),
                (Source::SharedQuery, false) => self.screen::<scores::ByQueryLetter>(peaks),
                (Source::SharedTarget, false) => self.screen::<scores::ByTargetLetter>(peaks),
                (Source::SharedQuery, true) => self.screen_wide::<scores::ByQueryLetter<2>>(peaks),
                (Source::SharedTarget, true) => {
                    self.screen_wide::<scores::ByTargetLetter<2>>(peaks)
                }
            }
        })
    }

    fn screen<X: Scores>(self, peaks: &mut [Block]) {
        debug_assert!(self.problems.len() <= MOST_LANES);
        dispatch!(self.isa, simd => screen::screen::<_, i8x32<_>, X, 1>(simd, self.problems, self.shape(), peaks));
    }

    fn screen_wide<X: Scores>(self, peaks: &mut [Block]) {
        dispatch!(self.isa, simd => screen::screen::<_, i8x64<_>, X, 2>(simd, self.problems, self.shape(), peaks));
    }

    pub(crate) fn shape(self) -> Shape {
        self.problems
            .iter()
            .map(Shape::of)
            .fold(Shape::of(&self.problems[0]), Shape::union)
    }

    /// A pair's last column can be read only between sweeps.
    fn sweep_width(self) -> usize {
        if self.problems[0].ends_in_last_column() {
            1
        } else {
            SWEEP
        }
    }

    fn fill<T: Lane, R: Recurrence>(
        self,
        edges: Option<&mut TileEdges>,
    ) -> ([End; MOST_LANES], Option<Refill<'a>>) {
        macro_rules! by_width {
            ($scores:ident) => {
                if !R::ABSOLUTE && self.sweep_width() == 1 {
                    self.fill_with::<T, R, scores::$scores, 1>(edges)
                } else {
                    self.fill_with::<T, R, scores::$scores, SWEEP>(edges)
                }
            };
        }
        match self.source {
            Source::Uniform => by_width!(Compared),
            Source::SharedQuery => by_width!(ByQueryLetter),
            Source::SharedTarget => by_width!(ByTargetLetter),
        }
    }

    fn fill_with<T: Lane, R: Recurrence, X: Scores + 'a, const C: usize>(
        self,
        edges: Option<&mut TileEdges>,
    ) -> ([End; MOST_LANES], Option<Refill<'a>>) {
        let traced = edges.is_some();
        let mut filler = dispatch!(self.isa, simd => Filler::<T, R, X, C>::new(simd, self.problems, self.shape()));
        let ends = dispatch!(self.isa, simd => filler.pass(simd, edges));
        if !traced {
            return (ends, None);
        }
        let refill = move |edges: &TileEdges, region, cells: &mut [Block]| {
            dispatch!(self.isa, simd => filler.refill(simd, edges, region, cells));
        };
        (ends, Some(Box::new(refill)))
    }
}
