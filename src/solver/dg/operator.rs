//! The fixed point of the scheme, for any drive: a sweep, and the synthetic correction after it.

use std::sync::Arc;

use super::layout::Iterate;
use super::results::{State, is_stationary, traction};
use super::sweep::{Laps, Source, Swept, step};
use super::synthetic::{Corrector, Plan, Precision, Synthetic};
use super::transport::Transport;
use crate::base::memory::Reservation;
use crate::base::text::significant;
use crate::base::{Complex, Error, Monitor, Result, ZERO, memory};
use crate::kinetic::{Conditions, DENSITY, Drive, Law};
use crate::linalg::vector;
use crate::mesh::grid::Dimension;
use crate::solver::cache::{Cache, drop_idle};
use crate::solver::iteration::{self, Convergence, FixedPoint};
use crate::solver::problem::Problem;
use crate::solver::setup::{Control, Goal, Method};
use crate::solver::timings::Phase;

/// Below this many mean free paths across the domain, the synthetic solve costs more than it saves.
const ACCELERATE_FROM: f64 = 3.0;

/// Iterates that a solve holds: thirty for GMRES, and the working ones.
pub const ITERATES: f64 = 40.0;

/// Sweeps that find the relayed inflow from the moments, well enough for a start.
const REFLECTIONS: usize = 2;

/// The factors of a shape serve another whose distortion is below the first of these. In a search,
/// whose solves are short, they are tried up to the second.
const SAME_WITHIN: f64 = 2e-3;
const TRIED_WITHIN: f64 = 0.4;

/// Such a try ends once it has taken this many more iterations than the factors' own shape did.
const PATIENCE: usize = 6;

/// Everything that does not depend on the drive.
pub struct Operator {
    pub problem: Arc<Problem>,
    pub transport: Transport,
    pub laps: Laps,
    pub synthetic: Cache<Synthetic>,
}

/// The bytes of a solve without its factors.
pub fn sweep_bytes(transport: &Transport) -> f64 {
    let (layout, cells) = (&transport.layout, transport.grid().cells.len() as f64);
    // Gradients hold a flow and its adjoint along one direction on each thread.
    let kept =
        2.0 * cells * (transport.element.basis() * layout.strand * size_of::<Complex>()) as f64;
    // Three sweeps at a time hold what has left through the lone mirrors.
    let faces = transport.lone_mirrors.iter().flat_map(|plane| &plane.faces);
    let modes: usize = faces.map(|&face| layout.modes(face).len()).sum();
    let mirrored = 3 * modes * transport.rule.pairs() * layout.strand * size_of::<Complex>();
    ITERATES * layout.bytes() + mirrored as f64 + kept * rayon::current_num_threads() as f64
}

/// How to name a solve that is too large, and what would help.
pub fn describe(dimension: Dimension, cells: usize, velocities: usize) -> (String, &'static str) {
    let (cells, kind, way_out) = match dimension {
        Dimension::Plane => (cells as f64, "triangles", "use a coarser mesh or fewer velocities"),
        Dimension::Space => (
            cells as f64,
            "prisms",
            "cut the device along a mirror plane with symmetry(), ask for a looser `accuracy`, or use a coarser mesh",
        ),
    };
    (format!("a solve on {} {kind} with {velocities} velocities", significant(cells, 7)), way_out)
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
        x.resize(x.len() + layout.all_relayed(), ZERO);
        for _ in (0..REFLECTIONS).filter(|_| layout.all_relayed() > 0) {
            let source = Source::new(layout.parts(&x), Some(drive));
            let sweep = || step(transport, &self.laps, source, monitor);
            let swept = self.problem.timings.time(Phase::Sweeps, sweep)?;
            layout.parts_mut(&mut x).relayed.copy_from_slice(layout.parts(&swept.x).relayed);
        }
        Ok(x)
    }

    /// Iterates from `x`, which ends as the solution, and returns the sweep from there.
    pub fn solve(
        &self,
        drive: &Drive,
        x: &mut Vec<Complex>,
        record: Convergence,
        control: &Control,
        monitor: &dyn Monitor,
    ) -> Result<(Swept, Convergence)> {
        let distorted =
            |known: Arc<Synthetic>| (known.distortion(self.transport.grid().plan()), known);
        match (self.synthetic.get().map(distorted), control.goal) {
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

    /// Memory for the iteration, and so much for factors.
    fn reserve(&self, factors: f64, monitor: &dyn Monitor) -> Result<Reservation> {
        let (transport, grid) = (&self.transport, self.transport.grid());
        let (job, way_out) =
            describe(grid.dimension, grid.cells.len(), transport.rule.choice().count());
        drop_idle();
        memory::reserve(sweep_bytes(transport) + factors, &job, way_out, monitor)
    }

    /// In single precision, unless that proves too little, or did for the shape before.
    fn factorise(&self, monitor: &dyn Monitor) -> Result<(Option<Arc<Synthetic>>, Reservation)> {
        let (transport, timings) = (&self.transport, &self.problem.timings);
        let mut precision = self.synthetic.get().map_or(Precision::Single, |old| old.precision);
        loop {
            let plan = timings.time(Phase::Factorisation, || Plan::new(transport))?;
            let memory = self.reserve(plan.bytes(precision), monitor)?;
            let factorise = || plan.factorise(precision, transport, monitor);
            match timings.time(Phase::Factorisation, factorise)? {
                None => precision = Precision::Double,
                synthetic => return Ok((synthetic, memory)),
            }
        }
    }

    /// Factorises the synthetic equations, unless they are given or would not help.
    fn iterate(
        &self,
        synthetic: Option<Arc<Synthetic>>,
        drive: &Drive,
        x: &mut Vec<Complex>,
        record: Convergence,
        control: &Control,
        monitor: &dyn Monitor,
    ) -> Result<(Swept, Convergence)> {
        let transport = &self.transport;
        let accelerates = control.method == Method::Gsis
            && transport.conditions.delta * transport.grid().domain.extent() > ACCELERATE_FROM;
        let (synthetic, _memory) = match synthetic {
            None if accelerates => self.factorise(monitor)?,
            given => (given, self.reserve(0.0, monitor)?),
        };
        synthetic.iter().for_each(|known| self.synthetic.hold(known.clone()));
        let corrector = synthetic.clone().map(|synthetic| Corrector::new(transport, synthetic));
        let iteration =
            Iteration { operator: self, corrector, drive, scale: transport.scale(), monitor };
        let (swept, convergence) = match control.method {
            Method::Gsis => iteration::krylov(&iteration, x, record, control, monitor),
            Method::Cis => iteration::plain(&iteration, x, control, monitor),
        }?;
        synthetic.inspect(|known| _ = known.first_iterations.set(convergence.history.len()));
        Ok((swept, convergence))
    }
}

struct Iteration<'a> {
    operator: &'a Operator,
    corrector: Option<Corrector<'a>>,
    drive: &'a Drive,
    scale: Vec<f64>,
    monitor: &'a dyn Monitor,
}

impl Iteration<'_> {
    fn advance(&self, x: &[Complex], drive: Option<&Drive>) -> Result<(Vec<Complex>, Swept)> {
        let Operator { transport, laps, problem, .. } = self.operator;
        let (layout, timings) = (&transport.layout, &problem.timings);
        let source = Source::new(layout.parts(x), drive);
        let swept = timings.time(Phase::Sweeps, || step(transport, laps, source, self.monitor))?;
        let mut change = vector::difference(&swept.x, x);
        if let Some(corrector) = &self.corrector {
            // What the laps have already changed is no residual.
            let lapped = swept
                .entered
                .as_ref()
                .map_or(vec![], |entered| vector::difference(entered, source.x.relayed));
            vector::add_scaled(layout.parts_mut(&mut change).relayed, -Complex::ONE, &lapped);
            timings.time(Phase::Synthetic, || corrector.correct(&mut change));
            vector::add_scaled(layout.parts_mut(&mut change).relayed, Complex::ONE, &lapped);
            // The correction leaves wall densities alone, and so must the removal of its rounding.
            let densities = layout.parts(&change).densities.to_vec();
            self.fix_mass(&mut change, None);
            layout.parts_mut(&mut change).densities.copy_from_slice(&densities);
        }
        Ok((change, swept))
    }

    fn fix_mass(&self, x: &mut [Complex], drive: Option<&Drive>) {
        let transport = &self.operator.transport;
        let (x, mean) = (transport.layout.parts_mut(x), |cell: usize| {
            transport.layout.cell(cell).start + DENSITY
        });
        let Some(excess) = transport
            .medium
            .excess_density(transport.conditions, drive, |cell| x.moments[mean(cell)][0])
        else {
            return;
        };
        excess.iter().enumerate().for_each(|(cell, excess)| x.moments[mean(cell)][0] -= excess);
        for (face, outlet) in transport.outlets.iter().enumerate() {
            let excess = excess[transport.grid().faces[face].cell];
            if outlet.law.diffuse() > 0.0 {
                x.densities[transport.layout.modes(face).start] -= excess;
            }
            if transport.layout.relays(face) {
                transport.for_each_relayed(face, 0, |_, _, _, at| x.relayed[at] -= excess);
            }
        }
    }
}

impl FixedPoint for Iteration<'_> {
    type Byproduct = Swept;

    fn scale(&self) -> &[f64] {
        &self.scale
    }

    fn update(&self, x: &[Complex]) -> Result<(Vec<Complex>, Swept)> {
        self.advance(x, Some(self.drive))
    }

    fn homogeneous_update(&self, x: &[Complex]) -> Result<Vec<Complex>> {
        Ok(self.advance(x, None)?.0)
    }

    fn normalise(&self, x: &mut [Complex]) {
        self.fix_mass(x, Some(self.drive));
    }

    /// The force falls with the collisions, and the error's energy does not.
    fn force_sensitivity(&self) -> Option<f64> {
        let (transport, own) = (&self.operator.transport, &self.operator.problem.own.grid);
        is_stationary(transport, self.drive).then(|| 1.0 + transport.conditions.delta * own.chord())
    }

    /// What the stationary correction leaves is the residual times the error after the sweep. Its
    /// terms are summed without their signs. On rings and gaps that mostly overstates it. In space it
    /// can be half of it, since continuous traces leave slow errors out of the update.
    fn force_error(&self, x: &[Complex], update: &[Complex], swept: &Swept) -> f64 {
        let (transport, drive) = (&self.operator.transport, self.drive);
        let moments = transport.layout.parts(x).moments.as_flattened().len();
        let rates = [transport.conditions.delta, transport.grid().chord().recip()];
        let mut sum = 0.0;
        for (k, ((new, old), (update, scale))) in
            swept.x.iter().zip(x).zip(update.iter().zip(&self.scale)).enumerate()
        {
            let weight = scale * scale * rates[usize::from(k >= moments)];
            sum += weight * ((new - old).norm_sqr() * update.norm_sqr()).sqrt();
        }
        let damping = drive.power(&traction(State { transport, drive, x, swept })).re.abs();
        sum / damping * if transport.grid().dimension == Dimension::Plane { 1.0 } else { 3.0 }
    }

    fn may_creep(&self) -> bool {
        self.corrector.is_none()
    }

    fn likely_obstacle(&self) -> &'static str {
        let Operator { transport, problem, .. } = self.operator;
        let Conditions { delta, strouhal, .. } = transport.conditions;
        let keeps_gas = transport
            .outlets
            .iter()
            .all(|outlet| outlet.law.diffuse() < 0.1 && outlet.law != Law::FarField);
        match delta * problem.own.grid.chord() {
            _ if keeps_gas => {
                "the likely cause is that hardly any wall takes up the gas's momentum"
            }
            ..1.0 => {
                "the likely cause is that molecules fly far between mirrors, or along a very long gap"
            }
            _ if strouhal * problem.own.extent > 100.0 => {
                "the likely cause is that the mesh does not resolve so many waves of sound"
            }
            _ => "the likely cause is cells that are very long and very many mean free paths wide",
        }
    }
}
