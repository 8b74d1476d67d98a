//! Pairwise sequence alignment, edit distance and approximate matching on SIMD kernels.
//!
//! ```
//! use antidiag_kernel::{Aligner, Mode, Scoring};
//!
//! let aligner = Aligner::new(Mode::Global, Scoring::dna());
//! let alignment = aligner.align(b"GATTACA", b"GATTTACA")?;
//! assert_eq!(format!("{} {}", alignment.score(), alignment.cigar()), "7 2=1D5=");
//! # Ok::<(), antidiag_kernel::Error>(())
//! ```
//!
//! The crate reads no text format. This searches the proteins of a FASTA file with its first one, and leaves the
//! reading to [rust-bio](https://docs.rs/bio):
//!
//! ```
//! use antidiag_kernel::{Aligner, Mode, Scoring};
//! use bio::io::fasta::Reader;
//!
//! # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../data/proteins.fa");
//! let records = Reader::from_file(path)?.records().collect::<Result<Vec<_>, _>>()?;
//! let proteins: Vec<&[u8]> = records.iter().map(|record| record.seq()).collect();
//! let aligner = Aligner::new(Mode::Local, Scoring::protein());
//! let hits = aligner.batch().top(3).search(&proteins[..1], &proteins)?;
//! for hit in &hits {
//!     println!("{} scores {}", records[hit.target].id(), hit.score);
//! }
//! assert_eq!((hits.len(), hits[0].target), (3, 0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | align one pair | [`Aligner::align`], [`Aligner::score`] |
//! | align many pairs, or search a database, on every core | [`Aligner::batch`] |
//! | search a large database by seeds, as BLAST does | [`Batch::seeded`] |
//! | search the same targets again and again | [`Targets`], [`Batch::search_in`] |
//! | save an indexed genome, and open it at once | [`IndexFile`] |
//! | map reads to a genome in bounded time | [`Batch::mapper`] |
//! | find each read's optimum in a genome | [`Batch::map`], [`Batch::map_mates`] |
//! | find repeats, align to circles, or compare DNA with protein | [`Batch::hits`], [`Targets::circular`], [`Batch::translate`], [`Targets::translated`] |
//! | count edits, find a common subsequence | [`edit_distance`], [`longest_common_subsequence`], or an [`Aligner`] with [`Scoring::edit`] or [`Scoring::lcs`] |
//! | find approximate occurrences of patterns | [`Finder`] |
//! | list all optimal alignments, or see the filled table | [`Aligner::score_table`] |
//!
//! Every result is the exact optimum, except that a [`Mapper`] says what it has proved, and a seeded batch may miss
//! hits. Each is the same for every instruction set, thread count and memory bound. Among
//! equally good alignments the one that ends first in the target, and then in the query, is chosen, and its gaps lie as
//! far left as they can.
//!
//! Work that can use several cores runs on the current [rayon](https://docs.rs/rayon) pool. The feature `bio` converts
//! an [`Alignment`] to rust-bio's type.

mod api;
mod batch;
mod chain;
mod compare;
mod costs;
mod decline;
mod explanation;
mod find;
mod gaps;
mod kernels;
mod letters;
mod mapping;
mod model;
mod pages;
mod problem;
mod ranges;
mod reference;
mod route;
mod scratch;
mod search;
mod seed_proof;
mod seeds;
mod simd;
mod sweep;
mod tasks;
mod traceback;
mod trail;
mod values;

pub use antidiag_scoring::{self as scoring, Alphabet, Score, Scoring};

pub use crate::{
    api::{
        aligner::{Aligner, AlignerBuilder},
        batch::Batch,
        finder::{Finder, FinderBuilder},
        mapper::Mapper,
        shortcuts::{edit_distance, longest_common_subsequence},
        table::ScoreTable,
    },
    explanation::Explanation,
    reference::{file::IndexFile, targets::Targets},
    simd::Simd,
    values::{
        alignment::Alignment,
        cigar::{Cigar, Op},
        error::{Error, MAX_LENGTH, Role},
        hit::{Hit, Mapping},
        identity::Identity,
        inserts::Inserts,
        mode::{FreeEnds, Mode},
        reads::{Effort, MappedRead, Placement, Proved, Rank, ReadType},
        report::Report,
        strand::Strand,
        strands::Strands,
    },
};

/// Lets tests and benchmarks force and forbid methods. It is no part of the stable interface.
#[doc(hidden)]
pub mod testing {
    pub use crate::route::{Method, Policy};
}
