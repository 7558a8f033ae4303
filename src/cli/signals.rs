//! Ends the process as a shell expects when a signal comes, and leaves no temporary file behind.
//!
//! If the handlers cannot be installed, a signal still leaves no partial output, only a hidden temporary file.

use crate::api::shell::discard_unfinished;

#[cfg(unix)]
pub fn watch() {
    use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
    use signal_hook::{iterator::Signals, low_level::emulate_default_handler};

    // Terminals send the first three, and job schedulers the others.
    let fatal = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ];
    let Ok(mut signals) = Signals::new(fatal.into_iter().filter(|&signal| !is_ignored(signal))) else { return };
    std::thread::spawn(move || {
        // Once SIGXFSZ is caught, a write past `ulimit -f` fails like any other.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            discard_unfinished();
            // A shell leaves its loop only if the command died of the signal.
            let _ = emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    });
}

/// `nohup` and `&` start a command with some signals ignored, and those must stay so.
#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and without a new action the call only writes the current one there.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0 && current.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub fn watch() {
    let _ = ctrlc::set_handler(|| {
        discard_unfinished();
        std::process::exit(130);
    });
}
