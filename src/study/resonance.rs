//! The loaded frequency of a resonator, and the quality factor there.
//!
//! With r the frequency over that in a vacuum, the gas adds the complex stiffness
//! g(r) = iωZ / (m ω₀²) to the resonator's 1 − r². The real part of the sum vanishes at resonance.

use std::f64::consts::TAU;

use nalgebra::DMatrix;

use super::case::SAME_REGIME;
use super::coupling::{Neighbour, added_load};
use super::loaded::loaded_frequency;
use super::{Case, SolvedFlow, Subject, Variable, peak, slips};
use crate::base::text::significant;
use crate::base::{Complex, Monitor, Result, ensure, invalid};
use crate::design::Number;
use crate::kinetic::{Boundary, Motions};
use crate::solver::accuracy::Mode;
use crate::solver::{Estimate, Goal};

/// The relative step of a difference in the frequency, for a scheme without the derivative: small beside
/// the width of any mode of the gas, and large beside the error that a solve leaves in a force.
const STEP: f64 = 2e-4;

/// The flow is solved within this share of the square of the loaded frequency, or within the second
/// share of an `accuracy`. Newton's step from there leaves an error of about the square.
const SETTLED: f64 = 3e-5;
const HARMLESS: f64 = 0.1;

/// Where solves go on to their tolerance, the root is as near as the usual one.
const SETTLED_FOR_EXACT_GRADIENTS: f64 = 1e-6;

/// The usual definitions of Q differ by up to this, where the gas is a viscous layer or a film.
const AMBIGUITY: f64 = 0.5;

pub const NEEDS_FREQUENCY: &str = "the setup needs SI units, with a `pressure`, a `length` and a \
    positive `frequency`: that of the resonator in a vacuum";

pub struct Resonance {
    /// In Hz.
    pub frequency: Number,
    pub quality_factor: Number,
    /// The gas's force over the velocity there, in SI, with the damping as its real part.
    pub impedance: Number,
    /// At that frequency.
    pub flow: SolvedFlow,
    /// The larger relative error of the two numbers, if the flow has an estimate.
    pub error: Option<f64>,
}

#[derive(Clone)]
struct Resonator<'a> {
    case: Case,
    monitor: &'a dyn Monitor,
    /// In a vacuum, in Hz.
    frequency: f64,
    mass: Number,
    /// Those that matter.
    neighbours: Vec<Neighbour>,
}

/// The frequency of the `case` is that in a vacuum.
pub fn resonance(case: Case, mass: Number, monitor: &dyn Monitor) -> Result<Resonance> {
    let negligible = match case.subject {
        Subject::Refined(_, accuracy) => HARMLESS * accuracy.target,
        _ => 0.0,
    };
    among_neighbours(case, mass, (&[], negligible), monitor)
}

/// The same, with each of the `neighbours` that may change the damping by more than a `negligible` share.
pub(super) fn among_neighbours(
    case: Case,
    mass: Number,
    (neighbours, negligible): (&[Neighbour], f64),
    monitor: &dyn Monitor,
) -> Result<Resonance> {
    slips::check_mass(&mass)?;
    let physical = case.physical.filter(|physical| physical.frequency > 0.0);
    let physical = physical.ok_or_else(|| invalid!("{NEEDS_FREQUENCY}"))?;
    let mut free =
        Resonator { case, monitor, frequency: physical.frequency, mass, neighbours: vec![] };
    let mut first = free.balance(1.0, None)?;
    slips::warn_of_resonator(&first.flow.flow, physical, free.mass.value.re, monitor)?;
    // Newton's step has only the first order of a gradient.
    let settled = match (first.load.has_gradient(), first.flow.flow.setup().control.goal) {
        (true, Goal::Residual) => SETTLED_FOR_EXACT_GRADIENTS,
        _ if free.case.variants.is_some() => SETTLED,
        _ => SETTLED.max(negligible),
    };
    free.neighbours = free.coupled(&first, neighbours, negligible)?;
    if !free.neighbours.is_empty() {
        ensure!(
            !first.load.has_gradient(),
            "the gas couples this mode to another, and then the resonance has no gradient"
        );
        drop(first);
        first = free.balance(1.0, None)?;
    }
    let (mut fixed, mut balance) = free.search(&first, settled)?;
    let shift = balance.ratio.ln();
    let changes = [shift.abs(), ((balance.load.value / first.load.value).ln() - shift).norm()];
    let is_far = changes[0] > SAME_REGIME.ln()
        || first.flow.estimate.is_some() && changes[1] > SAME_REGIME.ln();
    if is_far {
        let ratio = balance.ratio;
        drop((first, balance));
        first = free.balance(ratio, None)?;
        (fixed, balance) = free.search(&first, settled)?;
    }
    ensure!(
        balance.load.value.im > 0.0,
        "the gas does not damp this motion, or too little for this mesh to show, so there is no Q"
    );
    (balance.flow.estimate, balance.flow.coarser) =
        (first.flow.estimate, first.flow.coarser.take());
    drop(first);
    let roughest = free.neighbours.iter().map(|neighbour| neighbour.error).fold(0.0, f64::max);
    let error = balance.flow.estimate.map(|estimate| balance.error(&estimate, roughest));
    let (ratio, customary) = balance.root();
    let quality = fixed.quality(customary, &balance)?;
    if quality.value.re < 0.5 {
        monitor.warn(&format!(
            "the resonator is overdamped, with a Q of {} and a damping ratio of {}: it does not ring, and its \
             `frequency` is only where its motion lags a drive by 90°",
            significant(quality.value.re, 2),
            significant(0.5 / quality.value.re, 3)
        ));
    }
    let load = &balance.load + &(&(&ratio - &balance.ratio.into()) * &balance.slope.into());
    let in_vacuum = &balance.flow.angular_frequency()? / &balance.ratio.into();
    Ok(Resonance {
        impedance: &(&(&load * &free.mass) * &in_vacuum) / &(&ratio * &Complex::I.into()),
        frequency: &(&ratio * &in_vacuum) / &TAU.into(),
        quality_factor: quality,
        flow: balance.flow,
        error,
    })
}

impl Resonator<'_> {
    /// The flow at this ratio, with the resonator's own g and what the neighbours add to it.
    fn solve(
        &self,
        ratio: f64,
        near: Option<&SolvedFlow>,
    ) -> Result<(SolvedFlow, Number, Complex)> {
        let (case, monitor) =
            (self.case.at(Variable::Frequency, ratio * self.frequency)?, self.monitor);
        let mut flows = match near {
            _ if !self.neighbours.is_empty() => {
                let motion = |(name, boundary): (&String, &Boundary)| match boundary {
                    Boundary::Wall { motion, .. } => Some((name.clone(), motion.clone()?)),
                    _ => None,
                };
                let own: Mode = case.setup.boundaries.iter().filter_map(motion).collect();
                let others = self.neighbours.iter().map(|neighbour| neighbour.motions.clone());
                case.solve_modes(&[own].into_iter().chain(others).collect::<Vec<_>>(), monitor)?
            }
            Some(near) => vec![case.solve_near(near, monitor)?],
            None => vec![case.solve(monitor)?],
        };
        let momentum = &(&self.mass * &flows[0].angular_frequency()?)
            / &Complex::new(0.0, ratio * ratio).into();
        let own = &flows[0].impedance(monitor)? / &momentum;
        let mut added = Complex::ZERO;
        if flows.len() > 1 {
            let mut forces = DMatrix::zeros(flows.len(), flows.len());
            for (i, j) in (0..flows.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                forces[(i, j)] = flows[j].flow.force(&flows[i].flow.motions()?, monitor)?;
                forces[(j, i)] = forces[(i, j)];
            }
            added = added_load(&self.neighbours, &(&forces * (own.value / forces[(0, 0)])))?;
            flows[0].flow.release_factors();
        }
        Ok((flows.swap_remove(0), own, added))
    }

    fn balance(&self, ratio: f64, near: Option<&SolvedFlow>) -> Result<Balance> {
        let (flow, own, added) = self.solve(ratio, near)?;
        let (test, strouhal) =
            (flow.flow.motions()?.conjugate(), flow.flow.setup().conditions.strouhal);
        let slope = match flow.flow.strouhal_slope(&test, self.monitor)? {
            Some(slope) => {
                own.value / ratio * (1.0 + slope * strouhal / flow.power(self.monitor)?.value)
            }
            None => (self.solve(ratio * (1.0 + STEP), None)?.1.value - own.value) / (ratio * STEP),
        };
        // The neighbours' forces are taken to change with the frequency as the resonator's own does.
        let slope = slope * (1.0 + added / own.value);
        Ok(Balance { ratio, load: &own + &added.into(), slope, added, flow })
    }

    /// The resonator on the mesh and the velocities of the `first` flow, and its balance near the root.
    fn search(&self, first: &Balance, settled: f64) -> Result<(Self, Balance)> {
        let mut case = self.case.on_mesh_of(&first.flow).with_velocities_of(&first.flow);
        case.setup.control = first.flow.flow.setup().control;
        let (fixed, mut last) = (Self { case, ..self.clone() }, first.clone());
        loaded_frequency(first.ratio, settled, &mut |ratio| {
            if ratio != last.ratio {
                last = fixed.balance(ratio, Some(&last.flow))?;
            }
            Ok([last.load.value.re, last.slope.re])
        })?;
        Ok((fixed, last))
    }

    /// The force on each neighbour is in the traction of the resonator's own flow.
    fn coupled(
        &self,
        balance: &Balance,
        neighbours: &[Neighbour],
        negligible: f64,
    ) -> Result<Vec<Neighbour>> {
        let (flow, own, mut coupled) = (&balance.flow.flow, balance.load.value, vec![]);
        for neighbour in neighbours {
            let force = flow.rough_force(&Motions::new(flow.mesh(), neighbour.motions.clone())?)?;
            let between = force * own / balance.flow.power(self.monitor)?.value;
            if neighbour.influence(own, between) > negligible * own.im {
                coupled.push(neighbour.clone());
            }
        }
        Ok(coupled)
    }

    /// The width of the peak also counts the energy in a mode of the gas. The `customary` Q stands
    /// as far as the two are indistinguishable, where there is hardly a peak, and where neighbours add theirs.
    fn quality(&self, customary: Number, balance: &Balance) -> Result<Number> {
        let guess = balance.quality_by_width();
        if (customary.value.re - guess).abs() <= AMBIGUITY
            || customary.value.re.min(guess) < 1.0
            || !self.neighbours.is_empty()
        {
            return Ok(customary);
        }
        let mut exact = self.clone();
        exact.case.setup.control.goal = Goal::Residual;
        let impedance = |ratio: f64| {
            let (_, own, _) = exact.solve(ratio, Some(&balance.flow))?;
            let spring = &own + &(1.0 - ratio * ratio).into();
            Ok(&spring / &ratio.into())
        };
        let Some(by_width) = peak::quality((balance.ratio, balance.ratio / guess), &impedance)?
        else {
            self.monitor.warn(
                "the resonance merges with a mode of the gas, and has no peak of its own, so its Q \
                 is only ω m / c; response(..) shows the curve",
            );
            return Ok(customary);
        };
        // One passes into the other without a jump.
        let excess = &customary - &by_width;
        Ok(match excess.value.re.abs() / AMBIGUITY {
            ..1.0 => customary,
            1.0..2.0 => {
                &(&by_width - &excess) + &(2.0 * AMBIGUITY).copysign(excess.value.re).into()
            }
            _ => by_width,
        })
    }
}

/// g and its slope at `ratio`.
#[derive(Clone)]
struct Balance {
    ratio: f64,
    load: Number,
    slope: Complex,
    /// The neighbours' part of the load.
    added: Complex,
    flow: SolvedFlow,
}

impl Balance {
    /// The ratio, and the customary Q: ω m / c, with the gas's added mass in m if that is positive. One
    /// step of Newton's method changes neither much, but gives both the gradient of the root.
    fn root(&self) -> (Number, Number) {
        let residual = &self.load.re() + &(1.0 - self.ratio.powi(2)).into();
        let shift = &residual / &self.fall().into();
        let ratio = &shift + &self.ratio.into();
        let loss = &self.load.im() + &(&shift * &self.slope.im.into());
        let stored = if ratio.value.re > 1.0 { &ratio * &ratio } else { 1.0.into() };
        (ratio, &stored / &loss)
    }

    /// Minus the slope of the balance.
    fn fall(&self) -> f64 {
        2.0 * self.ratio - self.slope.re
    }

    /// Were g linear across the peak. A damping that changes with the frequency narrows it too.
    fn quality_by_width(&self) -> f64 {
        let (loss, fall) = (self.load.value.im, self.fall());
        let skew = self.slope.im - loss / self.ratio;
        self.ratio * (fall * fall + skew * skew) / (2.0 * loss * fall.abs())
    }

    /// The stiffness moves the root, and Q follows both that and the loss there. What the neighbours add goes
    /// as the square of their forces, over their eigenvalues, whose frequencies have the error `roughest`.
    fn error(&self, estimate: &Estimate, roughest: f64) -> f64 {
        let (errors, load) = (estimate.total(), self.load.value);
        let shift = errors.stiffness * (load.re / self.fall()).abs();
        let of_neighbours = 2.0 * (estimate.overall() + roughest) * self.added.norm() / load.im;
        errors.damping
            + of_neighbours
            + shift * (2.0 / self.ratio + (self.slope.im / load.im).abs())
    }
}
