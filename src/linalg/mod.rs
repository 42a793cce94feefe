//! Linear algebra: SIMD vectors, GMRES and a block-sparse direct solver.

mod dense;
mod dissection;
mod gmres;
mod multifrontal;
mod ordering;
mod panel;
mod product;
pub mod quadratic;
pub mod simd;
mod square;
pub mod vector;

pub use dissection::{Graph, dissect};
pub use gmres::Gmres;
pub use multifrontal::{Factorisation, FrontMatrix};
pub use ordering::Ordering;
pub use panel::Panel;
pub use square::{Square, Symmetry};
