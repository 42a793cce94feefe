//! The fixed point in the plane: a sweep, and the synthetic correction after it.

use super::SyntheticCorrector;
use crate::base::{Complex, Monitor, Result};
use crate::kinetic::Drive;
use crate::linalg::vector;
use crate::solver::dg::results::{State, is_stationary, traction};
use crate::solver::dg::sweep::{Presweeps, SweepSource, Swept, step};
use crate::solver::dg::transport::Transport;
use crate::solver::iteration::FixedPoint;
use crate::solver::timings::{Phase, Timings};

pub struct SyntheticIteration<'a> {
    pub transport: &'a Transport,
    pub presweeps: &'a Presweeps,
    pub timings: &'a Timings,
    /// None for the conventional iteration.
    pub corrector: Option<SyntheticCorrector<'a>>,
    pub drive: &'a Drive,
    pub scale: Vec<f64>,
    pub monitor: &'a dyn Monitor,
}

impl SyntheticIteration<'_> {
    fn advance(&self, x: &[Complex], drive: Option<&Drive>) -> Result<(Vec<Complex>, Swept)> {
        let Self { transport, presweeps, timings, .. } = self;
        let layout = &transport.layout;
        let source = SweepSource::new(layout.parts(x), drive);
        let swept =
            timings.time(Phase::Sweeps, || step(transport, presweeps, source, self.monitor))?;
        let mut change = vector::difference(&swept.x, x);
        if let Some(corrector) = &self.corrector {
            // What the presweeps have already changed is no residual.
            let lapped = swept
                .entered
                .as_ref()
                .map_or(vec![], |entered| vector::difference(entered, source.x.lagged));
            vector::add_scaled(layout.parts_mut(&mut change).lagged, -Complex::ONE, &lapped);
            timings.time(Phase::Synthetic, || corrector.correct(&mut change));
            vector::add_scaled(layout.parts_mut(&mut change).lagged, Complex::ONE, &lapped);
            // Only the moments have the correction so far, and so its rounding.
            let densities = layout.parts(&change).densities.to_vec();
            self.transport.fix_mass(&mut change, None);
            layout.parts_mut(&mut change).densities.copy_from_slice(&densities);
            let [new, old] = [&swept.x[..], x].map(|x| layout.parts(x).moments);
            corrector.correct_walls(|row, place| new[row][place] - old[row][place], &mut change);
        }
        Ok((change, swept))
    }
}

impl FixedPoint for SyntheticIteration<'_> {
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
        self.transport.fix_mass(x, Some(self.drive));
    }

    /// The force falls with the collisions, and the error's energy does not.
    fn force_sensitivity(&self) -> Option<f64> {
        let transport = self.transport;
        is_stationary(transport, self.drive)
            .then(|| 1.0 + transport.conditions.delta * transport.medium.chord)
    }

    /// What the stationary correction leaves is the residual times the error after the sweep. Its
    /// terms are summed without their signs. On rings and gaps that mostly overstates it.
    fn force_error(&self, x: &[Complex], update: &[Complex], swept: &Swept) -> f64 {
        let (transport, drive) = (self.transport, self.drive);
        let moments = transport.layout.parts(x).moments.as_flattened().len();
        let rates = [transport.conditions.delta, transport.grid().chord().recip()];
        let mut sum = 0.0;
        for (k, ((new, old), (update, scale))) in
            swept.x.iter().zip(x).zip(update.iter().zip(&self.scale)).enumerate()
        {
            let weight = scale * scale * rates[usize::from(k >= moments)];
            sum += weight * ((new - old).norm_sqr() * update.norm_sqr()).sqrt();
        }
        let damping =
            drive.power(&traction(State { transport, continuous: None, drive, x, swept })).re.abs();
        sum / damping
    }

    fn likely_obstacle(&self) -> &'static str {
        self.transport.likely_obstacle()
    }
}
