//! The last guard of `--timeout`.
//!
//! An analysis looks at the clock between its steps. Reading a large program, one operation of a domain
//! on thousands of variables, or freeing a gigabyte is a single step, and may take seconds.

use std::panic;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use plumbline_semantics::resources::large_thread;

use crate::diagnostic::Error;

/// The least time that work gets after its limit, to end by itself and say how far it came.
const GRACE: Duration = Duration::from_millis(500);

/// The result of `work`, unless it overruns `limit`. It is then left behind, to stop when it next looks
/// at the clock.
pub fn within<T: Send + 'static>(
    limit: Duration,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<Option<T>, Error> {
    let (sender, receiver) = mpsc::channel();
    let worker = large_thread().spawn(move || drop(sender.send(work())));
    let worker = worker.map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
    let result = receiver.recv_timeout(limit.saturating_add(GRACE.max(limit / 20)));
    if !matches!(result, Err(RecvTimeoutError::Timeout)) {
        worker.join().unwrap_or_else(|panic| panic::resume_unwind(panic));
    }
    Ok(result.ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_does_not_end_is_left_behind() {
        let (_release, blocked) = mpsc::channel::<()>();
        assert_eq!(within(Duration::ZERO, move || blocked.recv()).unwrap(), None);
        assert_eq!(within(Duration::MAX, || 7).unwrap(), Some(7));
    }

    #[test]
    #[should_panic(expected = "a bug")]
    fn a_panic_is_not_taken_for_a_timeout() {
        _ = within(Duration::MAX, || panic!("a bug"));
    }
}
