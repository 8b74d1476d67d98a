//! Takes pairs to their results by the cheapest methods that are exact. Start reading at [`pipeline`].
//!
//! Each module uses only those that are listed after it.
//!
//! | Modules | Job |
//! |---|---|
//! | `mapping`, `mates`, `several`, `find` | mapping qualities and mates; several hits of a pair; approximate occurrences |
//! | `pipeline` | the steps, in order |
//! | `direct` | a way past the steps for short pairs that are all wanted |
//! | `propose`, `seeds`, `distances` | which pairs there are, and where in them to look |
//! | `bound`, `rank`, `solve` | the other steps |
//! | `inputs`, `selection`, `pair`, `regions` | the sequences and their views; what is wanted; what is known of a pair; the parts of its table |
//! | `tasks`, `trial`, `in_lanes`, `groups`, `admission`, `single`, `waves`, `screen` | from tables to kernels |
//! | `task`, `memory`, `settings` | one table to fill; work space; what an aligner was built with |

mod admission;
mod bound;
mod direct;
mod distances;
pub(crate) mod find;
mod groups;
mod in_lanes;
pub(crate) mod inputs;
pub(crate) mod mapping;
mod mates;
mod memory;
mod pair;
pub(crate) mod pipeline;
pub(crate) mod propose;
mod rank;
mod regions;
mod screen;
mod seeds;
pub(crate) mod selection;
pub(crate) mod settings;
mod several;
mod single;
mod solve;
pub(crate) mod task;
pub(crate) mod tasks;
mod trial;
mod waves;
