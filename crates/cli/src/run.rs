//! Connects the stages of a comparison.

use std::path::Path;

use antidiag_io::{
    comparison::{Command, Comparison, Translation},
    output::{Context, EntrySink, ReportWriter},
    pairing::Pairing,
};
use anyhow::{Context as _, Result};

use crate::{
    batch::{self, Engine},
    destination::Destination,
    jobs::Jobs,
    notes,
    parts::{Header, PartWriter, Spill},
    settings::Settings,
    status::{self, Status},
};

pub(crate) fn compare(settings: &Settings) -> Result<()> {
    let running = &settings.running;
    let comparison = &settings.comparison;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(running.threads);
    let pool = if running.threads == 1 {
        pool.use_current_thread()
    } else {
        pool
    };
    pool.build_global().context("starting the threads")?;
    keep_freed_memory(running.max_memory);
    let files = settings
        .inputs
        .all()
        .filter(|_| !settings.inputs.literal)
        .map(Path::new);
    let files: Vec<&Path> = files.chain(settings.scoring.file.as_deref()).collect();
    let status = Status::new(running.quiet, settings.output.is_none());
    let destination = Destination::create(settings.output.as_deref(), &files)?;

    let mut jobs = Jobs::open(settings)?;
    let survey = std::mem::take(&mut jobs.survey);
    let names = jobs.readers().map(|reader| reader.name.clone());
    let scoring = settings.scoring.build(comparison, jobs.letters.alphabet)?;
    let translation = comparison
        .translation
        .zip(jobs.translated)
        .map(|(it, side)| Translation { side, ..it });
    let context = Context::new(
        Comparison {
            translation,
            ..comparison.clone()
        },
        scoring,
        settings.style.clone(),
        survey.database,
    )?;
    let layout = context.layout(&survey, &names, jobs.pairing != Pairing::TargetsOuter)?;
    let engine = Engine::new(&context, running, jobs.pairing, names)?;
    drop(survey);

    let (report_notes, is_empty) = match running.shard {
        Some(shard) => {
            let mut part = PartWriter::new(
                destination,
                &Header {
                    shard,
                    settings: context.fingerprint(),
                    layout,
                },
            )?;
            run_blocks(&mut jobs, &engine, &status, &mut part)?;
            part.finish(jobs.fingerprint())?.commit()?;
            (Vec::new(), false)
        }
        None => {
            let mut report = ReportWriter::new(layout, destination, &status::command_line())?;
            run_blocks(&mut jobs, &engine, &status, &mut report)?;
            let is_empty = report.is_empty();
            let (destination, notes) = report.finish()?;
            destination.commit()?;
            (notes, is_empty)
        }
    };

    let mut notes = [
        jobs.notes(),
        notes::on_inputs(settings, jobs.letters, jobs.readers()),
        report_notes,
    ]
    .concat();
    let mapped = (comparison.command == Command::Map).then_some(&engine.mapped);
    notes.extend(
        mapped
            .iter()
            .flat_map(|mapped| mapped.notes(comparison, status.cells())),
    );
    status.finish(notes, is_empty, mapped.map(|mapped| mapped.summary()));
    engine
        .explanation
        .iter()
        .for_each(|explanation| explanation.to_string().lines().for_each(status::say));
    Ok(())
}

/// Each job frees buffers that the next one needs. glibc gives them back to the system, which then faults every page in
/// again, unless it has once seen a larger block come and go. This one is never touched, so it takes no memory.
fn keep_freed_memory(max_memory: usize) {
    const SIZES: [usize; 2] = [4 << 20, 16 << 20];
    // Blocks below this size are copied when they grow, so a tight bound gets a small one.
    let size = (max_memory / 32).clamp(SIZES[0], SIZES[1]);
    drop(std::hint::black_box(Vec::<u8>::with_capacity(size)));
}

/// Each block's rows are in order, so those of several blocks are set aside and then merged, as shards are.
fn run_blocks(
    jobs: &mut Jobs,
    engine: &Engine,
    status: &Status,
    sink: &mut dyn EntrySink,
) -> Result<()> {
    if !jobs.several_blocks {
        return batch::run(jobs, engine, status, sink);
    }
    let mut spill = Spill::default();
    loop {
        batch::run(jobs, engine, status, spill.new_file()?)?;
        if !jobs.next_block()? {
            return spill.merge_into(sink);
        }
    }
}
