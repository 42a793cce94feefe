//! Finer meshes of a drawing: each step meshes it anew, at a higher fineness.

use super::drawing::Drawing;
use super::estimate::Errors;
use super::ladder::{Ladder, MARGIN, past_limit};
use super::trial::{Study, Trial};
use crate::base::{Error, Monitor, Result};
use crate::mesh::Domain;
use crate::mesh::grid::Dimension;
use crate::mesh::mesher::graded::FlowSizing;
use crate::solver::setup::Order;

/// Below this fineness, sizes are set by the outline alone.
const COARSEST: f64 = 0.5;

/// The ratio of one fineness to the last. A smaller step drowns in the chance differences of two
/// meshes, and a larger one trusts the rate too far.
const RATIOS: [f64; 2] = [1.3, 2.0];

/// Quadratic cells tend to an error that falls as the fourth power of the fineness, but coarse
/// meshes fall short of that. This power is assumed.
const RATE: f64 = 3.0;

/// Once three meshes show another power, it is believed within this range. Meshes that are not
/// nested can agree by chance, so a high one lowers no estimate.
const RATES: [f64; 2] = [2.3, 5.0];

/// No first mesh aims below this error: those on the way there cost little, and show the rate.
const FIRST_AIM: f64 = 1e-4;

/// Two meshes alone cannot rule out a chance agreement. So their estimate is at least the error
/// that the fineness leads one to expect, or, where two must do, this share of it.
const LUCKIEST: f64 = 0.2;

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
    max_cells: usize,
    /// Linear cells converge at half the rate.
    pace: f64,
    /// The steps that must still be taken before an estimate counts, and their ratio.
    owed: usize,
    first_ratio: f64,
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
        // In the plane a third mesh costs little. In space the least step doubles the cells, and
        // the reference solids reach a given error at three quarters of the plane's fineness.
        let (owed, first_ratio, share) = match drawing.dimension() {
            Dimension::Plane => (2, 1.5, 1.0),
            Dimension::Space => (1, RATIOS[0], 0.75),
        };
        let aim = share * FlowSizing::fineness_for(target.max(FIRST_AIM));
        sizing.fineness = (aim / f64::powi(first_ratio, owed as i32)).max(COARSEST);
        let pace = if order == Order::Quadratic { 1.0 } else { 0.5 };
        Self { drawing, sizing, max_cells, pace, owed, first_ratio, errors: vec![] }
    }

    /// At `ratio` times the present fineness.
    fn mesh(&self, ratio: f64, monitor: &dyn Monitor) -> Result<Domain> {
        let fineness = ratio * self.sizing.fineness;
        self.drawing.mesh(&FlowSizing { fineness, ..self.sizing.clone() }, monitor)
    }

    /// The next mesh, and the ratio of its fineness to the present one.
    fn finer(&self, coarse: &Domain, wanted: f64, monitor: &dyn Monitor) -> Result<(Domain, f64)> {
        // The change will be most of the present error, and the estimate that over ratio^rate − 1.
        let enough = (1.0 + 0.7 / (MARGIN * wanted)).powf((self.pace * RATE).recip());
        let mut ratio =
            if self.owed > 0 { self.first_ratio } else { enough.clamp(RATIOS[0], RATIOS[1]) };
        let mut mesh = self.mesh(ratio, monitor)?;
        if mesh.cell_count() > self.max_cells && ratio > RATIOS[0] {
            (mesh, ratio) = (self.mesh(RATIOS[0], monitor)?, RATIOS[0]);
        }
        while !is_finer(&mesh, coarse) && ratio < RATIOS[1] {
            ratio *= 1.1;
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
    fn first(&mut self, monitor: &dyn Monitor) -> Result<Domain> {
        loop {
            let cells = self.mesh(self.first_ratio, monitor)?.cell_count();
            if cells <= self.max_cells {
                return self.mesh(1.0, monitor);
            } else if self.sizing.fineness < COARSEST {
                return Err(Error::TooLarge(format!(
                    "even a coarse mesh of this drawing has {cells} cells, and `max_cells` is {}; \
                     raise that, or solve a part between symmetry() or periodic(..) sides",
                    self.max_cells
                )));
            }
            self.sizing.fineness /= self.first_ratio;
        }
    }

    fn step(&mut self, study: &Study, coarse: &Trial, wanted: f64) -> Result<(Trial, Vec<Errors>)> {
        let (mesh, ratio) = self.finer(coarse.mesh(), wanted, study.monitor)?;
        let fine = study.solve(&mesh, &coarse.setup())?;
        let gain = |rate: f64| ratio.powf(self.pace * rate);
        let assumed = Errors::between(&coarse.forces, &fine.forces, (gain(RATE) - 1.0).recip());
        let corrected = |now: f64, before: f64| {
            let seen = (before / now).max(gain(RATES[0])).min(gain(RATE));
            (now * (gain(RATE) - 1.0) / (seen - 1.0)).max(before / gain(RATES[1]))
        };
        let mut errors = assumed.clone();
        errors
            .iter_mut()
            .zip(&self.errors)
            .for_each(|(now, &before)| *now = now.zip(before, corrected));
        self.sizing.fineness *= ratio;
        if self.errors.is_empty() {
            let least = self.sizing.expected_error() * if self.owed > 1 { 1.0 } else { LUCKIEST };
            for (errors, forces) in errors.iter_mut().zip(&fine.forces) {
                *errors = errors.zip(forces.share(least.min(1.0)), f64::max);
            }
        }
        (self.owed, self.errors) = (self.owed.saturating_sub(1), assumed);
        Ok((fine, errors))
    }

    fn next(&mut self, _: &Study, _: Trial, fine: Trial, _: f64) -> Result<Trial> {
        Ok(fine)
    }

    fn is_trusted(&self) -> bool {
        self.owed == 0
    }
}
