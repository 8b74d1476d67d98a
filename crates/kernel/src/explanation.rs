//! The totals of the pairs' routes.

use std::{
    collections::BTreeMap,
    fmt,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use crate::{
    decline::Decline,
    route::{Method, Route},
};

/// Gathers the pairs, cells and time that each method took, and why faster ones did not apply. It prints as a table
/// for people, whose layout and method names may change. Clones share their totals.
///
/// ```
/// use antidiag_kernel::{Aligner, Explanation, Mode, Scoring};
///
/// let explanation = Explanation::default();
/// let aligner = Aligner::builder(Mode::Global, Scoring::dna()).explain(&explanation).build()?;
/// aligner.align("GATTACA", "GATTTACA")?;
/// assert!(explanation.to_string().contains("1 pair"));
/// # Ok::<(), antidiag_kernel::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Explanation(Arc<Mutex<Totals>>);

#[derive(Debug, Default)]
struct Totals {
    /// The number of pairs that took each route. A pair on two strands counts twice.
    routes: BTreeMap<Route, u64>,
    work: BTreeMap<Method, Work>,
    declined: BTreeMap<(Method, Decline), u64>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Work {
    cells: u64,
    time: Duration,
}

impl Explanation {
    fn totals(&self) -> MutexGuard<'_, Totals> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The number of pairs whose route has this method.
    #[doc(hidden)]
    pub fn pairs(&self, method: Method) -> u64 {
        self.totals()
            .routes
            .iter()
            .filter(|(route, _)| route.has(method))
            .map(|(_, pairs)| pairs)
            .sum()
    }
}

/// Where the planner writes its choices down. It costs nothing unless an explanation was asked for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger(Option<Explanation>);

impl Ledger {
    pub(crate) fn writing_to(explanation: &Explanation) -> Self {
        Self(Some(explanation.clone()))
    }

    /// Counts routes, each with the number of pairs that took it.
    #[inline]
    pub(crate) fn count(&self, routes: impl IntoIterator<Item = (Route, u64)>) {
        let Some(explanation) = &self.0 else { return };
        let mut totals = explanation.totals();
        for (route, pairs) in routes.into_iter().filter(|(_, pairs)| *pairs > 0) {
            *totals.routes.entry(route).or_default() += pairs;
        }
    }

    /// Runs a method that is handed tables of so many cells.
    #[inline]
    pub(crate) fn time<T>(&self, method: Method, cells: u64, run: impl FnOnce() -> T) -> T {
        let started = self
            .0
            .as_ref()
            .map(|explanation| (explanation, Instant::now()));
        let result = run();
        if let Some((explanation, start)) = started {
            let time = start.elapsed();
            let mut totals = explanation.totals();
            let work = totals.work.entry(method).or_default();
            work.cells = work.cells.saturating_add(cells);
            work.time += time;
        }
        result
    }

    #[inline]
    pub(crate) fn decline(&self, method: Method, reason: Decline) {
        if let Some(explanation) = &self.0 {
            *explanation
                .totals()
                .declined
                .entry((method, reason))
                .or_default() += 1;
        }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{:<12} {:>12} {:>18} {:>9}",
            "method", "pairs", "cells", "seconds"
        )?;
        for (method, _) in Method::ALL {
            let pairs = self.pairs(method);
            match self.totals().work.get(&method) {
                Some(Work { cells, time }) => {
                    writeln!(
                        f,
                        "{method:<12} {pairs:>12} {cells:>18} {:>9.3}",
                        time.as_secs_f64()
                    )?;
                }
                None if pairs > 0 => writeln!(f, "{method:<12} {pairs:>12}")?,
                None => {}
            }
        }
        let totals = self.totals();
        for (route, &pairs) in &totals.routes {
            let names: Vec<String> = route.methods().map(|method| method.to_string()).collect();
            let names = if names.is_empty() {
                "settled by length".into()
            } else {
                names.join(", ")
            };
            writeln!(
                f,
                "route of {pairs} pair{}: {names}",
                if pairs == 1 { "" } else { "s" }
            )?;
        }
        for ((method, reason), times) in &totals.declined {
            writeln!(f, "not by {method} ({times}x): {reason}")?;
        }
        Ok(())
    }
}
