//! Directions that run round a periodic domain many times before they meet a wall or a molecule.
//!
//! Each iteration would carry them only once round. So a sweep first repeats such a direction a
//! fixed number of times, handing its periodic outflow back in. The iteration stays linear, and
//! its fixed point is the same.

use super::sweep::{Source, Sweeper};
use super::transport::Transport;
use crate::base::{Complex, Monitor, Result};
use crate::linalg::simd::{Kernel, Lanes};

/// Laps go on until the inflow has decayed to this fraction.
const DECAY: f64 = 0.3;
const MAX_LAPS: usize = 64;

struct Count<'a>(&'a Transport, &'a dyn Monitor);

impl Kernel for Count<'_> {
    type Output = Result<Vec<usize>>;

    fn run<V: Lanes>(self, zero: V) -> Self::Output {
        let Self(transport, monitor) = self;
        let (mut sweeper, mut x) = (Sweeper::new(transport, zero), transport.zeros());
        let relayed = transport.parts_mut(&mut x).relayed;
        for relay in (0..transport.relays.len())
            .filter(|&relay| transport.relays[relay].reflection.is_none())
        {
            transport.for_each_relayed(relay, 0, |_, _, _, [a, _]| relayed[a] = Complex::ONE);
        }
        let count = |direction: usize| {
            monitor.check()?;
            sweeper.set_inflow(direction, Source { x: transport.parts(&x), drive: None });
            let initial = sweeper.periodic_inflow(direction);
            let decayed = |_: &usize| {
                sweeper.lap(direction, transport.parts(&x).moments);
                sweeper.periodic_inflow(direction) <= DECAY * initial
            };
            Ok((0..MAX_LAPS).find(decayed).unwrap_or(MAX_LAPS))
        };
        (0..transport.rule.pairs()).map(count).collect()
    }
}

/// The laps before the sweep proper, for each pair of directions.
pub fn count(transport: &Transport, monitor: &dyn Monitor) -> Result<Vec<usize>> {
    match transport.twins.is_empty() {
        true => Ok(vec![0; transport.rule.pairs()]),
        false => transport.simd.run(Count(transport, monitor)),
    }
}
