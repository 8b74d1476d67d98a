//! Seeded property tests. `ANTIDIAG_TEST_SEED` draws other cases.

mod batches;
mod bounds;
mod cases;
mod claims;
mod combinations;
mod distances;
mod find;
mod job;
mod mapping;
mod methods;
mod oracle;
mod pairs;
mod search;
mod seeded;
mod seeds;
mod several;
mod views;
