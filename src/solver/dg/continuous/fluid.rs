//! Navier–Stokes–Fourier with slip, on the source's nodes and without a matrix.
//!
//! The fields are the pressure and the conserved moments other than the density. In a thin gas the
//! gap limits the viscosity, where the free path would.

use std::f64::consts::FRAC_1_SQRT_2;

use rayon::prelude::*;

use super::equations::{BLOCK, ENERGY, Equations, Moments};
use super::slip::Slip;
use crate::base::{Complex, ZERO};
use crate::kinetic::{HalfRange, Law, MomentKind};
use crate::mesh::Across;
use crate::solver::dg::source::{QUADRATIC_STIFFNESS, STEADYING};
use crate::solver::elements::{InCell, NODES, Roughness, Slopes, add_scaled, zeros};

/// The gas in one cell.
pub struct CellGas {
    /// 1 in a cell much thinner than a free path, and 0 in a much thicker one.
    pub thin: f64,
    /// iS, with the sponge's loss.
    pub inertia: Complex,
    /// Kinematic.
    pub viscosity: Complex,
    /// The stress for a unit of div u, besides the viscosity's own.
    pub dilatation: Complex,
    /// The part of that which internal energy causes.
    pub bulk: Complex,
    /// Of the pressure, in thin cells. Within a free path a source of mass spreads by flight, and an
    /// incompressible fluid would answer it far too strongly.
    pub diffusion: Complex,
    pub conduction: Complex,
    /// For a unit of volume.
    pub steadying: Roughness,
}

pub struct Fluid<'a> {
    pub equations: Equations<'a>,
    pub fluxes: HalfRange,
    /// Of the whole grid.
    pub extent: f64,
    pub cells: Vec<CellGas>,
    /// For each boundary face that is not periodic.
    pub slips: Vec<Option<Slip>>,
}

impl<'a> Fluid<'a> {
    pub fn new(equations: Equations<'a>) -> Self {
        let (transport, model) = (equations.transport, &equations.transport.model);
        let (grid, fluxes) = (transport.grid(), HalfRange::new(model, BLOCK));
        let mut fluid =
            Self { equations, fluxes, extent: grid.domain.extent(), cells: vec![], slips: vec![] };
        fluid.cells = (0..grid.cells.len()).into_par_iter().map(|cell| fluid.gas(cell)).collect();
        let slip = |index: usize| {
            let (face, law) = (&grid.faces[index], transport.outlets[index].law);
            let (gas, depth) =
                (&fluid.cells[face.cell], grid.cells[face.cell].volume / face.normal.norm());
            let stiff = QUADRATIC_STIFFNESS * gas.viscosity.norm() / depth;
            let gas_model = (&fluid.fluxes, model.pressure_of_energy());
            (!matches!(law, Law::Periodic { .. }))
                .then(|| Slip::new((law, face.normal), gas_model, stiff, gas.thin))
        };
        fluid.slips = (0..grid.faces.len()).into_par_iter().map(slip).collect();
        fluid
    }

    /// The rate at which a moment with this gain decays in a cell, by collisions or at walls.
    #[inline(always)]
    pub fn relaxation(&self, cell: usize, gain: f64) -> Complex {
        let Equations { transport, source } = self.equations;
        transport.conditions.relaxation(gain)
            + transport.medium.loss[cell]
            + source.gaps[cell].recip()
    }

    fn gas(&self, cell: usize) -> CellGas {
        let Equations { transport, source } = self.equations;
        let (grid, model, collision_rate) =
            (transport.grid(), &transport.model, transport.conditions.collision_rate());
        let widest = (0..grid.dimension.sides()).map(|side| grid.normal(cell, side).norm());
        let depth = grid.cells[cell].volume / widest.fold(0.0, f64::max);
        let thin = (1.0 + (collision_rate * depth).powi(2) / QUADRATIC_STIFFNESS).recip();
        let diffusion = |field: usize| -> Complex {
            let through = |m: usize| {
                self.fluxes.flux[0][(m, field)].powi(2)
                    / self.relaxation(cell, model.moments[m].gain)
            };
            let is_stress = |m: usize| matches!(model.moments[m].kind, MomentKind::Stress(..));
            (BLOCK..model.carried).filter(|&m| !is_stress(m)).map(through).sum()
        };
        let viscosity = 0.5 / self.relaxation(cell, model.viscous_gain());
        CellGas {
            thin,
            inertia: transport.conditions.inertia(transport.medium.extent)
                + transport.medium.loss[cell],
            viscosity,
            // A thick cell cannot return the isotropic stress to a continuous source.
            dilatation: viscosity * (1.0 - 5.0 / 3.0 * thin) + diffusion(1),
            bulk: diffusion(1),
            diffusion: viscosity * thin,
            conduction: diffusion(ENERGY),
            steadying: source.shares[cell].times(STEADYING * collision_rate),
        }
    }

    /// The sides of a cell that have a condition, each with its area over the cell's volume.
    #[inline(always)]
    pub fn sides(&self, cell: usize) -> impl Iterator<Item = (usize, f64, &Slip)> {
        let grid = self.equations.transport.grid();
        grid.across(cell).iter().enumerate().filter_map(move |(side, across)| {
            let &Across::Boundary(face) = across else { return None };
            let area = grid.faces[face].normal.norm();
            Some((side, area / grid.cells[cell].volume, self.slips[face].as_ref()?))
        })
    }

    /// The loads that these fields balance.
    pub fn apply(&self, fields: &[Moments]) -> Vec<Moments> {
        let space = &self.equations.source.space;
        space.loads(
            #[inline(always)]
            |cell| self.in_cell(cell, &space.modes(fields, cell)),
        )
    }

    #[inline(always)]
    fn in_cell(&self, cell: usize, fields: &InCell<BLOCK>) -> InCell<BLOCK> {
        let transport = self.equations.transport;
        let (grid, gas, tables) = (transport.grid(), &self.cells[cell], &transport.element.sides);
        let (slopes, mut sums) = (Slopes::new(grid, cell), zeros());
        let mut flux = slopes.of(fields);
        for (side, share, slip) in self.sides(cell) {
            for terms in &tables[side].trace {
                let value = trace(fields, terms);
                let (held, lost) = (slip.apply(slip.held, value), slip.apply(slip.transfer, value));
                for &(mode, factor) in terms {
                    add_scaled(&mut sums[mode], share * factor, &lost);
                    for (flux, normal) in flux.iter_mut().zip(&slip.normal) {
                        add_scaled(&mut flux[mode], -share * factor * normal, &held);
                    }
                }
            }
        }
        let energy = transport.model.pressure_of_energy();
        for mode in 0..NODES {
            let gradient = [flux[0][mode], flux[1][mode], flux[2][mode]];
            let (own, fluxes) = gas.balance(energy, &fields[mode], &gradient);
            add_scaled(&mut sums[mode], 1.0, &own);
            sums[mode][0] += fields[mode][0] * gas.steadying.of_mode(mode);
            [flux[0][mode], flux[1][mode], flux[2][mode]] = fluxes;
        }
        slopes.test(&flux, &mut sums);
        for (side, share, slip) in self.sides(cell) {
            for terms in &tables[side].trace {
                let mut outward = [ZERO; BLOCK];
                for (flux, &normal) in flux.iter().zip(&slip.normal) {
                    add_scaled(&mut outward, normal, &trace(flux, terms));
                }
                let held = slip.apply(slip.held, outward);
                for &(mode, factor) in terms {
                    add_scaled(&mut sums[mode], -share * factor, &held);
                }
            }
        }
        let mut loads = zeros();
        for mode in 0..NODES {
            add_scaled(&mut loads[mode], grid.cells[cell].volume, &sums[mode]);
        }
        loads
    }
}

impl CellGas {
    /// What is tested with each function at a point, and what with its gradient.
    #[inline(always)]
    fn balance(
        &self,
        energy: f64,
        fields: &Moments,
        slopes: &[Moments; 3],
    ) -> (Moments, [Moments; 3]) {
        let (mut own, mut flux) = ([ZERO; BLOCK], [[ZERO; BLOCK]; 3]);
        own[0] = self.inertia * (fields[0] - fields[ENERGY] * energy);
        own[ENERGY] = self.inertia * fields[ENERGY] - own[0] * energy;
        let spreading = self.dilatation * (slopes[0][1] + slopes[1][2] + slopes[2][3]);
        for i in 0..3 {
            own[1 + i] = self.inertia * fields[1 + i] + slopes[i][0] * FRAC_1_SQRT_2;
            flux[i][0] = self.diffusion * slopes[i][0] - fields[1 + i] * FRAC_1_SQRT_2;
            flux[i][ENERGY] = self.conduction * slopes[i][ENERGY];
            for j in 0..=i {
                flux[i][1 + j] = self.viscosity * (slopes[i][1 + j] + slopes[j][1 + i]);
                flux[j][1 + i] = flux[i][1 + j];
            }
            flux[i][1 + i] += spreading;
        }
        (own, flux)
    }
}

/// One mode on a side.
#[inline(always)]
pub fn trace(fields: &InCell<BLOCK>, terms: &[(usize, f64)]) -> Moments {
    let mut sum = [ZERO; BLOCK];
    for &(mode, factor) in terms {
        add_scaled(&mut sum, factor, &fields[mode]);
    }
    sum
}
