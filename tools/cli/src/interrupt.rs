//! SIGINT and SIGTERM. They end the process at once, which every write to a store survives,
//! unless the command has asked to stop in its own time.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::flag;

use crate::failure::{Failure, INTERRUPTED, Outcome};

static EXIT_AT_ONCE: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(true.into()));
static RECEIVED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub fn install() -> Outcome {
    let register = || {
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_shutdown(signal, INTERRUPTED.into(), EXIT_AT_ONCE.clone())?;
            flag::register(signal, RECEIVED.clone())?;
        }
        // Once handled, a limit on file size is a failed write, as a full disk is.
        flag::register(SIGXFSZ, Arc::default()).map(drop)
    };
    register().map_err(|error| Failure::io("handle signals", error))
}

/// From now on a signal only sets the flag returned. The caller must look at it often.
pub fn defer() -> Arc<AtomicBool> {
    EXIT_AT_ONCE.store(false, Ordering::SeqCst);
    flag()
}

/// Undoes [`defer`], once there is nothing left to save.
pub fn exit_at_once() {
    EXIT_AT_ONCE.store(true, Ordering::SeqCst);
}

/// The flag that a signal sets, once it has been deferred.
pub fn flag() -> Arc<AtomicBool> {
    RECEIVED.clone()
}
