//! The scheme on one medium, for any drive: which iteration runs, and with whose factors.

use std::sync::{Arc, OnceLock};

use super::continuous;
use super::cost::Cost;
use super::layout::Iterate;
use super::source::ContinuousSource;
use super::sweep::{Presweeps, SweepSource, Swept, step};
use super::synthetic::{Plan, Synthetic, SyntheticCorrector, SyntheticIteration};
use super::transport::Transport;
use crate::base::memory::{self, Reservation};
use crate::base::{Complex, Error, Monitor, Result, ZERO};
use crate::kinetic::Drive;
use crate::linalg::Factorisation;
use crate::linalg::simd::Precision;
use crate::mesh::{Cell, Domain, Mesh};
use crate::solver::iteration::{self, Convergence, FixedPoint};
use crate::solver::problem::Problem;
use crate::solver::setup::{Control, Goal, Method};
use crate::solver::timings::Phase;
use crate::solver::workspace::Cache;

/// Sweeps that find the lagged inflow from the moments, well enough for a start.
const REFLECTIONS: usize = 2;

/// The factors of a shape serve another whose distortion is below the first of these. In a search,
/// whose solves are short, they are tried up to the second.
const SAME_WITHIN: f64 = 2e-3;
const TRIED_WITHIN: f64 = 0.4;

/// They also serve a frequency within this share, unless that moves a wave across the device by a
/// tenth of a radian.
const DETUNED_WITHIN: f64 = 0.02;

/// Such a try ends once it has taken this many more iterations than the factors' own shape did.
const PATIENCE: usize = 6;

/// Everything that does not depend on the drive.
pub struct Operator {
    pub problem: Arc<Problem>,
    pub transport: Transport,
    pub presweeps: Presweeps,
    /// In space.
    pub source: Option<Arc<ContinuousSource>>,
    pub preconditioner: Cache<Preconditioner>,
}

/// It does not depend on the velocity rule.
pub struct Preconditioner {
    /// The mesh and the frequency that it was built for.
    mesh: Domain,
    strouhal: f64,
    /// The iterations of the first solve that used it.
    first_iterations: OnceLock<usize>,
    factors: Factors,
}

enum Factors {
    /// In the plane.
    Synthetic(Arc<Synthetic>),
    /// In space.
    Fluid(Box<continuous::FluidFactors>),
}

impl Preconditioner {
    fn is_tuned_for(&self, transport: &Transport) -> bool {
        let detuning = (transport.conditions.strouhal - self.strouhal).abs();
        detuning <= DETUNED_WITHIN * self.strouhal && detuning * transport.medium.extent <= 0.1
    }

    /// The largest relative change of a side, an area or a layer, from its own mesh to one with the same cells.
    fn distortion(&self, other: &Domain) -> f64 {
        let (own, plan) = (self.mesh.plan(), other.plan());
        let area =
            |mesh: &Mesh, [a, b, c]: [usize; 3]| mesh.normal([a, b]).perp(&mesh.normal([b, c]));
        let of_side = |side: [usize; 2]| {
            (own.normal(side) - plan.normal(side)).norm() / own.normal(side).norm()
        };
        let of_cell = |cell: &Cell| {
            let corners = [0, 1, 2].map(|k| cell.corners()[k]);
            let growth = (area(plan, corners) / area(own, corners)).ln().abs() / 2.0;
            cell.sides().map(of_side).fold(growth, f64::max)
        };
        let layers = self.mesh.heights().array_windows().zip(other.heights().array_windows());
        let of_layers = layers.map(|([a, b], [c, d])| ((d - c) / (b - a)).ln().abs());
        own.cells().iter().map(of_cell).chain(of_layers).fold(0.0, f64::max)
    }
}

impl Operator {
    /// An iterate with the moments and wall densities of `known`, which may have another rule.
    pub fn adopt(
        &self,
        known: Iterate,
        drive: &Drive,
        monitor: &dyn Monitor,
    ) -> Result<Vec<Complex>> {
        let (transport, layout) = (&self.transport, &self.transport.layout);
        let mut x = [known.moments.as_flattened(), known.densities].concat();
        x.resize(x.len() + layout.all_lagged(), ZERO);
        for _ in (0..REFLECTIONS).filter(|_| layout.all_lagged() > 0) {
            let source = SweepSource::new(layout.parts(&x), Some(drive));
            let sweep = || step(transport, &self.presweeps, source, monitor);
            let swept = self.problem.timings.time(Phase::Sweeps, sweep)?;
            layout.parts_mut(&mut x).lagged.copy_from_slice(layout.parts(&swept.x).lagged);
        }
        Ok(x)
    }

    /// Iterates from `x`, which ends as the solution, and returns the sweep from there. An empty `x`
    /// stands for a gas at rest.
    pub fn solve(
        &self,
        drive: &Drive,
        x: &mut Vec<Complex>,
        record: Convergence,
        control: &Control,
        monitor: &dyn Monitor,
    ) -> Result<(Swept, Convergence)> {
        let distorted =
            |known: Arc<Preconditioner>| (known.distortion(&self.transport.grid().domain), known);
        let tuned = self.preconditioner.get().filter(|known| known.is_tuned_for(&self.transport));
        match (tuned.map(distorted), control.goal) {
            (Some((..SAME_WITHIN, known)), _) => {
                self.iterate(Some(known), drive, x, record, control, monitor)
            }
            (Some((..TRIED_WITHIN, known)), Goal::Slope(_)) => {
                let most = known.first_iterations.get().map_or(0, |first| first + PATIENCE);
                let max_iterations = control.max_iterations.min(most);
                let brief = Control { max_iterations, keep_unconverged: false, ..*control };
                match self.iterate(Some(known), drive, x, record.clone(), &brief, monitor) {
                    Err(Error::NotConverged { .. }) => {
                        self.iterate(None, drive, x, record, control, monitor)
                    }
                    outcome => outcome,
                }
            }
            _ => self.iterate(None, drive, x, record, control, monitor),
        }
    }

    fn cost(&self) -> Cost<'_> {
        let Transport { medium, rule, layout, lone_mirrors, .. } = &self.transport;
        Cost { medium, rule, layout, lone_mirrors }
    }

    fn reserve(&self, factors: f64, monitor: &dyn Monitor) -> Result<Reservation> {
        self.problem.workspace.drop_spare();
        self.cost().reserve(factors, monitor)
    }

    /// In single precision, unless that proves too little, or did for the shape before.
    fn synthetic(&self, monitor: &dyn Monitor) -> Result<(Arc<Synthetic>, Reservation)> {
        let mut precision = match self.preconditioner.get().as_deref() {
            Some(Preconditioner { factors: Factors::Synthetic(old), .. }) => old.precision,
            _ => Precision::Single,
        };
        loop {
            let plan = Plan::new(&self.transport, &self.problem.workspace)?;
            let memory = self.reserve(plan.bytes(precision), monitor)?;
            match plan.factorise(precision, &self.transport, monitor)? {
                Some(synthetic) => return Ok((synthetic, memory)),
                None => precision = Precision::Double,
            }
        }
    }

    fn equations(&self) -> Option<continuous::Equations<'_>> {
        let source = self.source.as_deref()?;
        Some(continuous::Equations { transport: &self.transport, source })
    }

    fn factorise(&self, monitor: &dyn Monitor) -> Result<(Arc<Preconditioner>, Reservation)> {
        let grid = self.transport.grid();
        let (factors, memory) = match self.equations() {
            Some(equations) => {
                let one = Factorisation::stored_bytes(&equations.source.ordering, 1);
                let memory = self.reserve(self.cost().fluid_factors(one), monitor)?;
                (
                    Factors::Fluid(Box::new(continuous::Fluid::new(equations).factorise(monitor)?)),
                    memory,
                )
            }
            None => {
                let (synthetic, memory) = self.synthetic(monitor)?;
                (Factors::Synthetic(synthetic), memory)
            }
        };
        let (mesh, first_iterations) = (grid.domain.clone(), OnceLock::new());
        let strouhal = self.transport.conditions.strouhal;
        Ok((Arc::new(Preconditioner { mesh, strouhal, first_iterations, factors }), memory))
    }

    /// Factorises first, unless the factors are `given`.
    fn iterate(
        &self,
        given: Option<Arc<Preconditioner>>,
        drive: &Drive,
        x: &mut Vec<Complex>,
        record: Convergence,
        control: &Control,
        monitor: &dyn Monitor,
    ) -> Result<(Swept, Convergence)> {
        let (Self { transport, presweeps, .. }, timings) = (self, &self.problem.timings);
        let (preconditioner, _memory) = match (given, control.method) {
            (_, Method::Cis) => (None, self.reserve(0.0, monitor)?),
            (None, _) => {
                let (built, memory) =
                    timings.time(Phase::Factorisation, || self.factorise(monitor))?;
                (Some(built), memory)
            }
            (given, _) => (given, self.reserve(0.0, monitor)?),
        };
        // The fronts of the factorisation have left gaps.
        memory::return_freed_pages(self.cost().iteration());
        preconditioner.iter().for_each(|known| self.preconditioner.hold(known.clone()));
        let (fluid, synthetic) = match preconditioner.as_ref().map(|known| &known.factors) {
            Some(Factors::Fluid(factors)) => (Some(&**factors), None),
            Some(Factors::Synthetic(synthetic)) => (None, Some(synthetic.clone())),
            None => (None, None),
        };
        let (swept, convergence) = if let Some(equations) = self.equations() {
            let window = self.cost().window(equations.count());
            let driven =
                continuous::Driven { equations, presweeps, drive, window, timings, monitor };
            driven.solve(fluid, x, record, control)?
        } else {
            let corrector =
                synthetic.map(|synthetic| SyntheticCorrector::new(transport, synthetic));
            let scale = transport.scale();
            x.resize(transport.layout.length(), ZERO);
            let planar = SyntheticIteration {
                transport,
                presweeps,
                timings,
                corrector,
                drive,
                scale,
                monitor,
            };
            let update = |x: &mut [Complex]| {
                planar.normalise(x);
                planar.update(x)
            };
            match control.method {
                Method::Gsis => iteration::krylov(&planar, x, record, control, monitor)?,
                Method::Cis => iteration::plain(update, &planar.scale, x, control, monitor)?,
            }
        };
        preconditioner.inspect(|known| _ = known.first_iterations.set(convergence.history.len()));
        Ok((swept, convergence))
    }
}
