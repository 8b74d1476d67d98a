//! Each read's optimum in the whole reference, whatever it costs.

mod mates;
mod rivals;
