//! From a residual to the fluid's loads, and from its fields back to the unknowns.

use std::array::from_fn;

use rayon::prelude::*;

use super::blocks::FluidFactors;
use super::equations::{BLOCK, ENERGY, Equations, Moments};
use super::fluid::{Fluid, trace};
use crate::base::{Complex, Monitor, Result, ZERO};
use crate::kinetic::DENSITY;
use crate::mesh::Across;
use crate::mesh::grid::Face;
use crate::solver::dg::equilibria::{Equilibria, TracedMoments};
use crate::solver::elements::{NODES, Slopes, add_scaled, zeros};

/// Of Chebyshev's iteration on the mass matrix. With four, a solve takes a sweep more.
pub const MASS_STEPS: usize = 6;

/// Aᵢ[m][n]: how the slope of a conserved moment drives one that is not.
struct Coupling {
    /// The place of m in its block.
    place: usize,
    axis: usize,
    conserved: usize,
    factor: f64,
}

pub struct FluidCorrector<'a> {
    pub fluid: Fluid<'a>,
    pub factors: &'a FluidFactors,
    equilibria: Equilibria,
    /// At each node, the root of the share of the plain step that the conserved moments take. In
    /// thick cells the fluid has all of it.
    plain: Vec<f64>,
}

impl<'a> FluidCorrector<'a> {
    pub fn new(fluid: Fluid<'a>, factors: &'a FluidFactors) -> Self {
        let Equations { transport, source } = fluid.equations;
        let thin = source.space.mean(|cell| fluid.cells[cell].thin.into());
        let plain = thin.into_iter().map(|thin| thin.re.sqrt()).collect();
        Self { equilibria: Equilibria::new(transport, BLOCK), fluid, factors, plain }
    }

    fn project(&self, loads: &[Moments]) -> Vec<Moments> {
        let Equations { transport, source } = self.fluid.equations;
        source.space.project((transport.grid(), &self.factors.masses), loads, MASS_STEPS)
    }

    /// The moments of a later block, each with its place there.
    fn members(&self, block: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        (block * BLOCK..self.fluid.equations.transport.model.carried).take(BLOCK).enumerate()
    }

    fn couplings(&self, block: usize) -> Vec<Coupling> {
        let mut couplings = vec![];
        for (place, moment) in self.members(block) {
            for (axis, flux) in self.fluid.fluxes.flux.iter().enumerate() {
                let coupling =
                    |n| Coupling { place, axis, conserved: n, factor: flux[(moment, n)] };
                couplings.extend((1..BLOCK).map(coupling).filter(|term| term.factor != 0.0));
            }
        }
        couplings
    }

    /// For each moment of a later block: the cell's volume over its rate of decay, and νκ times that.
    #[inline(always)]
    fn responses(&self, block: usize, cell: usize) -> [Moments; 2] {
        let (transport, mut responses) = (self.fluid.equations.transport, [[ZERO; BLOCK]; 2]);
        for (place, moment) in self.members(block) {
            let gain = transport.model.moments[moment].gain;
            let time = transport.grid().cells[cell].volume / self.fluid.relaxation(cell, gain);
            (responses[0][place], responses[1][place]) =
                (time, time * (transport.conditions.collision_rate() * gain));
        }
        responses
    }

    /// About the error that has this residual.
    pub fn correct(&self, residual: &[Complex], monitor: &dyn Monitor) -> Result<Vec<Complex>> {
        let equations = self.fluid.equations;
        let changes: Vec<_> = (1..equations.blocks())
            .map(|block| self.project(equations.block(residual, block)))
            .collect();
        let fields = self.fluid.solve(self.factors, self.loads(residual, &changes), monitor)?;

        let energy = equations.transport.model.pressure_of_energy();
        let conserved = |mut fields: Moments| {
            fields[DENSITY] -= fields[ENERGY] * energy;
            fields
        };
        let moments: Vec<Moments> = fields.into_par_iter().map(conserved).collect();
        let damped = |(loads, &share): (&Moments, &f64)| loads.map(|load| load * share);
        let loads: Vec<_> =
            equations.block(residual, 0).par_iter().zip(&self.plain).map(damped).collect();
        let mut error = Vec::with_capacity(residual.len());
        for ((plain, share), moments) in self.project(&loads).iter().zip(&self.plain).zip(&moments)
        {
            error.extend((0..BLOCK).map(|k| moments[k] + plain[k] * share));
        }
        for (block, change) in (1..).zip(&changes) {
            let following = self.project(&self.following(block, change, &moments));
            error.extend(
                change.as_flattened().iter().zip(following.as_flattened()).map(|(a, b)| a + b),
            );
        }
        error.extend_from_slice(&residual[equations.nodal()..]);
        self.add_on_boundary(&moments, &mut error[equations.nodal()..]);
        Ok(error)
    }

    /// `changes` are the plain steps of the later blocks.
    fn loads(&self, residual: &[Complex], changes: &[Vec<Moments>]) -> Vec<Moments> {
        let equations @ Equations { transport, source } = self.fluid.equations;
        let (grid, boundary) = (transport.grid(), equations.boundary(residual));
        let couplings: Vec<_> =
            (1..equations.blocks()).map(|block| self.couplings(block)).collect();
        let mut loads = source.space.loads(
            #[inline(always)]
            |cell| {
                let (mut loads, mut flux) = (zeros(), [zeros(); 3]);
                for (block, (change, couplings)) in (1..).zip(changes.iter().zip(&couplings)) {
                    let (change, [_, gains]) =
                        (source.space.modes(change, cell), self.responses(block, cell));
                    for &Coupling { place, axis, conserved, factor } in couplings {
                        let factor = gains[place] * factor;
                        (0..NODES)
                            .for_each(|a| flux[axis][a][conserved] += change[a][place] * factor);
                    }
                }
                Slopes::new(grid, cell).test(&flux, &mut loads);
                for (side, across) in grid.across(cell).iter().enumerate() {
                    let Across::Boundary(face) = *across else { continue };
                    let inflow =
                        self.equilibria.inflow(transport, &self.fluid.fluxes, face, boundary);
                    for (inflow, terms) in inflow.iter().zip(&transport.element.sides[side].trace) {
                        let inflow = from_fn(|k| inflow[k]);
                        terms
                            .iter()
                            .for_each(|&(a, factor)| add_scaled(&mut loads[a], factor, &inflow));
                    }
                }
                loads
            },
        );
        let (collision_rate, energy) =
            (transport.conditions.collision_rate(), transport.model.pressure_of_energy());
        loads.par_iter_mut().zip(equations.block(residual, 0)).for_each(|(loads, residual)| {
            add_scaled(loads, collision_rate, residual);
            loads[ENERGY] -= loads[DENSITY] * energy;
        });
        loads
    }

    /// The loads of what a later block gains beyond its plain step: from that step's own
    /// collisions, and from the slopes of the conserved `moments`.
    fn following(&self, block: usize, change: &[Moments], moments: &[Moments]) -> Vec<Moments> {
        let Equations { transport, source } = self.fluid.equations;
        let couplings = self.couplings(block);
        source.space.loads(
            #[inline(always)]
            |cell| {
                let slopes =
                    Slopes::new(transport.grid(), cell).of(&source.space.modes(moments, cell));
                let (mut loads, [times, gains]) =
                    (source.space.modes(change, cell), self.responses(block, cell));
                for loads in &mut loads {
                    (0..BLOCK).for_each(|k| loads[k] *= gains[k]);
                }
                for &Coupling { place, axis, conserved, factor } in &couplings {
                    let factor = times[place] * factor;
                    (0..NODES).for_each(|a| loads[a][place] -= slopes[axis][a][conserved] * factor);
                }
                loads
            },
        )
    }

    /// Adds what walls and lagged faces make of the equilibrium with these moments.
    fn add_on_boundary(&self, moments: &[Moments], boundary: &mut [Complex]) {
        let Equations { transport, source } = self.fluid.equations;
        let (densities, lagged) = boundary.split_at_mut(transport.layout.all_modes());
        let on_face = |face: &Face| {
            let modes = source.space.modes(moments, face.cell);
            transport.element.sides[face.side].trace.iter().map(move |terms| {
                let value = trace(&modes, terms);
                from_fn(|k| value.get(k).copied().unwrap_or_default())
            })
        };
        let states: Vec<TracedMoments> =
            transport.grid().faces.par_iter().flat_map_iter(on_face).collect();
        for (face, outlet) in transport.outlets.iter().enumerate() {
            // What an equilibrium carries into a wall is what the wall's would carry the other way.
            let arriving = self.fluid.fluxes.emitted(-outlet.normal, outlet.flux);
            for mode in transport.layout.modes(face).filter(|_| outlet.law.diffuse() > 0.0) {
                let mass: Complex =
                    states[mode].iter().zip(arriving).map(|(w, mass)| w * mass).sum();
                densities[mode] += mass / outlet.flux;
            }
        }
        if !lagged.is_empty() {
            self.equilibria.add_lagged(transport, &states, lagged);
        }
    }
}
