//! Sweeps: each direction through all cells in upwind order, and the boundary laws after them.

mod column;
mod inflow;
mod laps;
mod mirrored;
mod shares;
mod step;
mod sweeper;

pub use inflow::Source;
pub use laps::Laps;
pub use shares::{share_count, sum_over_pairs};
pub use step::{Swept, add_relayed, step};
pub use sweeper::Sweeper;
