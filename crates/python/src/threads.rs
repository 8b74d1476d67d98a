//! Long work on a pool of our own, while the calling thread lets go of the GIL and listens for Ctrl-C.
//!
//! rayon's global pool is never used: its threads do not survive a fork, and it cannot be replaced.

use std::{
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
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

/// It is locked only under the GIL, so no fork finds it locked.
static POOLS: Mutex<Vec<Pool>> = Mutex::new(Vec::new());

struct Pool {
    /// The process that started it.
    owner: u32,
    workers: Workers,
    threads: Arc<ThreadPool>,
}

fn pools() -> MutexGuard<'static, Vec<Pool>> {
    POOLS.lock().unwrap_or_else(PoisonError::into_inner)
}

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
        let mut pools = pools();
        let process = std::process::id();
        // Dropping a parent's pool would wait for locks whose owners were not forked.
        pools
            .extract_if(.., |pool| pool.owner != process)
            .for_each(std::mem::forget);
        if let Some(pool) = pools.iter().find(|pool| pool.workers == self) {
            return Ok(pool.threads.clone());
        }
        let count = self
            .0
            .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        let builder = rayon::ThreadPoolBuilder::new().num_threads(count);
        let threads = Arc::new(builder.build().map_err(Failure::value)?);
        pools.push(Pool {
            owner: process,
            workers: self,
            threads: threads.clone(),
        });
        Ok(threads)
    }

    pub(crate) fn run<T: Send + 'static>(
        self,
        py: Python,
        work: impl FnOnce(&Interrupt) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let interrupt = Arc::new(Interrupt::default());
        let (sender, mut receiver) = channel();
        let shared = interrupt.clone();
        self.pool()?.spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&shared)));
            // The receiver is gone only after an interrupt.
            _ = sender.send(outcome);
        });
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
            if let Err(signal) = py.check_signals() {
                interrupt.0.store(true, Ordering::Relaxed);
                // A huge pair runs to its end, and must not hold up the next call.
                pools().retain(|pool| pool.workers != self);
                return Err(signal);
            }
        }
    }
}
