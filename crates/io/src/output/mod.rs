//! From hits to a report. Workers render rows to entries; the [`ReportWriter`] puts the entries together.
//!
//! ```text
//! report -> render -> one module for each format -> record, context, row, append
//! ```

mod append;
mod columns;
mod context;
mod entry;
mod facts;
mod genomes;
mod grid;
mod held;
mod html;
mod mapped;
mod own_table;
mod packer;
mod paf;
mod pair;
mod ranking;
mod record;
mod refusals;
mod render;
mod report;
mod row;
mod sam;
mod sites;
mod style;
mod survey;
mod tables;
mod vcf;

pub use self::{
    columns::Column,
    context::Context,
    entry::{Entries, Entry, EntrySink, Flags, Label, Layout},
    genomes::Genome,
    mapped::ReadRows,
    packer::Packer,
    ranking::Ranking,
    record::RecordFlags,
    render::Rendered,
    report::ReportWriter,
    row::{Mate, ReadGroup, Row},
    sites::Digest,
    style::{CigarStyle, Format, Style},
    survey::{Dictionary, Survey},
};
