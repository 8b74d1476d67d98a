//! Many strips of one huge pair at once. Each thread takes a panel of neighbouring strips and moves them along together,
//! a little behind the panel above, so that only one row in a panel crosses from core to core.

use std::{
    ops::Range,
    sync::{
        Mutex, PoisonError,
        mpsc::{Receiver, Sender, TryRecvError, channel},
    },
};

use super::{fill::Fill, row::TableRow};
use crate::{
    kernels::strips::{OVERREAD, Span, StripKernel},
    model::Letter,
    problem::{End, Problem},
    simd::Cell,
};

/// The fewest and the most steps between two handovers. Short pieces cost copying, and long ones waiting at the start.
const PIECES: [usize; 2] = [1024, 4096];
/// The most strips in a panel.
pub(super) const PANEL: usize = 8;
/// How often a thread looks for the next piece before it sleeps. Waking takes about as long as a piece does.
const PATIENCE: usize = 2000;

/// The next columns of a row; the first piece also has the row's base.
type Piece<T> = (Option<i64>, Vec<T>);

/// Fills `span`, which is several strips high, and leaves its bottom row in `row`.
///
/// Threads take panels in order, so a panel waits only for one that is already running.
pub(super) fn fill_strips<K: StripKernel, L: Letter>(
    kernel: &K,
    problem: &Problem<L>,
    span: Span,
    row: &mut TableRow<K::Cell>,
    threads: usize,
) -> Option<End> {
    let piece = ((span.last - span.first) / (16 * threads)).clamp(PIECES[0], PIECES[1]);
    let (sender, mut above) = channel();
    (row.first..=row.last).step_by(piece).for_each(|after| {
        send(
            &sender,
            row,
            after..row.last.min(after + piece),
            after == row.first,
        )
    });
    drop(sender);
    let mut strips = Vec::new();
    for top in (span.top..span.bottom).step_by(K::ROWS) {
        let (sender, receiver) = channel();
        let bottom = top + K::ROWS;
        let last = span.last.min(problem.columns(bottom).1);
        strips.push((
            Span {
                top,
                bottom,
                last,
                ..span
            },
            std::mem::replace(&mut above, receiver),
            sender,
        ));
    }
    let panel = strips
        .len()
        .div_ceil(threads * strips.len().div_ceil(threads * PANEL));
    let strips = Mutex::new(strips.into_iter());
    let best = Mutex::new(None);
    let work = || loop {
        let taken: Vec<_> = strips
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .by_ref()
            .take(panel)
            .collect();
        let mut panel: Vec<_> = taken
            .into_iter()
            .map(|(span, above, below)| Strip::new(kernel, problem, span, above, below))
            .collect();
        if panel.is_empty() {
            return;
        }
        while !panel.is_empty() {
            for place in 0..panel.len() {
                if let Some((strip, below)) = panel[place..].split_first_mut() {
                    strip.advance(piece, place == 0, below.first_mut());
                }
            }
            while let Some(strip) = panel.first().filter(|strip| strip.is_done()) {
                let mut best = best.lock().unwrap_or_else(PoisonError::into_inner);
                *best = End::better(
                    *best,
                    strip
                        .fill
                        .as_ref()
                        .and_then(|fill| fill.best_end(problem, &strip.top)),
                );
                panel.remove(0);
            }
        }
    };
    rayon::in_place_scope(|scope| {
        (1..threads).for_each(|_| scope.spawn(|_| work()));
        work();
    });
    row.reset(span.bottom, span.first, 0, span.first as isize + 1);
    above.iter().for_each(|piece| receive(row, piece));
    best.into_inner().unwrap_or_else(PoisonError::into_inner)
}

/// A strip that holds only the columns that it is working on.
struct Strip<'a, K: StripKernel, L> {
    kernel: &'a K,
    problem: &'a Problem<'a, L>,
    span: Span,
    /// From when the first piece has come.
    fill: Option<Fill<'a, K>>,
    top: TableRow<K::Cell>,
    bottom: TableRow<K::Cell>,
    above: Receiver<Piece<K::Cell>>,
    below: Sender<Piece<K::Cell>>,
}

impl<'a, K: StripKernel, L: Letter> Strip<'a, K, L> {
    fn new(
        kernel: &'a K,
        problem: &'a Problem<'a, L>,
        span: Span,
        above: Receiver<Piece<K::Cell>>,
        below: Sender<Piece<K::Cell>>,
    ) -> Self {
        let mut top = TableRow::new(kernel, problem);
        let bottom = TableRow::new(kernel, problem);
        top.reset(span.top, span.first, 0, span.first as isize + 1);
        Self {
            kernel,
            problem,
            span,
            fill: None,
            top,
            bottom,
            above,
            below,
        }
    }

    fn is_done(&self) -> bool {
        self.fill.as_ref().is_some_and(|fill| fill.steps.is_empty())
    }

    /// Takes about a piece's worth of steps, if the row above has come that far. `in_panel` is the strip below, if
    /// this thread has it.
    fn advance(&mut self, piece: usize, wait: bool, in_panel: Option<&mut Self>) {
        let next = self
            .fill
            .as_ref()
            .map_or(self.span.first + 1, |fill| fill.steps.start);
        let mut ended = false;
        let mut tries = 0;
        while !ended && !self.is_done() && self.top.last < next + piece / 2 {
            match self.above.try_recv() {
                Ok(cells) => receive(&mut self.top, cells),
                Err(TryRecvError::Disconnected) => ended = true,
                Err(TryRecvError::Empty) if !wait => return,
                Err(TryRecvError::Empty) if tries < PATIENCE => {
                    tries += 1;
                    std::thread::yield_now();
                }
                Err(TryRecvError::Empty) => self
                    .above
                    .recv()
                    .into_iter()
                    .for_each(|cells| receive(&mut self.top, cells)),
            }
        }
        let fill = self.fill.get_or_insert_with(|| {
            self.top.mend_corner(self.problem);
            Fill::new(self.kernel, self.span, self.top.base, &mut self.bottom)
        });
        if fill.steps.is_empty() {
            return;
        }
        if ended {
            fill.pad(self.problem, &mut self.top);
        }
        self.top.reserve((self.top.last + OVERREAD) as isize);
        let sent = self.bottom.last.max(self.span.first);
        fill.advance(
            (self.top.last + 1 - next).min(2 * piece),
            &self.top,
            &mut self.bottom,
            None,
        );
        match in_panel {
            Some(below) if below.is_done() => {}
            Some(below) => below.top.append_row(&self.bottom, sent == self.span.first),
            None => send(
                &self.below,
                &self.bottom,
                sent..self.bottom.last,
                sent == self.span.first,
            ),
        }
        self.bottom.reset(
            self.span.bottom,
            self.bottom.last,
            0,
            self.bottom.last as isize + 1,
        );
        self.top
            .forget((fill.steps.start - 1).min(self.problem.n()));
    }
}

fn send<T: Cell>(below: &Sender<Piece<T>>, row: &TableRow<T>, columns: Range<usize>, first: bool) {
    let mut cells = Vec::with_capacity(2 * columns.len());
    row.slices(columns.start, columns.end)
        .for_each(|array| cells.extend_from_slice(array));
    // The strip below hangs up once it has all that it needs.
    let _ = below.send((first.then_some(row.base), cells));
}

fn receive<T: Cell>(row: &mut TableRow<T>, (base, cells): Piece<T>) {
    row.base = base.unwrap_or(row.base);
    row.append(&cells);
}
