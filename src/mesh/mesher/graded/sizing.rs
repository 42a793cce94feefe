//! How large cells may be: from the flow's own lengths, or from sizes that a user gives.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, PI};

use super::MAX_TURN;
use crate::mesh::mesher::{SHARP, Sizes};

/// What a boundary does to the gas beside it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Moving,
    Resting,
    /// The far field: a resting wall that lets gas through.
    Porous,
    /// A mirror plane or a periodic side: more of the same device lies beyond it.
    Mirror,
    /// More gas lies beyond it.
    Open,
}

impl Role {
    pub fn moves(self) -> bool {
        self == Self::Moving
    }

    pub fn is_wall(self) -> bool {
        matches!(self, Self::Moving | Self::Resting | Self::Porous)
    }
}

/// In each of these, `room` is the least of the gaps nearby and the size of the body.
pub trait Sizing {
    fn role(&self, name: &str) -> Role;
    fn periodic(&self) -> &[[String; 2]];
    /// The thickness of the cells on a wall.
    fn layer(&self, name: &str, room: f64) -> f64;
    /// The size of the cells at a corner of two walls that juts into the gas, turning by `turn`.
    fn jutting(&self, names: [&str; 2], turn: f64, room: f64) -> f64;
    /// The size of the cells where a moving wall meets a resting one.
    fn slipping(&self, room: f64) -> f64;
    /// The longest edge along a wall of this length.
    fn along(&self, name: &str, length: f64) -> f64;
    /// The angle that one edge may span on a curve.
    fn turn(&self, name: &str, radius: f64, room: f64) -> f64;
    /// The largest cell at this distance from the moving walls.
    fn largest(&self, distance: f64) -> f64;
    /// The increase of size per unit distance, given the least room of any moving wall.
    fn growth(&self, room: f64) -> f64;
    /// Whether a hole or a plate in space needs a node in its middle, whatever the sizes.
    fn needs_cores(&self) -> bool;

    /// The size of the cells where two boundaries meet, with gas over `angle` between them.
    fn corner(&self, names: [&str; 2], angle: f64, room: f64) -> f64 {
        let roles = names.map(|name| self.role(name));
        let jutting = |names, angle: f64| match angle - PI > SHARP / 2.0 {
            true => self.jutting(names, angle - PI, room),
            false => f64::INFINITY,
        };
        match roles {
            [a, b] if a.is_wall() && b.is_wall() && a.moves() != b.moves() => {
                jutting(names, angle).min(self.slipping(room))
            }
            [a, b] if a.is_wall() && b.is_wall() => jutting(names, angle),
            // The wall meets its own image.
            [wall, Role::Mirror] if wall.is_wall() => jutting([names[0]; 2], 2.0 * angle),
            [Role::Mirror, wall] if wall.is_wall() => jutting([names[1]; 2], 2.0 * angle),
            _ => f64::INFINITY,
        }
    }
}

/// The lengths of a flow, in the mesh's unit. Each may be infinite.
#[derive(Clone, Copy)]
pub struct Scales {
    pub free_path: f64,
    /// The depth to which an oscillating wall shears the gas.
    pub shear_depth: f64,
    pub wavelength: f64,
    /// The distance over which sound loses a factor e.
    pub sound_range: f64,
    /// The distance over which the walls' motion changes: 1/k for a wave.
    pub variation: f64,
}

/// Sizes that make each source of error about equally small.
///
/// The error of a force falls as the fourth power of the size of quadratic cells where the flow is
/// smooth, and each size here shrinks so that its own error does too: about 1 % / `fineness`⁴.
/// The factors come from the drawings of `tests/reference/drawings.rhai`.
#[derive(Clone)]
pub struct FlowSizing {
    pub scales: Scales,
    pub roles: BTreeMap<String, Role>,
    pub periodic: Vec<[String; 2]>,
    pub fineness: f64,
}

impl FlowSizing {
    /// The error at fineness 1.
    const ERROR: f64 = 0.01;

    /// The fineness that should give this relative error.
    pub fn fineness_for(error: f64) -> f64 {
        (Self::ERROR / error).powf(0.25)
    }

    /// The relative error that is usual at this fineness.
    pub fn expected_error(&self) -> f64 {
        Self::ERROR / self.fineness.powi(4)
    }

    /// Whether plain triangles of this size hold the flow too stiffly; see [`super::crossed`]. It
    /// takes a dense gas at the moving walls, where the force arises.
    pub(super) fn locks(&self, size: f64, room: f64) -> bool {
        size > 10.0 * self.scales.free_path && room > 50.0 * self.scales.free_path
    }

    /// The distance over which the gas takes up a wall's velocity.
    fn shear_length(&self, room: f64) -> f64 {
        room.min(3.0 * self.scales.shear_depth)
    }

    /// Cells much thicker than a free path miss a tenth of the slip length, which changes a force
    /// by about half the Knudsen number. Only the share of that above the error must be resolved.
    /// On a porous wall the layer sets part of the resistance, however dense the gas.
    fn knudsen_layer(&self, name: &str, room: f64) -> f64 {
        let least = if self.role(name) == Role::Porous { 0.015 } else { 0.0 };
        let knudsen = (self.scales.free_path / self.shear_length(room)).max(least);
        let share = 0.5 * self.expected_error() / knudsen;
        match share > 0.0 && share < 1.0 {
            true => 12.0 * self.scales.free_path * share.powf(0.6) / (1.0 - share),
            false => f64::INFINITY,
        }
    }
}

impl Sizing for FlowSizing {
    fn needs_cores(&self) -> bool {
        true
    }

    fn role(&self, name: &str) -> Role {
        self.roles.get(name).copied().unwrap_or(Role::Resting)
    }

    fn periodic(&self) -> &[[String; 2]] {
        &self.periodic
    }

    fn layer(&self, name: &str, room: f64) -> f64 {
        (0.3 * self.shear_length(room) / self.fineness).min(self.knudsen_layer(name, room))
    }

    /// Viscous flow round a right angle goes as r^0.54, so the error is about linear in the size.
    /// Slip rounds the corner off within a free path, and a blunter corner is less singular.
    fn jutting(&self, _: [&str; 2], turn: f64, room: f64) -> f64 {
        let length = (room * self.shear_length(room)).sqrt();
        let sharp = 0.05 / self.fineness.powi(3);
        let rounded =
            0.3 * (self.scales.free_path / length).min(1.0).powf(0.35) / self.fineness.powi(2);
        length * sharp.max(rounded) * (FRAC_PI_2 / turn).powi(2).max(0.5)
    }

    /// The stress goes as 1/r down to a free path, so each octave holds as much of the force.
    fn slipping(&self, room: f64) -> f64 {
        (1.0 * self.scales.free_path).min(0.15 * room) / self.fineness.powi(2)
    }

    fn along(&self, name: &str, length: f64) -> f64 {
        match self.role(name) {
            Role::Moving => 0.7 * length / self.fineness,
            _ => f64::INFINITY,
        }
    }

    /// A polygon with the angle θ to an edge errs by θ²/16 of the force on it. A small fillet
    /// bears little of the whole, and a narrow gap must stay wider than the edges sag.
    fn turn(&self, name: &str, radius: f64, room: f64) -> f64 {
        let share = (room / radius).cbrt().max(1.0) * 0.28 / self.fineness.powi(2);
        let share = if self.role(name).is_wall() { share } else { MAX_TURN };
        share.min(0.7 * (room / radius).sqrt() / self.fineness).min(MAX_TURN)
    }

    fn largest(&self, distance: f64) -> f64 {
        let Scales { wavelength, sound_range, variation, .. } = self.scales;
        // The error goes as size⁴ times the wave's intensity, which is e^(−2 distance / range).
        let sound = 0.25 * wavelength * (0.5 * distance / sound_range).exp();
        sound.min(1.5 * variation + distance) / self.fineness
    }

    /// Across cells of many free paths the velocity must be continuous and free of divergence,
    /// which leaves it little freedom. So a dense gas needs cells that grow half as fast.
    fn growth(&self, room: f64) -> f64 {
        let density = ((room / self.scales.free_path).min(1e4) / 2.0).ln_1p();
        let coarse = 1.4 / (1.0 + 0.15 * density);
        // There the error is of third order only, so the growth must also fall faster.
        coarse / self.fineness.powf(0.8 + 0.035 * density)
    }
}

impl Sizes {
    fn at_wall(&self, name: &str) -> f64 {
        self.named.get(name).copied().or(self.wall).unwrap_or(f64::INFINITY).min(self.max)
    }
}

/// Nothing is known of the flow, so all walls count as moving alike.
impl Sizing for Sizes {
    /// Checkpoints know a study by its mesh, so given sizes must always give the same one.
    fn needs_cores(&self) -> bool {
        false
    }

    fn role(&self, name: &str) -> Role {
        match self.periodic.iter().flatten().any(|periodic| periodic == name) {
            true => Role::Mirror,
            false => Role::Moving,
        }
    }

    fn periodic(&self) -> &[[String; 2]] {
        &self.periodic
    }

    fn layer(&self, name: &str, room: f64) -> f64 {
        self.at_wall(name).min(room / self.gap_cells)
    }

    fn jutting(&self, names: [&str; 2], turn: f64, room: f64) -> f64 {
        let wall = self.at_wall(names[0]).min(self.at_wall(names[1])).min(room);
        if turn > SHARP { self.corner * wall } else { f64::INFINITY }
    }

    fn slipping(&self, _: f64) -> f64 {
        f64::INFINITY
    }

    /// Three edges can follow a beam's first mode.
    fn along(&self, name: &str, length: f64) -> f64 {
        (length / 3.0).max(self.at_wall(name))
    }

    fn turn(&self, name: &str, radius: f64, room: f64) -> f64 {
        (self.at_wall(name) / radius).min(0.7 * (room / radius).sqrt()).min(PI / 8.0)
    }

    fn largest(&self, _: f64) -> f64 {
        self.max
    }

    fn growth(&self, _: f64) -> f64 {
        self.growth
    }
}
