//! The model: (ν + iS) h + c·∇h = ν Σ κₘ Wₘ eₘ, its velocity rules and its boundary laws.

mod boundary;
mod conditions;
mod fourier;
mod gaps;
mod gas;
mod half_range;
mod model;
mod molecule;
mod rule_choice;
mod values;
mod velocity;

pub use boundary::condition::{Accommodation, Boundary, GasState};
pub use boundary::drive::{Drive, Emission, FaceDrive, Motions, Traction};
pub use boundary::laws::{Law, Laws};
pub use boundary::mirrors::contrary_motion;
pub use boundary::modes::{self, EDGE_MODES, FACE_MODES};
pub use boundary::motion::{Coordinate, Motion, Rigid, check_dimension};
pub use boundary::scattering::Scattering;
pub use boundary::seams::closed_seams;
pub use conditions::Conditions;
pub use fourier::{Correction, FourierMode};
pub use gaps::{FlightErrors, flight_lengths};
pub use gas::{Gas, Physical};
pub use half_range::{HalfRange, MomentMatrix};
pub use model::{DENSITY, Harmonic, Model, Moment, MomentKind};
pub use molecule::{Collisions, Molecule};
pub use values::{Quantity, Values};
pub use velocity::cubic::CubicGrid;
pub use velocity::polar::{MAX_DIRECTIONS, MAX_SPEEDS, Node, PolarChoice, PolarRule, Spacing};
pub use velocity::reflection::Reflection;
pub use velocity::{PlanVector, Velocity, dot};
