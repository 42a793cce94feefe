//! Sizes from a flow's own lengths.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;

use super::line::MAX_TURN;
use super::sizing::{GAP_TOLERANCE, Role, Sizing};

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
    /// The share of the walls' speed that is along z.
    pub lift: f64,
    /// Their speed where they meet a resting wall, over their largest. At a clamp it vanishes.
    pub slip: f64,
    pub fineness: f64,
    /// Up to this fineness a circle may have only twelve edges, and a round hole 4 % too much
    /// damping. Two meshes that both had them would share that error, and not show it.
    pub dodecagon: f64,
}

impl FlowSizing {
    /// The error at fineness 1.
    pub const ERROR: f64 = 0.01;

    /// The relative error that is usual at this fineness.
    fn expected_error(&self) -> f64 {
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

    /// A film's force goes as the inverse cube of its gap.
    fn gap_tolerance(&self) -> f64 {
        GAP_TOLERANCE.min(self.expected_error() / 3.0)
    }

    /// Walls that rise pump gas through holes, and its flux varies along each side. With one edge to
    /// a side, the damping of a perforated plate is 2.5 % too high.
    fn along_upright(&self) -> f64 {
        1.0 - 0.4 * self.lift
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
        (1.0 * self.scales.free_path).min(0.15 * room) / (self.slip * self.fineness.powi(2))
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
        let most = MAX_TURN * (self.dodecagon / self.fineness).powi(2).min(1.0);
        let share = if self.role(name).is_wall() { share.min(most) } else { MAX_TURN };
        share.min(0.7 * (room / radius).sqrt() / self.fineness)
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
