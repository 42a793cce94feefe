//! The scheme in space: the collision source is a continuous function, and sweeps are as in the plane.
//!
//! With P from shared nodes to each cell's modes, M the mass matrix and W′ the moments that a sweep
//! returns, the equations are νκ PᵀM (W′ − P w) − C p = 0, and the boundary laws. C steadies the
//! pressure p. They are symmetric under the moments' parity, so a flow is still its own adjoint.

mod blocks;
mod correction;
mod equations;
mod fluid;
mod iterate;
mod slip;

pub use blocks::FluidFactors;
pub use equations::Equations;
pub use fluid::Fluid;
pub use iterate::Driven;
