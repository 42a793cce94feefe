//! Continuous finite elements on prisms: of order 2 in the plan, times order 2 in z.

mod forms;
mod prism;
mod space;
#[cfg(test)]
mod tests;

pub use forms::{Form, Roughness};
pub use prism::{InCell, NODES, Slopes, add_scaled, zeros};
pub use space::Space;
