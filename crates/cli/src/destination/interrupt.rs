//! Deletes the unfinished output file when a signal ends the run.

use std::{fs::File, io};

use tempfile::TempPath;

/// Creates the file, with no moment at which a signal would leave it behind.
#[cfg(unix)]
pub(super) fn guarded(
    create: impl FnOnce() -> io::Result<(File, TempPath)>,
) -> io::Result<(File, TempPath)> {
    use signal_hook::{consts::*, iterator::Signals, low_level::emulate_default_handler};

    // Schedulers warn of a time limit with the last three.
    let ending = [
        SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU, SIGXFSZ, SIGUSR1, SIGUSR2, SIGALRM,
    ];
    let mut signals = Signals::new(ending.into_iter().filter(|&signal| !is_ignored(signal)))?;
    let (file, temporary) = create()?;
    let path = temporary.to_path_buf();
    std::thread::Builder::new().spawn(move || {
        // A file size limit also fails the write, which is reported as any other.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            let _ = std::fs::remove_file(&path);
            let _ = emulate_default_handler(signal);
        }
    })?;
    Ok((file, temporary))
}

/// Whether the parent, such as `nohup`, has asked that this signal do nothing. Only Linux tells without unsafe code;
/// elsewhere hang-ups are left as they were.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.map_or(signal == signal_hook::consts::SIGHUP, |mask| {
        mask >> (signal - 1) & 1 == 1
    })
}

#[cfg(not(unix))]
pub(super) fn guarded(
    create: impl FnOnce() -> io::Result<(File, TempPath)>,
) -> io::Result<(File, TempPath)> {
    create()
}
