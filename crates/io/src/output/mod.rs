//! From hits to a report. Workers render rows to entries; the [`ReportWriter`] puts the entries together.
//!
//! ```text
//! report -> render -> one module for each format -> context, row, append
//! ```

mod append;
mod columns;
mod context;
mod entry;
mod grid;
mod held;
mod html;
mod pair;
mod refusals;
mod render;
mod report;
mod row;
mod sam;
mod style;
mod survey;
mod tables;
mod vcf;

pub use self::{
    columns::Column,
    context::Context,
    entry::{Entries, Entry, EntrySink, Flags, Layout},
    report::ReportWriter,
    row::{Mate, Rank, ReadGroup, Row},
    style::{CigarStyle, Format, Style},
    survey::{Dictionary, Survey},
};
