//! Sums over directions on several threads, whose rounding does not depend on their number.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use crate::base::{Result, invalid};
use crate::solver::dg::transport::Transport;

/// Up to this many threads, the shares stay the same.
const SHARES: usize = 4;

/// Beyond this many bytes in the sums of one share, memory counts for more than the last digits.
const LARGE: f64 = 64e6;

/// How many shares to make, if each has so many `bytes` of sums.
pub fn share_count(bytes: f64) -> usize {
    rayon::current_num_threads().max(if bytes > LARGE { 1 } else { SHARES })
}

/// Up to `count` ranges that divide the pairs of directions.
pub fn shares(pairs: usize, count: usize) -> impl Iterator<Item = Range<usize>> {
    let count = count.min(pairs);
    (0..count).map(move |k| k * pairs / count..(k + 1) * pairs / count)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs the jobs in parallel, and merges their results in the jobs' order. They also start in that
/// order, so that few results are held at a time.
fn sum_in_order<J: Send, T: Send>(
    jobs: Vec<J>,
    task: impl Fn(J) -> Result<T> + Sync,
    merge: impl Fn(&mut T, T) + Sync,
) -> Result<T> {
    let queue = Mutex::new(jobs.into_iter().enumerate());
    let state = Mutex::new((0, BTreeMap::new(), None));
    let next_job = || lock(&queue).next();
    (0..rayon::current_num_threads()).into_par_iter().try_for_each(|_| {
        while let Some((index, job)) = next_job() {
            let result = task(job)?;
            let (merged, waiting, sum) = &mut *lock(&state);
            waiting.insert(index, result);
            while let Some(part) = waiting.remove(merged) {
                match sum {
                    Some(sum) => merge(sum, part),
                    None => *sum = Some(part),
                }
                *merged += 1;
            }
        }
        Result::<()>::Ok(())
    })?;
    lock(&state).2.take().ok_or_else(|| invalid!("the velocity rule has no directions"))
}

/// The sum, entry by entry, of `task` over shares of the pairs of directions.
pub fn sum_over_pairs<T: Send>(
    Transport { rule, layout, .. }: &Transport,
    task: impl Fn(Range<usize>) -> Result<Vec<T>> + Sync,
    add: impl Fn(&mut T, &T) + Sync,
) -> Result<Vec<T>> {
    let merge =
        |sum: &mut Vec<T>, part: Vec<T>| sum.iter_mut().zip(&part).for_each(|(a, b)| add(a, b));
    sum_in_order(shares(rule.pairs(), share_count(layout.bytes())).collect(), task, merge)
}
