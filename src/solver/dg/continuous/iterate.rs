//! The iteration in space: corrected sweeps with Anderson's acceleration, or sweeps alone.

use std::cell::Cell;
use std::ops::Range;

use rayon::prelude::*;

use super::blocks::FluidFactors;
use super::correction::{FluidCorrector, MASS_STEPS};
use super::equations::{BLOCK, Equations, Moments};
use super::fluid::Fluid;
use crate::base::{Complex, Monitor, Result, ZERO};
use crate::kinetic::{DENSITY, Drive};
use crate::linalg::simd::Precision;
use crate::linalg::vector;
use crate::solver::dg::results::{State, is_stationary, traction};
use crate::solver::dg::sweep::{Presweeps, SweepSource, Swept, step};
use crate::solver::iteration::{self, Convergence, Flexible, Update};
use crate::solver::setup::{Control, Goal};
use crate::solver::timings::{Phase, Timings};

/// Rounding in single precision is seldom less than this share of a damping.
const SINGLE_FROM: f64 = 2e-5;

/// Drives whose flows keep far from the ends of that precision's range.
const SINGLE_RANGE: Range<f64> = 1e-6..1e12;

/// The problem of one drive.
pub struct Driven<'a> {
    pub equations: Equations<'a>,
    pub presweeps: &'a Presweeps,
    pub drive: &'a Drive,
    /// The steps that the iteration may remember.
    pub window: usize,
    pub timings: &'a Timings,
    pub monitor: &'a dyn Monitor,
}

impl Driven<'_> {
    /// Iterates from `x`, which ends as the solution, or after a failure as a valid start. Without
    /// `factors`, by sweeps alone.
    pub fn solve(
        &self,
        factors: Option<&FluidFactors>,
        x: &mut Vec<Complex>,
        record: Convergence,
        control: &Control,
    ) -> Result<(Swept, Convergence)> {
        // Meanwhile only the nodal values are held, which are a quarter of x.
        let layout = &self.equations.transport.layout;
        let start = Some(std::mem::take(x)).filter(|x| !x.is_empty());
        let start = start.map(|x| self.equations.restrict(layout.parts(&x)));
        let mut nodal = start.clone().unwrap_or_else(|| vec![ZERO; self.equations.count()]);
        let outcome = self.iterate(factors, &mut nodal, record, control);
        let last = if outcome.is_ok() { Some(nodal) } else { start };
        *x = last.map(|last| self.equations.expand(&last)).unwrap_or_default();
        outcome
    }

    fn iterate(
        &self,
        factors: Option<&FluidFactors>,
        x: &mut Vec<Complex>,
        record: Convergence,
        control: &Control,
    ) -> Result<(Swept, Convergence)> {
        let Equations { transport, source } = self.equations;
        match factors {
            Some(factors) => {
                let corrector = FluidCorrector::new(Fluid::new(self.equations), factors);
                let scale = self.scale(&factors.masses, |node| factors.friction[node]);
                let problem = Corrected {
                    driven: self,
                    corrector,
                    scale,
                    masses: &factors.masses,
                    rounding: self.tolerated_rounding(control.goal).into(),
                };
                iteration::flexible(&problem, x, record, control, self.monitor)
            }
            None => {
                let masses = source.space.diagonal(transport.grid());
                let scale = self.scale(&masses, |_| f64::INFINITY);
                let update = |x: &mut [Complex]| {
                    let (mut update, _, swept) = self.residual(x, Precision::Double)?;
                    for loads in update[..self.equations.nodal()].chunks_mut(BLOCK * masses.len()) {
                        let mass = (transport.grid(), &masses[..]);
                        let change = source.space.project::<BLOCK>(
                            mass,
                            loads.as_chunks().0,
                            2 * MASS_STEPS,
                        );
                        loads.copy_from_slice(change.as_flattened());
                    }
                    Ok((update, swept))
                };
                iteration::plain(update, &scale, x, control, self.monitor)
            }
        }
    }

    /// The share of the damping by which sweeps in single precision may err, if they are worth a try.
    fn tolerated_rounding(&self, goal: Goal) -> Option<f64> {
        let (Goal::Force(allowed) | Goal::Slope(allowed)) = goal else { return None };
        let is_judged = is_stationary(self.equations.transport, self.drive);
        (is_judged && allowed >= SINGLE_FROM && SINGLE_RANGE.contains(&self.drive.norm()))
            .then_some(allowed)
    }

    /// Sweeps from `x`, whose lagged inflow becomes what any presweeps have made of it. Gives the
    /// residual, x as the sweep takes it, and the sweep.
    fn residual(
        &self,
        x: &mut [Complex],
        precision: Precision,
    ) -> Result<(Vec<Complex>, Vec<Complex>, Swept)> {
        let (equations, transport) = (self.equations, self.equations.transport);
        equations.fix_mass(x, Some(self.drive));
        let mut iterate = equations.expand(x);
        let source = SweepSource {
            precision,
            ..SweepSource::new(transport.layout.parts(&iterate), Some(self.drive))
        };
        let sweep = || step(transport, self.presweeps, source, self.monitor);
        let mut swept = self.timings.time(Phase::Sweeps, sweep)?;
        if let Some(entered) = swept.entered.take() {
            transport.layout.parts_mut(&mut iterate).lagged.copy_from_slice(&entered);
            let first = x.len() - entered.len();
            x[first..].copy_from_slice(&entered);
        }
        let [old, new] = [&iterate, &swept.x].map(|x| transport.layout.parts(x));
        Ok((equations.residual(old, new), iterate, swept))
    }

    /// These turn an error into the root of the power that it would lose, were it as rough as the
    /// mesh allows: by collisions, or in a thick cell by the `friction` at its node.
    fn scale(&self, masses: &[f64], friction: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        let transport = self.equations.transport;
        // A vacuum's moments keep some weight, so that scaling can be undone.
        let collision_rate =
            transport.conditions.collision_rate().max(1e-12 / transport.medium.extent);
        let nodal = |index: usize| {
            let (node, collisions) = (
                index / BLOCK % masses.len(),
                collision_rate * masses[index / BLOCK % masses.len()],
            );
            let flows = index < BLOCK * masses.len() && index % BLOCK != DENSITY;
            if flows { (collisions.recip() + friction(node).recip()).recip() } else { collisions }
                .sqrt()
        };
        let mut scale: Vec<f64> = (0..self.equations.nodal()).into_par_iter().map(nodal).collect();
        scale.extend(transport.boundary_scale(1.0));
        scale
    }
}

struct Corrected<'a> {
    driven: &'a Driven<'a>,
    corrector: FluidCorrector<'a>,
    scale: Vec<f64>,
    masses: &'a [f64],
    /// What is tolerated, for as long as sweeps are in single precision.
    rounding: Cell<Option<f64>>,
}

impl Corrected<'_> {
    /// What single precision may do to the force: x times a residual of one rounding in each collision,
    /// and in each flux through the boundary. The pressure of a wide film makes it large.
    fn rounding_error(&self, x: &[Complex]) -> f64 {
        let equations = self.driven.equations;
        let (nodal, conserved) = (equations.nodal(), equations.block(x, 0));
        let square = |(moments, mass): (&Moments, &f64)| {
            mass * moments.iter().map(Complex::norm_sqr).sum::<f64>()
        };
        let in_gas: f64 = conserved.iter().zip(self.masses).map(square).sum();
        let on_boundary = vector::scaled_norm(&x[nodal..], &self.scale[nodal..]).powi(2);
        f64::from(f32::EPSILON)
            * (equations.transport.conditions.collision_rate() * in_gas + on_boundary)
    }

    /// The error of x times its residual. The terms are summed without their signs, which overstates it.
    fn force_error(&self, error: &[Complex], residual: &[Complex]) -> f64 {
        let equations = self.driven.equations;
        let (nodal, collision_rate) =
            (equations.nodal(), equations.transport.conditions.collision_rate());
        let product = |a: &Complex, b: &Complex| (a.norm_sqr() * b.norm_sqr()).sqrt();
        let on_boundary = error[nodal..].iter().zip(&residual[nodal..]).zip(&self.scale[nodal..]);
        collision_rate * vector::sum(&error[..nodal], residual, product)
            + on_boundary.map(|((a, b), scale)| product(a, b) * scale * scale).sum::<f64>()
    }
}

impl Flexible for Corrected<'_> {
    type Byproduct = Swept;

    fn scale(&self) -> &[f64] {
        &self.scale
    }

    fn window(&self) -> usize {
        self.driven.window
    }

    fn update(&self, x: &mut [Complex]) -> Result<Update<Swept>> {
        let Driven { equations, drive, timings, monitor, .. } = *self.driven;
        let Equations { transport, source } = equations;
        let (residual, iterate, swept) = self
            .driven
            .residual(x, self.rounding.get().map_or(Precision::Double, |_| Precision::Single))?;
        let state =
            State { transport, continuous: Some(source), drive, x: &iterate, swept: &swept };
        let damping = is_stationary(transport, drive).then(|| drive.power(&traction(state)).re);
        drop(iterate);
        if let (Some(share), Some(damping)) = (self.rounding.get(), damping)
            && self.rounding_error(x) > share * damping.abs()
        {
            self.rounding.set(None);
            drop((residual, swept));
            return self.update(x);
        }
        let mut step =
            timings.time(Phase::Synthetic, || self.corrector.correct(&residual, monitor))?;
        equations.fix_mass(&mut step, None);
        let force_error = damping.map(|damping| self.force_error(&step, &residual) / damping.abs());
        Ok(Update { step, force_error, byproduct: swept })
    }

    fn likely_obstacle(&self) -> &'static str {
        self.driven.equations.transport.likely_obstacle()
    }
}
