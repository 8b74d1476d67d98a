//! Runs jobs on the thread pool while the next are read, and hands their entries on in order.

mod engine;
mod rows;

use std::{
    collections::VecDeque,
    sync::{
        atomic::{AtomicBool, Ordering},
        mpsc::{Receiver, sync_channel},
    },
};

use antidiag_io::output::{Entries, EntrySink};
use anyhow::{Context, Result};

pub(crate) use self::engine::Engine;
use crate::{jobs::Jobs, parts::Spill, status::Status};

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
    Ok(entries.iter().try_for_each(|entry| sink.push(entry))?)
}

/// Runs the jobs of the present block. Only a few are in flight at a time, so memory does not grow with their number.
pub(crate) fn run(
    jobs: &mut Jobs,
    engine: &Engine,
    status: &Status,
    sink: &mut dyn EntrySink,
) -> Result<()> {
    let threads = rayon::current_num_threads();
    let block = jobs.block();
    let abandoned = &AtomicBool::new(false);
    let letters = block.as_ref().map(|block| block.all_letters());
    let targets = letters
        .as_deref()
        .map(|letters| engine.prepare(letters))
        .transpose()?
        .flatten();
    let targets = targets.as_ref();
    let most_in_flight = threads + 1;
    let waiting_bytes = engine.max_memory / 8 / (most_in_flight + 1);
    let mut in_flight: VecDeque<Receiver<Result<Finished>>> = VecDeque::new();
    let finish = |job: Receiver<Result<Finished>>, sink: &mut dyn EntrySink| {
        job.recv().context("a worker thread failed")??.hand_on(sink)
    };
    rayon::in_place_scope_fifo(|scope| {
        let mut feed = || {
            // Rows before a fault in the input are still written, so that the output does not depend on the threads.
            let fault = loop {
                let job = match jobs.next() {
                    Ok(Some(job)) => job,
                    other => break other.map(drop),
                };
                status.expect(job.pairs(), job.cells(), job.fraction);
                let alone = threads == 1 || engine.needs_all_memory(&job);
                while in_flight.len() > if alone { 0 } else { most_in_flight } {
                    in_flight
                        .pop_front()
                        .map_or(Ok(()), |job| finish(job, sink))?;
                }
                if alone {
                    engine.run(&job, targets, status, &mut |entries| hand_on(entries, sink))?;
                    continue;
                }
                let (sender, receiver) = sync_channel(1);
                in_flight.push_back(receiver);
                scope.spawn_fifo(move |_| {
                    if !abandoned.load(Ordering::Relaxed) {
                        let mut finished = Finished::default();
                        let result = engine.run(&job, targets, status, &mut |entries| {
                            finished.add(entries, waiting_bytes)
                        });
                        // The receiver is gone only if the run has failed.
                        let _ = sender.send(result.map(|()| finished));
                    }
                });
            };
            in_flight
                .drain(..)
                .try_for_each(|job| finish(job, sink))
                .and(fault)
        };
        feed().inspect_err(|_| abandoned.store(true, Ordering::Relaxed))
    })
}
