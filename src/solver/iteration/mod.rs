//! Drivers of an iteration, and the record of their convergence.

mod flexible;
mod linear;
mod plain;
mod record;

pub use flexible::{Flexible, Update, flexible};
pub use linear::{FixedPoint, krylov};
pub use plain::plain;
pub use record::Convergence;
