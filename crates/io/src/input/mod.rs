//! From files as people have them to records in canonical letters.
//!
//! ```text
//! source -> decompress -> decode -> sniff -> a parser -> reader -> records
//! ```

mod ahead;
mod alignments;
mod canonical;
mod decode;
mod decompress;
mod fasta;
mod fastq;
mod flat_file;
mod given;
mod guess;
mod letters;
mod lines;
mod mates;
mod parser;
mod reader;
mod records;
mod saved;
mod sniff;
mod source;
mod table;
mod tags;
mod trace;

pub use self::{
    canonical::{Letters, normalize},
    decompress::decompress,
    given::Input,
    guess::{Head, guess, literals_are_text, translated_side},
    mates::{MateOrder, order_of_neighbours, template_name, without_mate_number},
    parser::Reading,
    reader::Reader,
    records::{PHRED_OFFSET, Record, Records},
    source::{Bytes, Source},
    tags::{Carried, comment_tags},
};
pub(crate) use self::{decode::read_small_text, letters::all_bytes};
