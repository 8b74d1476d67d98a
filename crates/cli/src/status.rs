//! What goes to standard error: the progress bar, notes and the closing line.

use std::{
    io::{IsTerminal, Write},
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use antidiag_io::text::{counted, printable};
use indicatif::{ProgressBar, ProgressStyle};

pub(crate) fn command_line() -> String {
    Vec::from_iter(std::env::args_os().map(|word| word.to_string_lossy().into_owned())).join(" ")
}

pub(crate) fn say(message: &str) {
    // There is nowhere left to report that standard error has failed.
    let _ = writeln!(std::io::stderr(), "antidiag: {}", printable(message));
}

pub(crate) struct Status {
    bar: Option<ProgressBar>,
    quiet: bool,
    start: Instant,
    pairs: AtomicU64,
    cells: AtomicU64,
    notes: Mutex<Vec<String>>,
}

impl Status {
    pub(crate) fn new(quiet: bool, rows_to_stdout: bool) -> Self {
        // Rows that scroll by on the same terminal would tear the bar.
        let rows_on_screen = rows_to_stdout && std::io::stdout().is_terminal();
        let bar = (!quiet && std::io::stderr().is_terminal() && !rows_on_screen).then(|| {
            let bar = ProgressBar::no_length().with_style(style("{spinner} {elapsed} {msg}"));
            bar.enable_steady_tick(Duration::from_millis(200));
            bar
        });
        Self {
            bar,
            quiet,
            start: Instant::now(),
            pairs: AtomicU64::new(0),
            cells: AtomicU64::new(0),
            notes: Mutex::default(),
        }
    }

    /// Counts a job that is about to run, and estimates the whole from the `fraction` that has come with it.
    pub(crate) fn expect(&self, pairs: u64, cells: u64, fraction: Option<f64>) {
        let pairs = self.pairs.load(Relaxed) + pairs;
        let cells = self.cells.load(Relaxed).saturating_add(cells);
        self.pairs.store(pairs, Relaxed);
        self.cells.store(cells, Relaxed);
        match (&self.bar, fraction) {
            // One pair reports nothing until it is done, so there is nothing to estimate from.
            (Some(bar), Some(fraction)) if pairs != 1 || fraction < 0.99 => {
                bar.set_style(style(
                    "{spinner} {elapsed} [{wide_bar}] {percent}%, about {eta} left",
                ));
                bar.set_length((cells as f64 / fraction.max(1e-9)) as u64);
            }
            (Some(bar), _) => bar.set_message(counted(pairs, "pair")),
            (None, _) => {}
        }
    }

    pub(crate) fn advance(&self, cells: u64) {
        if let Some(bar) = &self.bar {
            bar.inc(cells);
        }
    }

    /// Those of all the jobs so far.
    pub(crate) fn cells(&self) -> u64 {
        self.cells.load(Relaxed)
    }

    /// Says a note that cannot wait for the end of the run.
    pub(crate) fn say_now(&self, note: &str) {
        match &self.bar {
            Some(bar) => bar.suspend(|| say(note)),
            None if !self.quiet => say(note),
            None => {}
        }
    }

    /// Keeps a note for the end of the run.
    pub(crate) fn note(&self, note: String) {
        self.notes
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(note);
    }

    /// The closing line has the `summary` of what was done, or else counts the pairs, and ends with the `proofs`.
    pub(crate) fn finish(
        self,
        mut notes: Vec<String>,
        without_hits: bool,
        summary: Option<String>,
        proofs: Option<String>,
    ) {
        let seconds = self.start.elapsed().as_secs_f64();
        let pairs = self.pairs.load(Relaxed);
        let cells = self.cells();
        notes.append(&mut self.notes.lock().unwrap_or_else(PoisonError::into_inner));
        // Any other note may say why there is none.
        if without_hits && notes.is_empty() {
            notes.push("there is no hit to report".into());
        }
        let speed = format!(
            "{:.0} pairs/s, {:.1} G cells/s",
            pairs as f64 / seconds,
            cells as f64 / seconds / 1e9
        );
        let proofs = proofs
            .map(|proofs| format!("; {proofs}"))
            .unwrap_or_default();
        let closing = match summary {
            Some(summary) => format!("{summary} in {seconds:.2} s{proofs}"),
            None => format!("{} in {seconds:.2} s ({speed})", counted(pairs, "pair")),
        };
        notes.into_iter().for_each(|note| self.note(note));
        self.finish_with(&closing);
    }

    /// Says the notes, and then the closing line.
    pub(crate) fn finish_with(self, closing: &str) {
        let notes = std::mem::take(&mut *self.notes.lock().unwrap_or_else(PoisonError::into_inner));
        let quiet = self.quiet;
        drop(self);
        if !quiet {
            notes.iter().for_each(|note| say(note));
            say(closing);
        }
    }
}

impl Drop for Status {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template)
        .unwrap_or_else(|_| ProgressStyle::default_bar())
        .progress_chars("=> ")
}
