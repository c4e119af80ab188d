//! Clocks for the benchmarks.

use std::time::{Duration, Instant};

/// How long `work` takes, and what it gives.
pub fn timed<T>(work: impl FnOnce() -> T) -> (Duration, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed(), result)
}

/// The shortest of several runs, which is the one that other processes disturbed the least.
pub fn fastest<T>(runs: usize, mut work: impl FnMut() -> T) -> (Duration, T) {
    (0..runs).map(|_| timed(&mut work)).min_by_key(|(time, _)| *time).expect("there is a run")
}
