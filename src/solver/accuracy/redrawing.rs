//! Finer meshes of a drawing: each step meshes it anew, at a higher fineness.

use std::sync::Arc;

use super::drawing::Drawing;
use super::estimate::Errors;
use super::jumps::Jumps;
use super::ladder::{ITERATION_ERROR, Ladder, MARGIN, past_limit};
use super::refusal;
use super::trial::{ForceStudy, Trial};
use crate::base::{Error, Monitor, Result, memory};
use crate::mesh::Domain;
use crate::mesh::grid::Dimension;
use crate::mesh::mesher::FlowSizing;
use crate::solver::flow::Flow;
use crate::solver::setup::{Goal, Order, Setup};

/// The ratio of one fineness to the last. A smaller step drowns in the chance differences of two
/// meshes, and a larger one trusts the rate too far.
const RATIOS: [f64; 2] = [1.3, 2.0];

/// A ratio grows by this factor until its two meshes differ enough.
const NUDGE: f64 = 1.1;

/// Once three meshes show another power, it is believed within this range. Meshes that are not
/// nested can agree by chance, so one above the scheme's order lowers no estimate.
const RATES: [f64; 2] = [2.3, 4.0];

/// No first mesh aims below this error: those on the way there cost little, and show the rate.
const FIRST_AIM: f64 = 1e-4;

/// The power of the fineness by which jumps fall.
const JUMP_RATE: f64 = 2.0;

/// Jumps overstate the error in free flight on fine meshes, and in a solid of many narrow features, where
/// a needless mesh is dear. There they raise no estimate above this share of the usual error.
const CEILING: f64 = 0.7;

/// Very few prisms err by more than is usual, so on N of them the ceiling is at least this over
/// N^(4/3), which is 1 % at 430.
const FEW_PRISMS: f64 = 32.0;

/// The share of a mesh's least estimate that the iteration's bound may reach. That bound is
/// three times too high or more.
const ITERATION_SHARE: f64 = 0.4;

/// What a refusal may suggest. The first takes the coarsest meshes of a solid.
const ROUND_ACCURACIES: [f64; 7] = [0.02, 0.015, 0.01, 0.005, 0.002, 0.001, 0.0005];

/// How the ladder starts in one dimension or the other.
struct Start {
    /// The steps that must be taken before an estimate counts, and their ratio.
    steps: usize,
    ratio: f64,
    /// Quadratic cells tend to an error that falls as the fourth power of the fineness, but coarse
    /// meshes fall short of that. This power is assumed.
    rate: f64,
    /// Below this fineness, sizes are set by the outline alone.
    coarsest: f64,
    /// The fineness at which the error is usually 1 %.
    unit: f64,
    /// The power of the fineness by which the error rises below that.
    coarse_rate: f64,
    /// The most error over the jumps between viscous cells, and over those in free flight, which mostly cancel.
    viscous: f64,
    in_flight: f64,
}

/// A third mesh costs little here.
const IN_PLANE: Start = Start {
    steps: 2,
    ratio: 1.5,
    rate: 2.5,
    coarsest: 0.5,
    unit: 1.0,
    coarse_rate: 4.0,
    viscous: 2.0,
    in_flight: 0.27,
};

/// The first mesh has about a third of the cells that suffice. Coarse cells are held to the sizes of
/// holes and gaps, so their error rises slowly: plates and combs are 1.4 % off at fineness 0.5.
const IN_SPACE: Start = Start {
    steps: 1,
    ratio: 1.43,
    rate: 3.5,
    coarsest: 0.35,
    unit: 0.75,
    coarse_rate: 1.7,
    viscous: 4.0,
    in_flight: 0.08,
};

impl Start {
    fn fineness_for(&self, error: f64) -> f64 {
        let excess = error / FlowSizing::ERROR;
        self.unit * excess.powf(-1.0 / if excess > 1.0 { self.coarse_rate } else { 4.0 })
    }

    fn usual_error(&self, fineness: f64) -> f64 {
        let excess = self.unit / fineness;
        FlowSizing::ERROR * excess.powf(if excess > 1.0 { self.coarse_rate } else { 4.0 })
    }

    /// That of the first mesh.
    fn first_fineness(&self, target: f64) -> f64 {
        let aim = self.fineness_for(target.max(FIRST_AIM));
        (aim / self.ratio.powi(self.steps as i32)).max(self.coarsest)
    }
}

/// In a simple outline, counts are rounded so far that a step may add too few cells to tell. Two
/// meshes with the same plan, or the same layers, would share that part of their error.
fn is_finer(fine: &Domain, coarse: &Domain) -> bool {
    let grows_both_ways = fine.layered().zip(coarse.layered()).is_none_or(|(fine, coarse)| {
        fine.heights().len() > coarse.heights().len()
            && fine.plan().cells().len() > coarse.plan().cells().len()
    });
    grows_both_ways && 3 * fine.cell_count() >= 4 * coarse.cell_count()
}

pub struct Redrawing<'a> {
    drawing: &'a Drawing,
    sizing: FlowSizing,
    target: f64,
    max_cells: usize,
    /// The second mesh, which is made before the first.
    second: Option<Domain>,
    /// Linear cells converge at half the rate.
    pace: f64,
    start: &'static Start,
    /// The steps that must still be taken before an estimate counts.
    owed: usize,
    /// The ratio of each of those steps.
    ratio: f64,
    /// Those that the last step gave at the assumed rate.
    errors: Vec<Errors>,
}

impl<'a> Redrawing<'a> {
    pub fn new(
        drawing: &'a Drawing,
        mut sizing: FlowSizing,
        order: Order,
        target: f64,
        max_cells: usize,
    ) -> Self {
        let start = if drawing.dimension() == Dimension::Plane { &IN_PLANE } else { &IN_SPACE };
        sizing.fineness = start.first_fineness(target);
        sizing.dodecagon = sizing.fineness * start.ratio.powi(start.steps as i32 - 1);
        let pace = if order == Order::Quadratic { 1.0 } else { 0.5 };
        let (owed, ratio) = (start.steps, start.ratio);
        Self {
            drawing,
            sizing,
            target,
            max_cells,
            second: None,
            pace,
            start,
            owed,
            ratio,
            errors: vec![],
        }
    }

    /// At `ratio` times the present fineness.
    fn mesh(&self, ratio: f64, monitor: &dyn Monitor) -> Result<Domain> {
        let fineness = ratio * self.sizing.fineness;
        self.drawing.mesh(&FlowSizing { fineness, ..self.sizing.clone() }, monitor)
    }

    /// Refuses a solid whose `second` mesh would not fit in memory, before any solve.
    fn check_memory(&self, second: &Domain, setup: &Setup, monitor: &dyn Monitor) -> Result<()> {
        let Some(mesh) = second.layered() else { return Ok(()) };
        let (free, bytes) = (memory::available(), Flow::bytes(second, setup, monitor)?);
        if bytes <= free {
            return Ok(());
        }
        // From the loosest, whose meshes are the quickest to make.
        let mut fitting = None;
        for accuracy in ROUND_ACCURACIES.into_iter().take_while(|&accuracy| accuracy > self.target)
        {
            let fineness = self.start.first_fineness(accuracy) * self.start.ratio;
            let other = self.mesh(fineness / self.sizing.fineness, monitor)?;
            if Flow::bytes(&other, setup, monitor)? > free {
                break;
            }
            fitting = Some(accuracy);
        }
        Err(refusal::too_large(mesh, setup, bytes, self.target, fitting))
    }

    /// The first mesh. Where it is too like the `second`, a coarser first one costs less than a
    /// finer second, which in space sets the memory.
    fn before(&mut self, second: &Domain, monitor: &dyn Monitor) -> Result<Domain> {
        let mut ratio = self.ratio;
        while second.layered().is_some() && ratio < RATIOS[1] {
            let first = self.mesh(self.ratio / ratio, monitor)?;
            if is_finer(second, &first) {
                self.sizing.fineness *= self.ratio / ratio;
                self.ratio = ratio;
                return Ok(first);
            }
            ratio *= NUDGE;
        }
        self.mesh(1.0, monitor)
    }

    /// The least relative error of each motion on the `mesh` of the present fineness, from the jumps of
    /// `coarse`, which are so many times as large. They cost less there, and are known before the solve.
    fn least_errors(
        &self,
        study: &ForceStudy,
        mesh: &Domain,
        (coarse, excess): (&Trial, f64),
    ) -> Result<Vec<f64>> {
        let usual = CEILING * self.start.usual_error(self.sizing.fineness);
        let ceiling = usual.max(FEW_PRISMS * (mesh.cell_count() as f64).powf(-4.0 / 3.0));
        // Resonances, which start at a quarter of a wave, magnify errors past what is usual.
        let is_compact = 4.0 * self.drawing.extent() < self.sizing.scales.wavelength;
        let of_motion = |(flow, forces): (&Arc<Flow>, _)| {
            if !self.is_trusted() {
                return Ok(usual);
            }
            let jumps = match Jumps::of(study, flow, forces) {
                // Each thread keeps whole directions, which in space may take more than the solve.
                Err(Error::TooLarge(_)) if mesh.layered().is_some() => return Ok(ceiling),
                other => other?,
            };
            let viscous = self.start.viscous * jumps.viscous / excess;
            let in_flight = self.start.in_flight * jumps.in_flight / excess;
            Ok(if mesh.layered().is_some() && is_compact {
                (viscous + in_flight).min(ceiling)
            } else {
                viscous + in_flight.min(usual)
            })
        };
        coarse.flows.iter().zip(&coarse.forces).map(of_motion).collect()
    }

    /// The next mesh, and the ratio of its fineness to the present one.
    fn finer(
        &mut self,
        coarse: &Domain,
        wanted: f64,
        monitor: &dyn Monitor,
    ) -> Result<(Domain, f64)> {
        // The change will be most of the present error, and the estimate that over ratio^rate − 1.
        let enough = (1.0 + 0.7 / (MARGIN * wanted)).powf((self.pace * self.start.rate).recip());
        let mut ratio = if self.owed > 0 { self.ratio } else { enough.clamp(RATIOS[0], RATIOS[1]) };
        let mut mesh = self.second.take().map_or_else(|| self.mesh(ratio, monitor), Ok)?;
        if mesh.cell_count() > self.max_cells && ratio > RATIOS[0] {
            (mesh, ratio) = (self.mesh(RATIOS[0], monitor)?, RATIOS[0]);
        }
        while !is_finer(&mesh, coarse) && ratio < RATIOS[1] {
            ratio *= NUDGE;
            mesh = self.mesh(ratio, monitor)?;
        }
        if mesh.cell_count() > self.max_cells {
            Err(past_limit(self.max_cells))
        } else {
            Ok((mesh, ratio))
        }
    }
}

impl Ladder for Redrawing<'_> {
    /// Starts lower if `max_cells` would not allow one step.
    fn first(&mut self, setup: &Setup, monitor: &dyn Monitor) -> Result<Domain> {
        loop {
            let second = self.mesh(self.start.ratio, monitor)?;
            let cells = second.cell_count();
            if cells <= self.max_cells {
                self.check_memory(&second, setup, monitor)?;
                let first = self.before(&second, monitor);
                self.second = Some(second);
                return first;
            } else if self.sizing.fineness < self.start.coarsest {
                return Err(Error::TooLarge(format!(
                    "even a coarse mesh of this drawing has {cells} cells, and `max_cells` is {}; \
                     raise that, or solve a part between symmetry() or periodic(..) sides",
                    self.max_cells
                )));
            }
            self.sizing.fineness /= self.start.ratio;
            self.sizing.dodecagon /= self.start.ratio;
        }
    }

    fn step(
        &mut self,
        study: &ForceStudy,
        coarse: Trial,
        wanted: f64,
    ) -> Result<(Trial, Vec<Errors>)> {
        let (mesh, ratio) = self.finer(coarse.mesh(), wanted, study.monitor)?;
        let (cells, mut setup) = (coarse.mesh().cell_count(), coarse.setup());
        (self.sizing.fineness, self.owed) =
            (self.sizing.fineness * ratio, self.owed.saturating_sub(1));
        // Where an outline set the coarse cells, they may shrink by more than the fineness says.
        let by_count = (mesh.cell_count() as f64 / cells as f64).cbrt();
        let gain = |rate: f64| ratio.max(by_count).powf(self.pace * rate);
        let least = self.least_errors(study, &mesh, (&coarse, gain(JUMP_RATE)))?;
        if let Goal::Force(allowed) = &mut setup.control.goal {
            let lowest = least.iter().copied().fold(self.target, f64::min);
            let beside_mesh = if self.is_trusted() { ITERATION_SHARE * lowest } else { 0.0 };
            *allowed = beside_mesh.max(ITERATION_ERROR * self.target);
        }
        // The fine flow needs the room.
        let before = coarse.forces;
        drop(coarse.flows);
        let fine = study.solve(&mesh, &setup)?;
        let rate = self.start.rate;
        let assumed = Errors::between(&before, &fine.forces, (gain(rate) - 1.0).recip());
        let corrected = |now: f64, before: f64| {
            let seen = (before / now).max(gain(RATES[0])).min(gain(rate));
            (now * (gain(rate) - 1.0) / (seen - 1.0)).max(before / gain(RATES[1]))
        };
        let mut errors = assumed.clone();
        errors
            .iter_mut()
            .zip(&self.errors)
            .for_each(|(now, &before)| *now = now.zip(before, corrected));
        self.errors = assumed;
        for ((errors, forces), least) in errors.iter_mut().zip(&fine.forces).zip(least) {
            *errors = errors.zip(forces.share(least.min(1.0)), f64::max);
        }
        Ok((fine, errors))
    }

    fn is_trusted(&self) -> bool {
        self.owed == 0
    }
}
