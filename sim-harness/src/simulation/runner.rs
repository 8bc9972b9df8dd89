//! Runs numbered streams on many threads and adds them up in order.
//!
//! Workers claim the next numbers and never wait for each other. The calling thread adds their
//! results in order and stops at the shortest prefix that is enough, so the counts do not depend on
//! the number of threads, on timing, or on where an earlier run was cut off.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use super::SimulationError;
use crate::stats::Counts;

const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// Short streams are claimed in batches of about this length, so that handing them over is cheap.
const BATCH_TIME: Duration = Duration::from_millis(2);
const MAX_BATCH_STREAMS: u64 = 1024;

/// Bounds the memory in use while the observer holds the calling thread up.
const QUEUED_BATCHES: usize = 1024;

/// Tells a stream in progress that its result is no longer wanted.
pub(super) type Cancelled<'a> = &'a dyn Fn() -> bool;

/// The number of a batch's first stream, and each stream's counts.
type Batch = Result<(u64, Vec<Counts>), SimulationError>;

pub(super) struct Run<'a> {
    /// The counts of the first `start.streams` streams, which are not run again.
    pub(super) start: Counts,
    /// The number of streams at which the run ends in any case.
    pub(super) end: u64,
    /// Whether the counts of a prefix end the run early.
    pub(super) enough: &'a dyn Fn(&Counts) -> bool,
    pub(super) time_left: Option<Duration>,
    pub(super) threads: usize,
}

impl Run<'_> {
    /// Calls `new_trial` once on each thread, and the trial once for each stream.
    pub(super) fn execute<Trial>(
        &self,
        new_trial: impl Fn() -> Result<Trial, SimulationError> + Sync,
        observer: impl FnMut(&Counts) -> ControlFlow<()>,
    ) -> Result<Counts, SimulationError>
    where
        Trial: FnMut(u64, Cancelled<'_>) -> Option<Counts>,
    {
        if self.is_complete(&self.start) || self.time_left == Some(Duration::ZERO) {
            return Ok(self.start);
        }
        let queue = Queue {
            next: AtomicU64::new(self.start.streams),
            end: self.end,
            closed: AtomicBool::new(false),
        };
        thread::scope(|scope| {
            let _close = CloseOnDrop(&queue);
            let (sender, receiver) = mpsc::sync_channel(QUEUED_BATCHES);
            for _ in 0..(self.threads as u64).min(self.end - self.start.streams) {
                let (queue, new_trial, sender) = (&queue, &new_trial, sender.clone());
                let worker = move || {
                    // Without this, a panic would leave the others working behind a gap for ever.
                    let close = CloseOnDrop(queue);
                    match new_trial() {
                        Ok(trial) => queue.work(trial, &sender),
                        Err(error) => drop(sender.send(Err(error))),
                    }
                    std::mem::forget(close);
                };
                thread::Builder::new()
                    .spawn_scoped(scope, worker)
                    .map_err(SimulationError::Spawn)?;
            }
            drop(sender);
            self.add_in_order(&receiver, observer)
        })
    }

    fn is_complete(&self, counts: &Counts) -> bool {
        counts.streams >= self.end || (self.enough)(counts)
    }

    fn add_in_order(
        &self,
        batches: &Receiver<Batch>,
        mut observer: impl FnMut(&Counts) -> ControlFlow<()>,
    ) -> Result<Counts, SimulationError> {
        let started = Instant::now();
        let deadline = self.time_left.unwrap_or(Duration::MAX);
        let mut next_report = Duration::ZERO;
        let mut total = self.start;
        let mut early = BTreeMap::new();
        loop {
            if started.elapsed() >= next_report {
                if observer(&total).is_break() {
                    return Ok(total);
                }
                next_report = started.elapsed() + REPORT_INTERVAL;
            }
            let now = started.elapsed();
            if now >= deadline {
                return Ok(total);
            }
            match batches.recv_timeout(next_report.min(deadline).saturating_sub(now)) {
                Ok(batch) => early.extend([batch?]),
                Err(RecvTimeoutError::Timeout) => {}
                // Only after a worker's panic, which the scope passes on.
                Err(RecvTimeoutError::Disconnected) => return Ok(total),
            }
            while let Some(streams) = early.remove(&total.streams) {
                for stream in streams {
                    total = total.checked_add(stream).ok_or(SimulationError::Overflow)?;
                    if self.is_complete(&total) {
                        return Ok(total);
                    }
                }
            }
        }
    }
}

/// The streams that nobody has claimed yet.
struct Queue {
    next: AtomicU64,
    end: u64,
    closed: AtomicBool,
}

impl Queue {
    fn claim(&self, streams: u64) -> Option<Range<u64>> {
        let first = self.next.fetch_add(streams, Relaxed);
        (first < self.end && !self.closed.load(Relaxed))
            .then(|| first..self.end.min(first + streams))
    }

    fn work(
        &self,
        mut trial: impl FnMut(u64, Cancelled<'_>) -> Option<Counts>,
        results: &SyncSender<Batch>,
    ) {
        let cancelled = || self.closed.load(Relaxed);
        let mut batch_streams = 1;
        while let Some(numbers) = self.claim(batch_streams) {
            let (started, first) = (Instant::now(), numbers.start);
            let Some(streams) = numbers.map(|number| trial(number, &cancelled)).collect() else {
                return;
            };
            batch_streams = if started.elapsed() < BATCH_TIME {
                (batch_streams * 2).min(MAX_BATCH_STREAMS)
            } else {
                batch_streams.div_ceil(2)
            };
            if results.send(Ok((first, streams))).is_err() {
                return;
            }
        }
    }
}

struct CloseOnDrop<'a>(&'a Queue);

impl Drop for CloseOnDrop<'_> {
    fn drop(&mut self) {
        self.0.closed.store(true, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every seventh stream fails; some are slow, so that results arrive out of order.
    fn stream(number: u64, _: Cancelled<'_>) -> Option<Counts> {
        if number.is_multiple_of(50) {
            thread::sleep(Duration::from_millis(1));
        }
        Some(Counts {
            streams: 1,
            events: u64::from(number % 7 == 6),
            channel_errors: number,
            ..Counts::default()
        })
    }

    fn endless(_: u64, cancelled: Cancelled<'_>) -> Option<Counts> {
        while !cancelled() {
            thread::sleep(Duration::from_millis(1));
        }
        None
    }

    fn run(threads: usize) -> Run<'static> {
        Run {
            start: Counts::default(),
            end: 1 << 60,
            enough: &|counts| counts.events >= 100,
            time_left: None,
            threads,
        }
    }

    fn go_on(_: &Counts) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    #[test]
    fn stops_at_the_shortest_prefix_for_any_threads_and_any_cut() {
        for (threads, cut) in [(1, 0), (2, 1), (5, 333), (16, 699), (3, 5000)] {
            let first = Run {
                end: cut,
                ..run(threads)
            };
            let start = first.execute(|| Ok(stream), go_on).unwrap();
            assert_eq!(start.streams, cut.min(700));
            let rest = Run {
                start,
                ..run(threads)
            };
            let total = rest.execute(|| Ok(stream), go_on).unwrap();
            assert_eq!((total.streams, total.channel_errors), (700, 699 * 700 / 2));
        }
    }

    #[test]
    fn the_deadline_and_the_observer_cancel_streams_in_progress() {
        let timed = Run {
            time_left: Some(Duration::from_millis(5)),
            ..run(2)
        };
        assert_eq!(timed.execute(|| Ok(endless), go_on).unwrap().streams, 0);
        let stopped = run(2).execute(|| Ok(endless), |_| ControlFlow::Break(()));
        assert_eq!(stopped.unwrap().streams, 0);
    }

    #[test]
    fn a_trial_that_cannot_start_is_an_error() {
        let failing = || Err(SimulationError::Overflow).map(|()| stream);
        assert!(matches!(
            run(2).execute(failing, go_on),
            Err(SimulationError::Overflow)
        ));
    }

    #[test]
    #[should_panic(expected = "scoped thread panicked")]
    fn a_panic_in_one_worker_ends_the_run() {
        fn faulty(number: u64, cancelled: Cancelled<'_>) -> Option<Counts> {
            assert_ne!(number, 3);
            stream(number, cancelled)
        }
        let _ = run(2).execute(|| Ok(faulty), go_on);
    }
}
