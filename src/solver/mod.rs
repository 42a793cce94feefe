//! Solving a flow. The schemes stand behind `Solution`; callers see only [`Flow`].

pub mod accuracy;
mod dg;
mod dissipation;
mod elements;
mod fields;
mod flow;
mod functional;
mod fv;
mod iteration;
mod medium;
mod open;
mod problem;
mod setup;
mod solution;
mod timings;
mod wall_power;
pub mod walls;
mod workspace;

pub use accuracy::{Accuracy, Estimate, estimate};
pub use dissipation::Dissipation;
pub use fields::{Field, Fields, NODES};
pub use flow::{Flow, Moves};
pub use functional::{Functional, Reading};
pub use iteration::Convergence;
pub use setup::{Control, Goal, Method, Order, Reach, Scheme, Setup};
pub use solution::Resolution;
pub use timings::Phase;
pub use wall_power::WallPower;
pub use workspace::Workspace;
