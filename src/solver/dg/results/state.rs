use crate::base::Complex;
use crate::kinetic::Drive;
use crate::linalg::simd::Summable;
use crate::solver::dg::layout::Iterate;
use crate::solver::dg::source::ContinuousSource;
use crate::solver::dg::sweep::{SweepSource, Sweeper, Swept};
use crate::solver::dg::transport::Transport;

/// An iterate, and the sweep from it.
#[derive(Clone, Copy)]
pub struct State<'a> {
    pub transport: &'a Transport,
    /// In space.
    pub continuous: Option<&'a ContinuousSource>,
    pub drive: &'a Drive,
    pub x: &'a [Complex],
    pub swept: &'a Swept,
}

impl<'a> State<'a> {
    /// What the sweep proper started from, after any presweeps.
    pub fn source(self) -> SweepSource<'a> {
        let x = self.transport.layout.parts(self.x);
        let lagged = self.swept.entered.as_deref().unwrap_or(x.lagged);
        let (mirrored, emitted) = (Some(&self.swept.mirrored), self.swept.emitted.as_deref());
        SweepSource {
            mirrored,
            emitted,
            ..SweepSource::new(Iterate { lagged, ..x }, Some(self.drive))
        }
    }

    /// The moments and wall densities of the distribution that [`Self::source`] gives.
    pub fn next(self) -> Iterate<'a> {
        self.transport.layout.parts(&self.swept.x)
    }

    /// Makes `sweeper` hold the distribution along one direction.
    pub fn recover<V: Summable>(self, sweeper: &mut Sweeper<V>, direction: usize) {
        sweeper.set_inflow(direction, self.source());
        sweeper.keep(direction, self.source());
    }
}
