//! Runs jobs on the thread pool while the next are read, and hands their entries on in order.

mod audit;
mod engine;
mod mapping;
mod names;
mod rows;

use std::{
    collections::VecDeque,
    sync::{
        atomic::{AtomicBool, Ordering},
        mpsc::{Receiver, sync_channel},
    },
};

use antidiag_io::output::{Entries, EntrySink};
use antidiag_kernel::Targets;
use anyhow::{Context, Result};
use rayon::ScopeFifo;

pub(crate) use self::{audit::Audit, engine::Engine};
use crate::{
    jobs::{Job, Jobs},
    parts::Spill,
    status::Status,
};

/// A finished job's entries, which wait for their turn: in memory up to a limit, and the rest in a temporary file.
#[derive(Default)]
struct Finished {
    entries: Vec<Entries>,
    bytes: usize,
    spill: Spill,
}

impl Finished {
    fn add(&mut self, entries: &mut Entries, most_bytes: usize) -> Result<()> {
        self.bytes += entries.bytes();
        if self.bytes <= most_bytes {
            self.entries.push(std::mem::take(entries));
            return Ok(());
        }
        hand_on(entries, self.spill.open_file()?)
    }

    fn hand_on(self, sink: &mut dyn EntrySink) -> Result<()> {
        self.entries
            .iter()
            .try_for_each(|entries| hand_on(entries, sink))?;
        self.spill.merge_into(sink)
    }
}

fn hand_on(entries: &Entries, sink: &mut dyn EntrySink) -> Result<()> {
    Ok(sink.push_all(entries)?)
}

/// Runs the jobs of the present block. Only a few are in flight at a time, so memory does not grow with their number.
pub(crate) fn run(
    jobs: &mut Jobs,
    engine: &Engine,
    status: &Status,
    sink: &mut dyn EntrySink,
) -> Result<()> {
    let block = jobs.block();
    let letters = block.as_ref().map(|block| engine.letters_of(block));
    let targets = match block.as_ref().zip(letters.as_ref()) {
        Some((block, letters)) => engine.prepare(block, letters)?,
        None => None,
    };
    if let Some((block, reference)) = block.as_ref().zip(targets.as_ref()) {
        engine.learn_inserts(jobs, block, reference)?;
    }
    let workers = Workers {
        engine,
        targets: targets.as_ref(),
        status,
        abandoned: AtomicBool::new(false),
    };
    rayon::in_place_scope_fifo(|scope| {
        let fed = workers.feed(jobs, scope, sink);
        if fed.is_err() {
            workers.abandoned.store(true, Ordering::Relaxed);
        }
        fed
    })
}

/// The jobs that have been given to the pool, oldest first.
#[derive(Default)]
struct InFlight(VecDeque<Receiver<Result<Finished>>>);

impl InFlight {
    /// Waits for the oldest jobs and hands their entries on, until at most so many are `left`.
    fn finish_until(&mut self, left: usize, sink: &mut dyn EntrySink) -> Result<()> {
        let surplus = self.0.len().saturating_sub(left);
        for job in self.0.drain(..surplus) {
            let finished = job.recv().context("a worker thread failed")??;
            finished.hand_on(sink)?;
        }
        Ok(())
    }
}

/// What all the jobs of a block share.
struct Workers<'a> {
    engine: &'a Engine<'a>,
    targets: Option<&'a Targets<'a>>,
    status: &'a Status,
    /// Whether the run has failed, so that jobs that have not started need not.
    abandoned: AtomicBool,
}

impl Workers<'_> {
    fn feed<'s>(
        &'s self,
        jobs: &mut Jobs,
        scope: &ScopeFifo<'s>,
        sink: &mut dyn EntrySink,
    ) -> Result<()> {
        let threads = rayon::current_num_threads();
        let most_in_flight = threads + 1;
        // An eighth of the memory is for entries that wait for their turn.
        let waiting_bytes = self.engine.max_memory / 8 / (most_in_flight + 1);
        let mut in_flight = InFlight::default();
        let end_of_input = loop {
            let job = match jobs.next() {
                Ok(Some(job)) => job,
                Ok(None) => break Ok(()),
                Err(fault) => break Err(fault),
            };
            self.status.expect(job.pairs(), job.cells(), job.fraction);
            if let Some(note) = job
                .is_first
                .then(|| self.engine.on_long_run(&job))
                .flatten()
            {
                self.status.say_now(note);
            }
            if threads == 1 || self.engine.needs_all_memory(&job) {
                in_flight.finish_until(0, sink)?;
                let deliver = &mut |entries: &mut Entries| hand_on(entries, sink);
                self.engine.run(&job, self.targets, self.status, deliver)?;
            } else {
                in_flight.finish_until(most_in_flight, sink)?;
                in_flight.0.push_back(self.spawn(job, scope, waiting_bytes));
            }
        };
        // Rows before a fault in the input are still written, so that the output does not depend on the threads.
        in_flight.finish_until(0, sink)?;
        end_of_input
    }

    fn spawn<'s>(
        &'s self,
        job: Job,
        scope: &ScopeFifo<'s>,
        waiting_bytes: usize,
    ) -> Receiver<Result<Finished>> {
        let (sender, receiver) = sync_channel(1);
        scope.spawn_fifo(move |_| {
            if self.abandoned.load(Ordering::Relaxed) {
                return;
            }
            let mut finished = Finished::default();
            let deliver = &mut |entries: &mut Entries| finished.add(entries, waiting_bytes);
            let result = self.engine.run(&job, self.targets, self.status, deliver);
            // The receiver is gone only if the run has failed.
            let _ = sender.send(result.map(|()| finished));
        });
        receiver
    }
}
