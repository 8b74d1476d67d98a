//! A hit as the program writes it.

use antidiag_io::{
    comparison::Comparison,
    input::Record,
    output::{Context, Row, Style},
};
use antidiag_kernel::{Rank, Role};

use super::Hit;
use crate::errors::Result;

pub(super) fn render(hit: &Hit, style: Style) -> Result<String> {
    let found = &hit.found;
    let comparison = Comparison {
        score_only: found.alignment.is_none(),
        ..hit.engine.comparison().clone()
    };
    style.check(&comparison)?;
    let scoring = hit.engine.scoring().clone();
    let context = Context::new(comparison, scoring, style, hit.database())?;
    let query_name = hit.name(Role::Query);
    let target_name = hit.name(Role::Target);
    let [query, target] = &hit.sequences;
    let target_letters = hit.letters(Role::Target);
    let row = Row {
        query: query.record(&query_name),
        target: Record {
            letters: &target_letters,
            ..target.record(&target_name)
        },
        strand: found.strand,
        frame: found.frame,
        score: found.score,
        alignment: found.alignment.as_ref(),
        rank: found.mapped.map_or(Rank::Primary, |it| it.rank),
        quality: hit.mapq(),
        proved: found.mapped.and_then(|it| it.proved),
        parts: &[],
    };
    let mut text = Vec::new();
    context.write_row(&row, None, &mut text);
    if text.is_empty() {
        context.write_no_hit(&row.query, None, None, &mut text);
    }
    Ok(String::from_utf8_lossy(&text).trim_matches('\n').into())
}
