//! Ctrl-C. The first stops the search, and what was found is reported. The next ends the command.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, OnceLock};

use signal_hook::consts::SIGINT;
use signal_hook::flag;

/// Whether Ctrl-C ends the command.
static IS_FATAL: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// The flag that Ctrl-C sets from now on.
pub(crate) fn catch() -> &'static AtomicBool {
    static PRESSED: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    IS_FATAL.store(false, Ordering::SeqCst);
    PRESSED.get_or_init(|| {
        let pressed = Arc::<AtomicBool>::default();
        // Handlers run in this order. Where they cannot be had, Ctrl-C just ends the command.
        let _ = flag::register_conditional_default(SIGINT, IS_FATAL.clone())
            .and_then(|_| flag::register(SIGINT, IS_FATAL.clone()))
            .and_then(|_| flag::register(SIGINT, pressed.clone()));
        pressed
    })
}

/// The search is over, and nothing looks at the flag: a listing can be endless.
pub(crate) fn release() {
    IS_FATAL.store(true, Ordering::SeqCst);
}
