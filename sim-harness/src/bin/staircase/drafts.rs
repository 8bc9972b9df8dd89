//! Removes the draft of an output file when a signal ends the command.

use std::io;
use std::path::Path;

use sim_harness::file::Output;

/// As [`Output::create`], and Ctrl-C or SIGTERM leaves no draft behind.
#[cfg(unix)]
pub(crate) fn create(path: &Path) -> io::Result<Output> {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::{iterator::Signals, low_level::emulate_default_handler};

    // No draft is made for these, and opening a FIFO waits for a reader: Ctrl-C must still work.
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return Output::create(path);
    }
    // Signals are held from before the draft exists. A thread acts on them, since the work may be
    // blocked on its input.
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGXFSZ])?;
    let output = Output::create(path)?;
    let draft = output.draft_path().map(Path::to_owned);
    std::thread::Builder::new().spawn(move || {
        // Once caught, the signal for a file-size limit is a failed write like any other.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            let _ = draft.as_ref().map(std::fs::remove_file);
            let _ = emulate_default_handler(signal);
        }
    })?;
    Ok(output)
}

#[cfg(not(unix))]
pub(crate) fn create(path: &Path) -> io::Result<Output> {
    Output::create(path)
}
