//! Linear algebra: SIMD vectors, GMRES and a block-sparse direct solver.

mod dense;
mod gmres;
mod multifrontal;
mod ordering;
mod panel;
pub mod simd;
pub mod vector;

pub use dense::{Square, Symmetry};
pub use gmres::Gmres;
pub use multifrontal::{Factorisation, FrontMatrix};
pub use ordering::{Graph, Ordering, dissect};
pub use panel::{Panel, Quad};
