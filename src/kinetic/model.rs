//! The orthonormal moments of a gas in one dimension or the other, as tables.
//!
//! The distribution has up to three parts. The first is h itself. The plane integrates c_z out,
//! which leaves the coefficient of √2 (c_z² − ½) as a second. Internal energy adds its own.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use super::{Collisions, Molecule, Quantity, Values, Velocity};
use crate::base::Complex;
use crate::mesh::Vector;
use crate::mesh::grid::Dimension;

pub const MAX_PARTS: usize = 3;

/// A function of the velocity, by part. Parts that the model lacks are zero.
pub type Parts = nalgebra::SVector<Complex, MAX_PARTS>;

/// The index of the first moment. The velocity's components and the energy follow it.
pub const DENSITY: usize = 0;

/// β: fitted collisions give back the stress times 1 − β (c² − 7/2).
const BEND: f64 = 0.15;

/// The square of that function's norm, over the stress's own.
const BENT_NORM: f64 = 1.0 + 3.5 * BEND * BEND;

/// The rate, over δ, at which fitted collisions relax [`MomentKind::Kurtosis`].
const KURTOSIS_RATE: f64 = 0.8;

/// Axes count from x.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MomentKind {
    Density,
    Velocity(usize),
    /// Translational and internal together.
    Energy,
    /// Translational less internal.
    Imbalance,
    HeatFlux(usize),
    InternalHeatFlux(usize),
    Stress(Strain, Profile),
    /// c⁴ − 5c² + 15/4, or what the plane's parts hold of it.
    Kurtosis,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strain {
    /// 2 cᵢ cⱼ
    Shear(usize, usize),
    /// cₓ² − c_y²
    Plan,
    /// cₓ² + c_y² − 2 c_z²
    Axial,
}

/// The factor, a function of the speed, on a [`Strain`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Profile {
    Plain,
    /// See [`BEND`].
    Bent,
    /// What the plain stress has besides the bent one.
    Rest,
}

impl Profile {
    /// Of 1 and of c² − 7/2. The first is also the plain stress in a unit of this one.
    fn factors(self) -> [f64; 2] {
        let root = 3.5_f64.sqrt();
        match self {
            Self::Plain => [1.0, 0.0],
            Self::Bent => [1.0, -BEND].map(|factor| factor / BENT_NORM.sqrt()),
            Self::Rest => [BEND * root, root.recip()].map(|factor| factor / BENT_NORM.sqrt()),
        }
    }
}

impl MomentKind {
    /// The axis of a vector's component.
    pub fn axis(self) -> Option<usize> {
        match self {
            Self::Velocity(axis) | Self::HeatFlux(axis) | Self::InternalHeatFlux(axis) => {
                Some(axis)
            }
            _ => None,
        }
    }
}

/// How a moment depends on the direction n, which is a unit vector in the plan and the sign of c_z.
/// Where there are two factors, the second is that of the next moment.
#[derive(Clone, Copy)]
pub enum Harmonic {
    /// 1
    Even,
    /// nₓ and n_y
    Plan,
    /// n_z
    Up,
    /// nₓ² − n_y² and 2 nₓ n_y
    PlanTwice,
    /// nₓ n_z and n_y n_z
    PlanUp,
}

impl Harmonic {
    /// None for the second of two moments.
    pub fn of(kind: MomentKind) -> Option<Self> {
        match (kind, kind.axis()) {
            (_, Some(1))
            | (MomentKind::Stress(Strain::Shear(0, 1) | Strain::Shear(1, _), _), _) => None,
            (_, Some(0)) => Some(Self::Plan),
            (_, Some(_)) => Some(Self::Up),
            (MomentKind::Stress(Strain::Plan, _), _) => Some(Self::PlanTwice),
            (MomentKind::Stress(Strain::Shear(..), _), _) => Some(Self::PlanUp),
            _ => Some(Self::Even),
        }
    }

    /// Those factors, times `scale`.
    #[inline(always)]
    pub fn factors(self, n: Vector, scale: f64) -> (f64, Option<f64>) {
        match self {
            Self::Even => (scale, None),
            Self::Plan => (scale * n.x, Some(scale * n.y)),
            Self::Up => (scale * n.z, None),
            Self::PlanTwice => (scale * (n.x * n.x - n.y * n.y), Some(scale * 2.0 * n.x * n.y)),
            Self::PlanUp => (scale * n.x * n.z, Some(scale * n.y * n.z)),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Moment {
    pub kind: MomentKind,
    /// κ: the share that a collision gives back.
    pub gain: f64,
    /// The sign under c → −c.
    pub parity: f64,
}

pub struct Model {
    pub dimension: Dimension,
    pub molecule: Molecule,
    pub parts: usize,
    pub moments: Vec<Moment>,
    /// The first this many moments are conserved by collisions.
    pub conserved: usize,
    /// The first this many have a gain, and so are carried from sweep to sweep. The rest is stress.
    pub carried: usize,
}

impl Model {
    pub fn new(dimension: Dimension, molecule: Molecule) -> Self {
        let (axes, internal) = (0..dimension.axes(), !molecule.is_monatomic());
        // Each with its rate of decay, over δ.
        let [heat, internal_heat] = molecule.heat_rates();
        let mut kinds = vec![(MomentKind::Density, 0.0)];
        kinds.extend(axes.clone().map(|axis| (MomentKind::Velocity(axis), 0.0)));
        kinds.push((MomentKind::Energy, 0.0));
        let conserved = kinds.len();
        if internal {
            kinds.push((MomentKind::Imbalance, molecule.collision_number().recip()));
            kinds.extend(
                axes.clone().map(|axis| (MomentKind::InternalHeatFlux(axis), internal_heat)),
            );
        }
        kinds.extend(axes.clone().map(|axis| (MomentKind::HeatFlux(axis), heat)));

        let mut strains = vec![Strain::Plan];
        strains.extend(axes.flat_map(|j| (0..j).map(move |i| Strain::Shear(i, j))));
        strains.push(Strain::Axial);
        let (frequency, mut profile) = (molecule.collisions.frequency(), Profile::Plain);
        if molecule.collisions == Collisions::Fitted {
            // The plane's parts cannot hold the bent axial strain, which is quartic in c_z.
            let unbent = strains.pop_if(|_| dimension == Dimension::Plane);
            // This rate and that of the rest give the viscosity 1/δ.
            let bent = frequency / (1.0 + BENT_NORM * (frequency - 1.0));
            kinds.extend(strains.iter().map(|&own| (MomentKind::Stress(own, Profile::Bent), bent)));
            kinds.extend(unbent.map(|own| (MomentKind::Stress(own, Profile::Plain), 1.0)));
            kinds.push((MomentKind::Kurtosis, KURTOSIS_RATE));
            profile = Profile::Rest;
        }
        let carried = kinds.len();
        kinds.extend(strains.into_iter().map(|own| (MomentKind::Stress(own, profile), frequency)));
        let moment = |(kind, rate): (MomentKind, f64)| Moment {
            kind,
            gain: 1.0 - rate / frequency,
            parity: if kind.axis().is_some() { -1.0 } else { 1.0 },
        };
        let parts = 1 + usize::from(dimension == Dimension::Plane) + usize::from(internal);
        let moments = kinds.into_iter().map(moment).collect();
        Self { dimension, molecule, parts, moments, conserved, carried }
    }

    /// The energy less its mean: that along the plan, that along z, and the internal energy over √(d/2).
    pub(super) fn energies(&self, c: Velocity) -> [Parts; 3] {
        let axial = match self.dimension {
            Dimension::Plane => Parts::y().scale(FRAC_1_SQRT_2),
            Dimension::Space => Parts::x() * (c.z * c.z - 0.5),
        };
        let internal = Parts::ith(self.parts - 1, f64::from(!self.molecule.is_monatomic()).into());
        [Parts::x() * (c.x * c.x + c.y * c.y - 1.0), axial, internal]
    }

    /// eₘ at the velocity c.
    pub fn function(&self, moment: usize, c: Velocity) -> Parts {
        let ([planar, axial, internal], one) = (self.energies(c), Parts::x());
        let (d, translation) = (self.molecule.internal_dof, planar + axial);
        let energy_norm = (1.5 + d / 2.0).sqrt();
        match self.moments[moment].kind {
            MomentKind::Density => one,
            MomentKind::Velocity(axis) => one * (c[axis] * SQRT_2),
            MomentKind::Energy => {
                (translation + internal.scale((d / 2.0).sqrt())).unscale(energy_norm)
            }
            MomentKind::Imbalance => (translation.scale((d / 3.0).sqrt())
                - internal.scale(1.5_f64.sqrt()))
            .unscale(energy_norm),
            MomentKind::HeatFlux(axis) => (translation - one) * (c[axis] / 1.25_f64.sqrt()),
            MomentKind::InternalHeatFlux(axis) => internal * (c[axis] * SQRT_2),
            MomentKind::Stress(strain, profile) => {
                let [plain, bent] = profile.factors();
                let factor = one.scale(plain) + (translation - one.scale(2.0)).scale(bent);
                match strain {
                    Strain::Shear(i, j) => factor * (2.0 * c[i] * c[j]),
                    Strain::Plan => factor * (c.x * c.x - c.y * c.y),
                    Strain::Axial => (planar - axial.scale(2.0)) * (factor.x / 3_f64.sqrt()),
                }
            }
            MomentKind::Kurtosis => {
                let held = one * (planar.x * (planar.x - 2.0) - 1.0) + axial * (2.0 * planar.x);
                match self.dimension {
                    Dimension::Plane => held.unscale(6_f64.sqrt()),
                    Dimension::Space => {
                        (held + one * (axial.x * (axial.x - 2.0) - 0.5)).unscale(7.5_f64.sqrt())
                    }
                }
            }
        }
    }

    /// h of gas at rest whose temperature, and not its density, is raised by one.
    pub fn warmed(&self, c: Velocity) -> Parts {
        self.function(self.conserved - 1, c).scale((1.5 + self.molecule.internal_dof / 2.0).sqrt())
    }

    /// The gain of a plain stress that has the gas's viscosity.
    pub fn viscous_gain(&self) -> f64 {
        1.0 - self.molecule.collisions.frequency().recip()
    }

    /// p = ρ + this times the moment of energy, in equilibrium.
    pub fn pressure_of_energy(&self) -> f64 {
        (1.5 + self.molecule.internal_dof / 2.0).sqrt().recip()
    }

    /// The macroscopic state that has these moments.
    pub fn values(&self, moments: &[Complex]) -> Values {
        let (d, mut values) = (self.molecule.internal_dof, Values::default());
        let energy_norm = (1.5 + d / 2.0).sqrt();
        for (moment, &w) in self.moments.iter().zip(moments) {
            let mut add = |quantity: Quantity, factor: f64| values[quantity] += w * factor;
            match moment.kind {
                MomentKind::Density => add(Quantity::Density, 1.0),
                MomentKind::Velocity(axis) => add(Quantity::Velocity(axis), FRAC_1_SQRT_2),
                MomentKind::Energy => {
                    add(Quantity::Temperature, energy_norm.recip());
                    add(Quantity::InternalTemperature, energy_norm.recip());
                }
                MomentKind::Imbalance => {
                    add(Quantity::Temperature, (d / 3.0).sqrt() / energy_norm);
                    add(Quantity::InternalTemperature, -(3.0 / d).sqrt() / energy_norm);
                }
                MomentKind::HeatFlux(axis) => add(Quantity::HeatFlux(axis), 1.25_f64.sqrt()),
                MomentKind::InternalHeatFlux(axis) => add(Quantity::HeatFlux(axis), d.sqrt() / 2.0),
                MomentKind::Stress(strain, profile) => {
                    let [share, _] = profile.factors();
                    let normal = match strain {
                        Strain::Shear(i, j) => {
                            add(Quantity::Stress(i, j), share);
                            continue;
                        }
                        Strain::Plan => [1.0, -1.0, 0.0],
                        Strain::Axial => [1.0, 1.0, -2.0].map(|factor| factor / 3_f64.sqrt()),
                    };
                    for (axis, factor) in normal.into_iter().enumerate() {
                        add(Quantity::Stress(axis, axis), factor * share);
                    }
                }
                MomentKind::Kurtosis => {}
            }
        }
        values
    }
}

#[cfg(test)]
mod tests;
