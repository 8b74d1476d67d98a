//! The edits that turn the query into the target, with positions in the query.

use antidiag_kernel::{Alignment, Op, Role};

use super::columns::{Column, positions};
use crate::output::{append::Append, context::Context};

pub(super) fn write(
    context: &Context,
    alignment: &Alignment,
    columns: &[Column],
    out: &mut Vec<u8>,
) {
    if columns.iter().any(|column| column.op != Op::Match) {
        out.text("\nEdits that turn the query into the target:\n");
    }
    let position = |nth: i64| positions(context, alignment, Role::Query, nth)[0];
    let mut passed = 0;
    for run in columns.chunk_by(|a, b| a.op == b.op) {
        let op = run[0].op;
        let old = String::from_iter(run.iter().map(|column| column.query));
        let new = String::from_iter(run.iter().map(|column| column.target));
        let first = position(passed);
        let last = position(passed + run.len() as i64 - 1);
        let place = if first == last {
            first.to_string()
        } else {
            format!("{first}-{last}")
        };
        match op {
            Op::Match => {}
            Op::Mismatch => {
                out.formatted(format_args!("  replace '{old}' at {place} with '{new}'\n"));
            }
            Op::Insertion => {
                out.formatted(format_args!("  delete '{old}' at {place}\n"));
            }
            Op::Deletion => {
                let before = position(passed - 1);
                out.formatted(format_args!("  insert '{new}' after {before}\n"));
            }
        }
        if op != Op::Deletion {
            passed += run.len() as i64;
        }
    }
}
