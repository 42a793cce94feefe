use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

#[derive(Clone, Copy)]
pub enum Phase {
    Setup,
    Factorisation,
    Sweeps,
    Synthetic,
    Gradient,
    /// The whole of the first solve, without any gradient.
    Solve,
}

impl Phase {
    pub const NAMED: [(&str, Self); 6] = [
        ("setup", Self::Setup),
        ("factorisation", Self::Factorisation),
        ("sweeps", Self::Sweeps),
        ("synthetic", Self::Synthetic),
        ("gradient", Self::Gradient),
        ("solve", Self::Solve),
    ];
}

/// Wall-clock time spent on a problem, by phase.
#[derive(Default)]
pub struct Timings([AtomicU64; Phase::NAMED.len()]);

impl Timings {
    pub fn time<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.0[phase as usize].fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        result
    }

    pub fn seconds(&self, phase: Phase) -> f64 {
        self.0[phase as usize].load(Relaxed) as f64 * 1e-9
    }
}
