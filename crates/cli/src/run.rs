//! Connects the stages of a comparison.

use std::path::Path;

use antidiag_io::{
    comparison::{Command, Translation},
    output::{Context, Dictionary, Digest, EntrySink, ReportWriter, Style, Survey},
    pairing::Pairing,
};
use antidiag_kernel::Simd;
use anyhow::{Context as _, Result};

use crate::{
    batch::{self, Audit, Engine},
    destination::Destination,
    jobs::Jobs,
    notes,
    parts::{Header, PartWriter, Spill},
    reports::{Contexts, Reports},
    settings::Settings,
    status::{self, Status},
};

pub(crate) fn run(settings: &Settings) -> Result<()> {
    let running = &settings.running;
    let comparison = &settings.comparison;
    start_threads(running.threads)?;
    keep_freed_memory(running.max_memory);
    let status = Status::new(running.quiet, settings.output.is_none());
    let inputs = files_read(settings);
    let destination = Destination::create(settings.output.as_deref(), &inputs)?;
    let page = settings
        .page
        .as_deref()
        .map(|path| Destination::create(Some(path), &inputs));
    let page = page.transpose()?;

    let mut jobs = Jobs::open(settings)?;
    let surveys = std::mem::take(&mut jobs.surveys);
    if settings.style.dictionary(comparison) == Dictionary::ByName {
        jobs.warnings.extend(surveys[0].on_escaped_names());
    }
    let names = jobs.readers().map(|reader| reader.name.clone());
    let prepare = |(style, survey): (Style, Survey)| -> Result<_> {
        let context = context(settings, style, &jobs, &survey)?;
        let layout = context.layout(&survey, &names, jobs.pairing != Pairing::TargetsOuter)?;
        Ok((context, layout))
    };
    let mut prepared = settings.styles().zip(surveys).map(prepare);
    let (main, layout) = prepared.next().expect("the main output has a style")?;
    let (of_page, page_layout) = prepared.next().transpose()?.unzip();
    drop(prepared);
    let contexts = Contexts {
        main,
        page: of_page,
    };
    let context = &contexts.main;
    let mut engine = Engine::new(&contexts, running, jobs.pairing, names)?;
    engine.audit = settings
        .audit
        .map(|_| Audit::of(std::mem::take(&mut jobs.audited)));
    jobs.warnings.iter().for_each(|note| status.say_now(note));
    let early_notes = [
        notes::before_mapping(comparison, &context.scoring, &jobs.outer.head),
        notes::before_several_patterns(settings),
    ];
    for note in early_notes.into_iter().flatten() {
        status.say_now(note);
    }

    let (report_notes, is_empty) = match running.shard {
        Some(shard) => {
            let header = Header {
                shard,
                settings: context.fingerprint(),
                layout,
            };
            let mut part = PartWriter::new(destination, &header)?;
            run_blocks(&mut jobs, &engine, &status, &mut part)?;
            part.finish(jobs.fingerprint())?.commit()?;
            (Vec::new(), false)
        }
        None => {
            let writer = |(layout, out)| ReportWriter::new(layout, out, &status::command_line());
            let mut reports = Reports {
                main: writer((layout, destination))?,
                page: page_layout.zip(page).map(writer).transpose()?,
            };
            run_blocks(&mut jobs, &engine, &status, &mut reports)?;
            let is_empty = reports.main.is_empty();
            let (destination, notes) = reports.main.finish()?;
            destination.commit()?;
            if let Some(page) = reports.page {
                page.finish()?.0.commit()?;
            }
            (notes, is_empty)
        }
    };

    let mut notes = [
        jobs.notes(),
        notes::on_inputs(settings, jobs.letters, jobs.readers()),
        report_notes,
    ]
    .concat();
    let mut summary = None;
    if comparison.command == Command::Map {
        notes.extend(engine.mapped.notes(comparison, status.cells()));
        summary = Some(engine.mapped.summary());
    } else if comparison.command == Command::Compare {
        notes.extend(engine.mapped.on_distance(settings));
        summary = Some(engine.mapped.summary_of_contigs());
    } else if running.shard.is_none() && settings.style.digest != Some(Digest::Counts) {
        notes.extend(engine.patterns.note(comparison));
    }
    status.finish(notes, is_empty, summary, engine.mapped.proofs());
    if let Some(audit) = &engine.audit {
        status::say(&audit.to_string());
    }
    if let Some(explanation) = &engine.explanation {
        let best = || Simd::available().last().unwrap_or(Simd::Scalar);
        let simd = if running.simd == Simd::Auto {
            best()
        } else {
            running.simd
        };
        status::say(&format!("instruction set: {simd}"));
        explanation.to_string().lines().for_each(status::say);
    }
    Ok(())
}

pub(crate) fn start_threads(count: usize) -> Result<()> {
    let mut pool = rayon::ThreadPoolBuilder::new().num_threads(count);
    if count == 1 {
        pool = pool.use_current_thread();
    }
    pool.build_global().context("starting the threads")
}

/// Those that the output must not replace.
fn files_read(settings: &Settings) -> Vec<&Path> {
    let mut files = Vec::new();
    if !settings.inputs.literal {
        files.extend(settings.inputs.all().map(Path::new));
    }
    files.extend(settings.scoring.file.as_deref());
    files
}

/// The settings, completed by what the inputs have shown.
fn context(settings: &Settings, style: Style, jobs: &Jobs, survey: &Survey) -> Result<Context> {
    let mut comparison = settings.comparison.clone();
    let scoring = settings.scoring.build(&comparison, jobs.letters.alphabet)?;
    let code = comparison
        .translation
        .map(|asked| asked.code)
        .or(settings.code_if_needed);
    comparison.translation = code
        .zip(jobs.translated)
        .map(|(code, side)| Translation { code, side });
    style.check(&comparison)?;
    Ok(Context::new(
        comparison,
        scoring,
        Style {
            carried_groups: jobs.read_groups(),
            ..style
        },
        survey.database,
    )?)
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
