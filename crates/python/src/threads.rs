//! Long work on a pool of our own, while the calling thread lets go of the GIL and listens for Ctrl-C.
//!
//! rayon's global pool is never used: its threads do not survive a fork, and it cannot be replaced.

use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
        mpsc::{RecvTimeoutError, channel},
    },
    time::Duration,
};

use pyo3::{exceptions::PyRuntimeError, prelude::*};
use rayon::ThreadPool;

use crate::errors::{Failure, Result};

const SIGNAL_CHECKS: Duration = Duration::from_millis(30);
/// A pair this short takes a millisecond at most, and the library never shares it out to threads.
const BRIEF_LETTERS: usize = 4000;

/// Each pool with the process that started it. It is locked only under the GIL, so no fork finds it locked.
static POOLS: Mutex<Vec<(u32, Workers, Arc<ThreadPool>)>> = Mutex::new(Vec::new());

#[inline]
pub(crate) fn is_brief(m: usize, n: usize) -> bool {
    m + n <= BRIEF_LETTERS
}

/// Set once the caller has stopped waiting.
#[derive(Default)]
pub(crate) struct Interrupt(AtomicBool);

impl Interrupt {
    /// Unwinds the worker, without a message, if the work is no longer wanted.
    pub(crate) fn stop_if_set(&self) {
        if self.0.load(Ordering::Relaxed) {
            resume_unwind(Box::new(()));
        }
    }
}

/// The number of threads; `None` for every core that the process may use.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Workers(pub(crate) Option<usize>);

impl Workers {
    fn pool(self) -> Result<Arc<ThreadPool>> {
        let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
        let process = std::process::id();
        // Dropping a parent's pool would wait for locks whose owners were not forked.
        pools
            .extract_if(.., |(owner, ..)| *owner != process)
            .for_each(std::mem::forget);
        if let Some((.., pool)) = pools.iter().find(|(_, workers, _)| *workers == self) {
            return Ok(pool.clone());
        }
        let threads = self
            .0
            .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        let pool = Arc::new(
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .map_err(Failure::value)?,
        );
        pools.push((process, self, pool.clone()));
        Ok(pool)
    }

    pub(crate) fn run<T: Send + 'static>(
        self,
        py: Python,
        work: impl FnOnce(&Interrupt) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let interrupt = Arc::new(Interrupt::default());
        let (sender, mut receiver) = channel();
        let shared = interrupt.clone();
        // The receiver is gone only after an interrupt.
        self.pool()?
            .spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(&shared)))));
        loop {
            let waiting = &mut receiver;
            match py.detach(move || waiting.recv_timeout(SIGNAL_CHECKS)) {
                Ok(Ok(result)) => return Ok(result?),
                Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err(
                        "antidiag has failed; please report this",
                    ));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            py.check_signals().inspect_err(|_| {
                interrupt.0.store(true, Ordering::Relaxed);
                // A huge pair runs to its end, and must not hold up the next call.
                POOLS
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .retain(|(_, workers, _)| *workers != self);
            })?;
        }
    }
}
