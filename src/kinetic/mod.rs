//! The model: (δ + iS) h + c·∇h = δ Σ κₘ Wₘ eₘ, its velocity rules and its boundary laws.

mod boundary;
mod conditions;
mod cubic;
mod drive;
mod fourier;
mod gas;
mod laws;
pub mod moments;
pub mod quadrature;
mod reflection;
mod rule_choice;
mod velocities;

pub use boundary::{Boundary, Coordinate, GasState, Motion, Velocity, dot};
pub use conditions::Conditions;
pub use cubic::CubicGrid;
pub use drive::{Drive, EDGE_MODES, EdgeDrive, Motions, legendre};
pub use fourier::{Correction, FourierMode};
pub use gas::{Gas, Physical};
pub use laws::{Law, Laws};
pub use reflection::reflection;
pub use velocities::{MAX_DIRECTIONS, MAX_SPEEDS, PolarChoice, PolarRule, Spacing};
