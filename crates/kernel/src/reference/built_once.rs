//! A value that the first thread to need it builds, while the others wait.

use std::{
    sync::{
        OnceLock,
        atomic::{AtomicU32, Ordering},
    },
    time::Duration,
};

/// How long a waiting thread sleeps before it looks again.
const NAP: Duration = Duration::from_micros(100);

/// Unlike a plain [`OnceLock`] it survives a fork during the build. The builder's thread does not exist in the child,
/// so the child builds the value itself.
pub(super) struct BuiltOnce<T> {
    value: OnceLock<Box<T>>,
    /// The process in which a thread is building it. No process has the number 0.
    builder: AtomicU32,
}

/// Lets another thread try if the build panics.
struct Claim<'a>(&'a AtomicU32);

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.0.store(0, Ordering::Release);
    }
}

impl<T> Default for BuiltOnce<T> {
    fn default() -> Self {
        Self {
            value: OnceLock::new(),
            builder: AtomicU32::new(0),
        }
    }
}

impl<T> BuiltOnce<T> {
    #[inline]
    pub(super) fn get(&self) -> Option<&T> {
        self.value.get().map(Box::as_ref)
    }

    #[inline]
    pub(super) fn get_or_build(&self, build: impl FnOnce() -> T) -> &T {
        self.get().unwrap_or_else(|| self.build_or_wait(build))
    }

    #[cold]
    fn build_or_wait(&self, build: impl FnOnce() -> T) -> &T {
        let process = std::process::id();
        while self.builder.swap(process, Ordering::AcqRel) == process {
            std::thread::sleep(NAP);
        }
        let _claim = Claim(&self.builder);
        self.get().unwrap_or_else(|| {
            // Built outside the cell's own lock, which a child could never open.
            let value = Box::new(build());
            self.value.get_or_init(|| value)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_of_many_threads_builds() {
        let cell = BuiltOnce::default();
        let builds = AtomicU32::new(0);
        let build = || {
            std::thread::sleep(10 * NAP);
            builds.fetch_add(1, Ordering::Relaxed)
        };
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| assert_eq!(*cell.get_or_build(build), 0));
            }
        });
        assert_eq!(builds.into_inner(), 1);
    }

    #[test]
    fn a_build_in_the_parent_process_is_not_waited_for() {
        let cell = BuiltOnce::default();
        cell.builder
            .store(std::process::id() + 1, Ordering::Relaxed);
        assert_eq!(*cell.get_or_build(|| 7), 7);
    }
}
