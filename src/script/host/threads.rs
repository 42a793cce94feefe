//! The threads that scripts run on.

use crate::base::{Error, Result, memory};

/// Room for the deepest calls and expressions that the limits allow.
const STACK: usize = 64 << 20;

/// Threads that can run scripts. Zero asks for one on each core.
pub fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK);
    let pool = pool.start_handler(|_| memory::prefer_huge_pages());
    pool.build().map_err(|error| {
        Error::TooLarge(format!("cannot start the threads: {error}; try fewer with --threads"))
    })
}
