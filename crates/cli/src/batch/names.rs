//! Messages that name a pair's records and their inputs.

use antidiag_io::{Error as IoError, input::Record};
use antidiag_kernel::Error;
use anyhow::anyhow;

/// What messages call the inputs.
pub(super) struct InputNames {
    pub(super) queries: String,
    pub(super) targets: String,
}

impl InputNames {
    pub(super) fn describe(&self, [query, target]: [Record; 2]) -> String {
        format!(
            "'{}' of {} against '{}' of {}",
            query.name, self.queries, target.name, self.targets
        )
    }

    /// Puts names in the place of the library's indices.
    pub(super) fn explain<'r>(
        &self,
        error: anyhow::Error,
        records: impl Fn(usize, usize) -> [Record<'r>; 2],
    ) -> anyhow::Error {
        match error.downcast_ref() {
            Some(&Error::Memory {
                query,
                target,
                needed,
                ..
            }) => {
                let pair = self.describe(records(query, target));
                let megabytes = needed.div_ceil(1 << 20);
                anyhow!("{pair} does not fit --max-memory; it needs {megabytes}M")
            }
            Some(&Error::IndexMemory { needed, .. }) => {
                let megabytes = needed.div_ceil(1 << 20);
                anyhow!(
                    "the index of {} does not fit --max-memory; it needs {megabytes}M",
                    self.targets
                )
            }
            Some(Error::Unsupported(reason)) => IoError::usage(reason).into(),
            _ => error,
        }
    }
}
