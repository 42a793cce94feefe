//! The fluid equations' conditions on the boundary.
//!
//! A thick cell takes the half-range flux of an equilibrium, and a share of the viscous stress, as
//! the sweep's upwind flux does. A thin one takes the slip law that these two imply.

use std::f64::consts::SQRT_2;

use super::equations::{ENERGY, Moments};
use crate::base::Complex;
use crate::kinetic::{DENSITY, HalfRange, Law, MomentMatrix, dot};
use crate::mesh::Vector;

/// A factor for each field of the fluid.
#[derive(Clone, Copy)]
pub struct ByField {
    pub pressure: f64,
    pub normal: f64,
    pub tangential: f64,
    pub energy: f64,
}

/// The fields are the pressure, in place of the density, and the other conserved moments.
#[derive(Clone, Copy)]
pub struct Slip {
    /// Of unit length.
    pub normal: Vector,
    /// The flux out of the gas, for each unit of the field.
    pub transfer: ByField,
    /// The share of each field's value that its gradient takes for a jump to zero.
    pub held: ByField,
    /// As `transfer`, for equations without `held`.
    pub robin: ByField,
}

impl Slip {
    /// `energy` is the pressure of a unit of energy. `stiff` is a transfer that holds a field at
    /// zero against the cell's viscosity, and `thin` is 1 in a cell much thinner than a free path.
    pub fn new(
        (law, normal): (Law, Vector),
        (fluxes, energy): (&HalfRange, f64),
        stiff: f64,
        thin: f64,
    ) -> Self {
        let mut fields = MomentMatrix::identity();
        fields[(DENSITY, ENERGY)] = -energy;
        let flux = fields.transpose() * fluxes.boundary(law) * fields;
        // Molecules that come back reverse their normal velocity alone.
        let across = law.scattering().map_or(law.specular(), |[_, normal]| 1.0 - normal);
        let (odd, even) = ((1.0 + across) / 2.0, (1.0 - law.specular()) / 2.0);
        let with_stress = |field: usize, share: f64, weight: f64| {
            let flux = flux[(field, field)];
            flux + weight
                * if share < 1.0 { (flux * share / (1.0 - share)).min(stiff) } else { stiff }
        };
        let transfer = |weight: f64| ByField {
            pressure: flux[(DENSITY, DENSITY)],
            normal: with_stress(1, odd, weight),
            tangential: with_stress(2, even, weight),
            energy: with_stress(ENERGY, 1.0 - odd, weight),
        };
        let (leak, thick) = (SQRT_2 * flux[(DENSITY, 1)], 1.0 - thin);
        Self {
            normal: normal.normalize(),
            transfer: transfer(thin),
            held: ByField {
                pressure: leak,
                normal: thick * odd,
                tangential: thick * even,
                energy: thick * (1.0 - odd),
            },
            robin: transfer(1.0),
        }
    }

    #[inline(always)]
    pub fn apply(&self, factors: ByField, [p, x, y, z, energy]: Moments) -> Moments {
        let across = dot(&[x, y, z].into(), self.normal) * (factors.normal - factors.tangential);
        let along = |u: Complex, axis: usize| u * factors.tangential + across * self.normal[axis];
        [p * factors.pressure, along(x, 0), along(y, 1), along(z, 2), energy * factors.energy]
    }
}
