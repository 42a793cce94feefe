//! How far a collar must reach, how fast its cells may grow, and the sponge in it.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use crate::kinetic::{Boundary, Conditions};
use crate::mesh::collar::{Continuation, Exits, Grading, boundary_corners};
use crate::mesh::{Domain, MAX_LENGTH, Vector};
use crate::solver::setup::Reach;

/// √(γ/2), between its values for γ = 7/5 and 5/3; nothing here needs it more closely.
const SOUND_SPEED: f64 = 0.87;

/// With fewer collisions than this across the device, those outside change no force by 1e-4.
const VACUUM: f64 = 2e-5;

/// In sizes of the device. Longer cells would be too slender for rounding.
const FARTHEST: f64 = 1e7;

/// A collar is made for δ and S rounded to so many steps an octave. Forces at nearby frequencies
/// then share its cells and its error, and their differences are smooth.
const STEPS_PER_OCTAVE: f64 = 3.0;

pub fn rounded(value: f64) -> f64 {
    ((value.log2() * STEPS_PER_OCTAVE).round() / STEPS_PER_OCTAVE).exp2()
}

/// A mesh with more open edges than this to a turn gets a finer collar, so that refining a mesh
/// shows the collar's error too, and reduces it.
const USUAL_EDGES: f64 = 48.0;
const FINEST: f64 = 0.4;

/// The iteration magnifies rounding errors by the lesser of δ/S and (δ × distance)². Beyond this
/// δ/S they would hold up the residual, so the collar must be short.
const CREEPING: f64 = 1e8;

/// Cells need no cutting while they are thinner than this many free paths.
const THIN_CELL: f64 = 2.0;

/// The cells and the sponge. Lengths are in wavelengths.
struct CollarRecipe {
    growth: [f64; 2],
    turn: [f64; 2],
    longest: f64,
    sponge_start: f64,
    sponge_width: f64,
    /// σ at the end of the sponge, over S.
    strength: f64,
    /// How far out cells are cut for a slow flow; farther out, it is sound.
    crossed: f64,
}

const TRIANGLES: CollarRecipe = CollarRecipe {
    growth: [0.5, 0.9],
    turn: [0.38, 0.6],
    longest: 0.17,
    sponge_start: 0.25,
    sponge_width: 1.6,
    strength: 0.8,
    crossed: 0.4,
};

/// Prisms are dear, and their default accuracy is ten times lower.
const PRISMS: CollarRecipe = CollarRecipe {
    growth: [1.1, 2.5],
    turn: [0.8, 1.0],
    longest: 0.33,
    sponge_start: 0.15,
    sponge_width: 0.85,
    strength: 1.2,
    crossed: 0.0,
};

/// A short collar reaches so many sizes of the device, which two layers above it span.
const SHORT: f64 = 2.0;

const FEW_PRISMS: CollarRecipe = CollarRecipe { growth: [4.0, 4.0], ..PRISMS };

/// What decides the flow outside a domain.
pub struct Outside {
    delta: f64,
    strouhal: f64,
    /// Half the diagonal of the box round the device.
    size: f64,
    /// See [`Exits::dimensions`].
    dimensions: usize,
    /// Whether a wall goes on, and holds the gas.
    is_held: bool,
    /// See [`Exits::is_duct`].
    is_duct: bool,
    is_convex: bool,
    /// Whether a net flux may leave. It is worth ruling out only in a creeping flow.
    pub pumps: bool,
    reach: Reach,
    recipe: &'static CollarRecipe,
    /// The factor on the recipe's cells.
    scale: f64,
}

impl Outside {
    pub fn new(
        domain: &Domain,
        boundaries: &BTreeMap<String, Boundary>,
        exits: &Exits,
        Conditions { delta, strouhal, .. }: Conditions,
    ) -> Self {
        let continued = exits.continued();
        let motion = |boundary: usize| match boundaries.get(&domain.boundary_names()[boundary]) {
            Some(Boundary::Wall { motion, .. }) => Some(motion.is_some()),
            _ => None,
        };
        let is_device = |boundary| {
            motion(boundary).is_some_and(|moves| moves || !continued.contains(&boundary))
        };
        let size = box_of(domain, is_device).map_or(domain.extent(), |[a, b]| (b - a).norm()) / 2.0;
        Self {
            delta: rounded(delta),
            strouhal: rounded(strouhal),
            size,
            dimensions: exits.dimensions(),
            is_held: continued.iter().any(|&boundary| motion(boundary).is_some()),
            is_duct: exits.is_duct(),
            pumps: true,
            reach: Reach::Full(1.0),
            is_convex: exits.is_convex(),
            scale: if domain.layered().is_some() {
                1.0
            } else {
                (USUAL_EDGES / exits.edges_per_turn()).sqrt().clamp(FINEST, 1.0)
            },
            recipe: if domain.layered().is_some() { &PRISMS } else { &TRIANGLES },
        }
    }

    fn is_vacuum(&self) -> bool {
        self.delta * self.size < VACUUM
    }

    pub fn returns_nothing(&self) -> bool {
        self.is_vacuum() && self.is_convex && !self.is_held
    }

    /// Whether the gas is viscous, and the flow too slow for any collar to hold its viscous layer.
    pub fn is_steady(&self) -> bool {
        !self.is_vacuum() && self.depth() > FARTHEST / 30.0 * self.size
    }

    /// Whether the gas is two-dimensional, and so slow that rounding limits the collar's reach.
    pub fn is_creeping(&self) -> bool {
        self.dimensions == 2 && self.delta > CREEPING * self.strouhal
    }

    /// How deep an oscillation shears the gas: 1/√(δS), or 1/S where collisions are rarer.
    fn depth(&self) -> f64 {
        (self.strouhal * self.delta.max(self.strouhal)).sqrt().recip()
    }

    /// The distance beyond which the gas no longer acts on the device, whatever the wavelength.
    /// The far field there acts as a wall on a flow without net flux, and as a resistance on the flux.
    fn quiet(&self) -> f64 {
        let Self { delta, strouhal, size, .. } = *self;
        let collisions = delta * size;
        let depth = if strouhal > 0.0 { self.depth() } else { 0.0 };
        let distance = match (self.dimensions, self.is_held) {
            (3, is_held) => {
                // A steady drag is 2 size / distance too large, or less by the share that collides.
                let stokes = (1500.0 * size * collisions.min(1.0)).min(10.0 * self.depth());
                // The resistance falls as 1 / distance², and competes with the viscous loss.
                let flux = size * (50.0 * collisions.min((delta / strouhal).sqrt())).sqrt();
                (12.0 * size).max(flux).max(if is_held { 0.0 } else { stokes })
            }
            // Pressure diffuses along a duct, with the diffusivity of Poiseuille's flow.
            _ if self.is_duct && strouhal > 0.0 => {
                (30.0 * size).max(40.0 * (size * (1.0 + collisions) / strouhal).sqrt())
            }
            _ if self.is_duct => 1e4 * size,
            _ if self.is_vacuum() => 100.0 * size,
            // A plane wave meets any sponge unreflected, if σ ≪ δ.
            (1, _) => (30.0 * size).max(40.0 * depth).max(3e3 / delta),
            _ if !self.pumps => {
                let dragged = if self.is_held { 0.0 } else { 200.0 * depth };
                (1e6 / delta).clamp(100.0 * size, 1e3 * size).max(1e3 / delta).max(dragged)
            }
            _ => (1e3 * size * collisions.max(1.0)).max(1e3 / delta).max(400.0 * depth),
        };
        // The far field's error falls at least as 1 / distance.
        let farther = if self.is_creeping() { 1.0 } else { self.fineness().powi(3) };
        (farther * distance).min(FARTHEST * size).min(0.01 * MAX_LENGTH)
    }

    /// The distance within which the flow loses all but about a thousandth of its power.
    fn near(&self) -> f64 {
        let (size, depth) = (self.size, self.depth());
        // Outside the viscous layer the energy beyond a distance falls as its square or faster; and
        // the thinner the layer, the smaller the damping beside that energy.
        let potential = match self.dimensions {
            1 => 4.0,
            2 => (2.0 * (size / depth).sqrt()).clamp(6.0, 20.0),
            _ => 10.0,
        };
        // Unless a wall holds the gas, the body drags it along as far as the viscous layer reaches.
        let dragged = match self.dimensions {
            _ if self.is_held => 0.0,
            3 => (8.0 * depth).min(50.0 * size * (self.delta * size).min(1.0)),
            _ if self.strouhal > 0.0 => 8.0 * depth,
            _ => 0.0,
        };
        dragged.max(potential * size) * self.fineness()
    }

    /// That of sound; but in slower flows, that of the sponge which ends the collar.
    fn wavelength(&self) -> f64 {
        let sound = TAU * SOUND_SPEED / self.strouhal;
        if self.dimensions == 3 { sound } else { sound.min(self.quiet()) }
    }

    pub fn reach(&mut self, reach: Reach) {
        self.reach = reach;
        match reach {
            Reach::Full(fineness) => self.scale /= fineness,
            Reach::Short(_) | Reach::Compared => self.recipe = &FEW_PRISMS,
        }
    }

    fn fineness(&self) -> f64 {
        self.reach.fineness().unwrap_or(1.0)
    }

    /// In wavelengths. The echo of its far end falls exponentially with this, and that of its slope as
    /// the cube.
    fn sponge_width(&self) -> f64 {
        self.recipe.sponge_width * self.fineness()
    }

    pub fn grading(&self) -> Grading {
        let (recipe, wavelength, near) = (self.recipe, self.wavelength(), self.near());
        let sponge_end = (recipe.sponge_start + self.sponge_width()) * wavelength;
        let (reach, thinnest) = match (self.reach, self.dimensions) {
            (Reach::Short(_) | Reach::Compared, _) => {
                (sponge_end.min(SHORT * self.size), f64::INFINITY)
            }
            (_, 3) => (sponge_end.min(self.quiet()), 0.0),
            // A channel brings all of an echo back, and one more ring costs it few cells.
            (_, 1) => (sponge_end + recipe.longest * wavelength, 0.0),
            _ => (sponge_end, 0.0),
        };
        Grading {
            reach,
            near,
            growth: recipe.growth.map(|growth| growth * self.scale),
            longest: recipe.longest * wavelength * self.scale,
            turn: recipe.turn.map(|turn| turn * self.scale),
            thinnest,
            wall_layer: self.depth() / self.fineness(),
            crossed: [
                THIN_CELL / (recipe.growth[0] * self.delta) - self.size,
                near.min(recipe.crossed * wavelength),
            ],
        }
    }

    /// σ, which rises as the square of the way into the sponge. It acts on all moments alike, so
    /// a plane wave enters it unreflected.
    pub fn loss(&self, distance: f64) -> f64 {
        let (recipe, wavelength) = (self.recipe, self.wavelength());
        let way = (distance / wavelength - recipe.sponge_start) / self.sponge_width();
        recipe.strength * TAU * SOUND_SPEED / wavelength * way.clamp(0.0, 1.0).powi(2)
    }
}

/// What each of the domain's boundaries is to a collar.
pub fn roles(domain: &Domain, boundaries: &BTreeMap<String, Boundary>) -> Vec<Continuation> {
    let role = |name: &String| match boundaries.get(name) {
        Some(Boundary::OpenSpace) => Continuation::Open,
        Some(Boundary::Wall { .. }) => Continuation::Wall,
        // The second of two periodic sides has no entry.
        Some(Boundary::Periodic(_)) | None => Continuation::Periodic,
        Some(Boundary::Symmetry | Boundary::Antisymmetry | Boundary::FarField(_)) => {
            Continuation::Plane
        }
    };
    domain.boundary_names().iter().map(role).collect()
}

/// The lowest and the highest corner of the box round the chosen boundaries, if there are any.
pub fn box_of(domain: &Domain, is_chosen: impl Fn(usize) -> bool) -> Option<[Vector; 2]> {
    let corners = boundary_corners(domain, is_chosen);
    corners
        .into_iter()
        .map(|at| [at, at])
        .reduce(|[low, high], [at, _]| [low.inf(&at), high.sup(&at)])
}
