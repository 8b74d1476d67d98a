//! The settings that shape the result, for people.

use antidiag_kernel::{Identity, Mode, Strands};
use antidiag_scoring::Ambiguity;

use super::context::Context;
use crate::{
    choices::FREE_ENDS,
    comparison::{Command, FindGaps},
};

pub(super) fn facts(context: &Context) -> Vec<(&'static str, String)> {
    let comparison = &context.comparison;
    let command = context.comparison.command;
    let has_scores = command.has_scores();
    let in_words = |value: &dyn std::fmt::Debug| format!("{value:?}").to_lowercase();
    let report = if let Command::Find(report) = command {
        report
    } else {
        None
    };
    let search_effort = match command {
        Command::Search(effort) => Some(effort.to_string()),
        _ => None,
    };
    let ambiguity = context.scoring.ambiguity();
    let limit = if command.is_distance() {
        "Largest distance"
    } else {
        "Least score"
    };
    let facts = [
        ("Command", Some(command.name().into())),
        (
            "Reads",
            comparison
                .seeded
                .filter(|_| command == Command::Map)
                .map(|it| it.reads.to_string()),
        ),
        (
            "Effort for proofs",
            comparison.seeded.map(|it| it.effort.to_string()),
        ),
        (
            "Clip cost",
            comparison
                .seeded
                .and_then(|it| Some(it.clip_cost?.to_string())),
        ),
        (
            "Secondary rows",
            comparison
                .seeded
                .filter(|it| it.secondary > 0)
                .map(|it| format!("up to {}, within {}", it.secondary, it.within)),
        ),
        ("Effort", search_effort),
        ("Alphabet", Some(context.scoring.alphabet().to_string())),
        ("Scoring", has_scores.then(|| context.scoring.to_string())),
        ("Costs", command.is_distance().then(|| costs(context))),
        (
            "IUPAC codes",
            (!has_scores && ambiguity != Ambiguity::Literal).then(|| in_words(&ambiguity)),
        ),
        (
            "Translated",
            comparison
                .translation
                .map(|it| format!("the {}, by genetic code {}", it.side, it.code.number())),
        ),
        ("Circles", comparison.circular.then(|| "the targets".into())),
        (
            "Hits of each pair",
            comparison.hits.map(|most| format!("up to {most}")),
        ),
        (
            "Identity",
            (comparison.identity != Identity::Columns).then(|| in_words(&comparison.identity)),
        ),
        ("Free ends", free_ends(context)),
        ("Band", comparison.band.map(|band| band.to_string())),
        (
            "Strands",
            (context.strands() != Strands::Forward).then(|| in_words(&context.strands())),
        ),
        ("Report", report.map(|report| in_words(&report))),
        (
            "Gaps",
            (comparison.find_gaps != FindGaps::Any).then(|| in_words(&comparison.find_gaps)),
        ),
        (
            "Pairs",
            comparison
                .paired
                .then(|| "the i-th query with the i-th target".into()),
        ),
        (
            "Best of each query",
            comparison
                .top
                .filter(|_| comparison.seeded.is_none())
                .map(|top| top.to_string()),
        ),
        (
            limit,
            comparison
                .min_score
                .map(|score| context.shown(score).to_string()),
        ),
        (
            "Least share of a perfect score",
            comparison.min_fraction.map(|share| share.to_string()),
        ),
        (
            "Least identity",
            comparison.min_identity.map(|share| share.to_string()),
        ),
        (
            "Least coverage",
            comparison.min_coverage.map(|share| share.to_string()),
        ),
        (
            "Largest E-value",
            comparison.max_evalue.map(|most| format!("{most:e}")),
        ),
        (
            "Largest insert",
            comparison.max_insert.map(|most| most.to_string()),
        ),
        (
            "Alignments of each pair",
            comparison.all_optimal.map(|most| format!("up to {most}")),
        ),
    ];
    facts
        .into_iter()
        .filter_map(|(name, value)| Some((name, value?)))
        .collect()
}

fn free_ends(context: &Context) -> Option<String> {
    let (Command::Align(Mode::Semiglobal(free)) | Command::Edit(Mode::Semiglobal(free))) =
        context.comparison.command
    else {
        return None;
    };
    let names: Vec<_> = FREE_ENDS[..4]
        .iter()
        .filter(|(_, end)| free.contains(*end))
        .map(|(name, _)| *name)
        .collect();
    (!names.is_empty()).then(|| names.join(", "))
}

fn costs(context: &Context) -> String {
    // No matrix has these two letters.
    let plain = format!(
        "substitution {}, gap {}",
        -context.scoring.substitution(' ', '\t'),
        context.scoring.gap_extend()
    );
    context.scoring.matrix().map_or(plain.clone(), |costs| {
        format!("{}, else {plain}", costs.name())
    })
}
