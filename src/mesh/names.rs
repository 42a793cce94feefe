//! Boundaries by their names.

use crate::base::text::unknown;
use crate::base::{Result, ensure, invalid};

pub fn find_boundary(known: &[String], name: &str) -> Result<usize> {
    let index = known.iter().position(|known| known == name);
    index.ok_or_else(|| invalid!("{}", unknown("boundary", name, known)))
}

pub fn find_boundaries(known: &[String], names: &[impl AsRef<str>]) -> Result<Vec<usize>> {
    ensure!(!names.is_empty(), "name at least one boundary");
    names.iter().map(|name| find_boundary(known, name.as_ref())).collect()
}
