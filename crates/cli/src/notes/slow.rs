//! A word before a run that another command does faster, or that may be long by mistake.

use antidiag_io::{comparison::Command, input::Records, output::Context};
use antidiag_kernel::{Alphabet, FreeEnds, Mode, Strands};

use crate::settings::Settings;

/// About what one thread scans in a minute.
const CELLS_IN_MINUTE: f64 = 60.0 * 30e9;

/// For `edit` as it gives each read one of many barcodes.
pub(crate) fn before_barcodes(context: &Context, targets: &Records) -> Option<&'static str> {
    const LONGEST_BARCODE: usize = 50;
    let comparison = &context.comparison;
    let applies = comparison.command.is_distance()
        && comparison.command.mode() == Mode::Semiglobal(FreeEnds::QUERY_END)
        && comparison.top == Some(1)
        && context.scoring.alphabet() == Alphabet::Dna
        && targets.len() > 1
        && targets.longest() <= LONGEST_BARCODE;
    applies.then_some(
        "a read that fits two barcodes equally well gets the first; --top 2 shows such ties, and `antidiag find --count` counts them, far faster",
    )
}

/// `cells` are those of the whole run, on one strand.
pub(crate) fn before_long_search(context: &Context, cells: f64) -> Option<&'static str> {
    let comparison = &context.comparison;
    // With a high threshold, the index may rule out most DNA unseen.
    let is_scanned = match context.scoring.alphabet() {
        Alphabet::Dna => comparison.max_evalue.is_some() && comparison.min_fraction.is_none(),
        Alphabet::Protein => comparison.is_selective(),
        _ => false,
    };
    let is_such_a_job =
        comparison.command == Command::Align(Mode::Local) && !comparison.paired && is_scanned;
    let strands = if context.strands() == Strands::Both {
        2.0
    } else {
        1.0
    };
    let is_long = cells * strands > CELLS_IN_MINUTE * rayon::current_num_threads() as f64;
    (is_such_a_job && is_long).then_some(
        "`local` compares every pair, which may take over a minute here; `antidiag search` is far faster, and may miss distant hits",
    )
}

/// Further texts would be taken for patterns, and that run may be long.
pub(crate) fn before_several_patterns(settings: &Settings) -> Option<&'static str> {
    (settings.comparison.command.is_find() && settings.inputs.queries.len() > 1).then_some(
        "all files but the last hold patterns; to search several texts, join them: cat a.fq b.fq | antidiag find PATTERNS -",
    )
}
