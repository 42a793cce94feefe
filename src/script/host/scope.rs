//! Where a call stands in a run, in terms that stay when a resumed run skips work.
//!
//! Work that can be skipped, or that threads reach in any order, counts its calls apart: each case
//! of a sweep, each evaluation of a search, and each module.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::path::PathBuf;

/// How often each checkpoint has been opened; under None, how many sweeps and searches have begun.
pub type Counts = BTreeMap<Option<PathBuf>, usize>;

thread_local! {
    /// Outermost first, each with its own place.
    static SCOPES: RefCell<Vec<(String, Counts)>> = const { RefCell::new(vec![]) };
}

/// Ends on drop, and stays on its thread.
pub struct Scope(PhantomData<*const ()>);

impl Scope {
    pub fn enter(place: String) -> Self {
        SCOPES.with_borrow_mut(|scopes| scopes.push((place, Counts::new())));
        Self(PhantomData)
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        SCOPES.with_borrow_mut(Vec::pop);
    }
}

/// Counts one more call, from 1. `outermost` holds the counts outside every scope.
pub(super) fn next_place(outermost: &mut Counts, kind: Option<PathBuf>) -> String {
    let count =
        |counts: &mut Counts| *counts.entry(kind).and_modify(|count| *count += 1).or_insert(1);
    SCOPES.with_borrow_mut(|scopes| match scopes.last_mut() {
        Some((place, counts)) => format!("{place}/{}", count(counts)),
        None => count(outermost).to_string(),
    })
}
