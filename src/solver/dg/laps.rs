//! Directions that cross a narrow domain many times before they meet a wall or a molecule: round
//! periodic sides, or to and fro between facing symmetry planes.
//!
//! Each iteration would carry them only once across. So a sweep first repeats such a direction a
//! fixed number of times, handing its outflow back in. The iteration stays linear, and its fixed
//! point is the same.

use super::element::REVERSAL;
use super::sweep::{Source, Sweeper};
use super::transport::{Edge, Transport};
use crate::base::{Complex, Monitor, Result};
use crate::kinetic::Law;
use crate::linalg::simd::{ComplexLanes, Kernel, Lanes};
use crate::mesh::Point;

/// Laps go on until the inflow has decayed to this fraction.
const DECAY: f64 = 0.3;
const MAX_LAPS: usize = 64;

/// How what leaves the gas comes back in.
pub enum Circuit {
    /// Edges that are joined.
    Periodic(Vec<[usize; 2]>),
    /// The edges of parallel planes that face each other, and their unit normal.
    Mirrors { edges: Vec<usize>, normal: Point },
}

impl Circuit {
    pub fn find(edges: &[Edge], twins: Vec<[usize; 2]>) -> Self {
        let mirrors = || (0..edges.len()).filter(|&k| matches!(edges[k].law, Law::Mirror { .. }));
        let unit = |edge: usize| edges[edge].normal.normalize();
        let along = |normal: Point| mirrors().filter(move |&k| unit(k).dot(&normal) > 1.0 - 1e-9);
        let mut normals: Vec<Point> = vec![];
        for normal in mirrors().map(unit) {
            if normals.iter().all(|known| known.dot(&normal) < 1.0 - 1e-9) {
                normals.push(normal);
            }
        }
        let facing = normals.into_iter().filter(|&normal| along(-normal).next().is_some());
        // Of two such pairs, the longer planes are the closer.
        let length = |normal: &Point| along(*normal).map(|k| edges[k].normal.norm()).sum::<f64>();
        match facing.max_by(|a, b| length(a).total_cmp(&length(b))) {
            Some(normal) if twins.is_empty() => {
                Self::Mirrors { edges: along(normal).chain(along(-normal)).collect(), normal }
            }
            _ => Self::Periodic(twins),
        }
    }

    fn edges(&self) -> &[usize] {
        match self {
            Self::Periodic(twins) => twins.as_flattened(),
            Self::Mirrors { edges, .. } => edges,
        }
    }
}

impl Transport {
    /// The edges of the circuit through which a direction enters.
    pub fn reentries(&self, direction: usize) -> impl Iterator<Item = usize> {
        let n = self.rule.directions[direction].0;
        self.circuit.edges().iter().copied().filter(move |&k| self.edges[k].normal.dot(&n) < 0.0)
    }

    fn mirror_image(&self, direction: usize, normal: Point) -> usize {
        let n = self.rule.directions[direction].0;
        let image = n - normal * (2.0 * n.dot(&normal));
        let distance = |k: &usize| (self.rule.directions[*k].0 - image).norm();
        let all = 0..self.rule.directions.len();
        all.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(direction)
    }
}

impl<V: Lanes> Sweeper<'_, V> {
    /// Sweeps from the inflow that has been set, and makes what comes back the new inflow.
    pub fn lap(&mut self, direction: usize, source: Source) {
        let transport = self.transport;
        self.find_outflow(direction, source.x.moments);
        match &transport.circuit {
            Circuit::Periodic(twins) => {
                let n = transport.rule.directions[direction].0;
                for &[a, b] in twins {
                    let [from, to] =
                        if transport.edges[a].normal.dot(&n) > 0.0 { [a, b] } else { [b, a] };
                    let outflow = self.boundary(from).to_vec();
                    self.boundary_mut(to).copy_from_slice(&outflow);
                }
            }
            Circuit::Mirrors { normal, .. } => {
                let image = transport.mirror_image(direction, *normal);
                self.reflect_into(image, source);
                self.find_outflow(image, source.x.moments);
                self.reflect_into(direction, source);
            }
        }
    }

    /// Sets a direction's inflow, which on the mirrors is what the last sweep left there.
    fn reflect_into(&mut self, direction: usize, source: Source) {
        let (transport, zero) = (self.transport, self.zero);
        let outflow: Vec<_> =
            transport.reentries(direction).map(|edge| self.boundary(edge).to_vec()).collect();
        self.set_inflow(direction, source);
        for (edge, outflow) in transport.reentries(direction).zip(outflow) {
            let factors =
                REVERSAL.map(|sign| zero.splat(sign * transport.edges[edge].law.relayed()));
            for (target, trace) in self.boundary_mut(edge).iter_mut().zip(outflow) {
                *target = std::array::from_fn(|mode| trace[mode].map(|h| h.scale(factors[mode])));
            }
        }
    }

    /// The size of what enters through the circuit, weighed by its flux.
    fn returning(&self, direction: usize) -> f64 {
        let size = |z: ComplexLanes<V>| {
            z.re.lanes().iter().zip(z.im.lanes()).map(|(re, im)| re.hypot(*im)).sum::<f64>()
        };
        let entering = |edge: usize| {
            let groups = self.boundary(edge).iter().zip(&self.speeds);
            self.transport.edges[edge].normal.norm()
                * groups.map(|(trace, s)| size(trace[0][0] * s.weight * s.speed)).sum::<f64>()
        };
        self.transport.reentries(direction).map(entering).sum()
    }
}

struct Count<'a>(&'a Transport, &'a dyn Monitor);

impl Kernel for Count<'_> {
    type Output = Result<Vec<usize>>;

    fn run<V: Lanes>(self, zero: V) -> Self::Output {
        let Self(transport, monitor) = self;
        let (mut sweeper, mut x) = (Sweeper::new(transport, zero), transport.zeros());
        let relayed = transport.parts_mut(&mut x).relayed;
        for relay in transport.circuit.edges().iter().filter_map(|&k| transport.edges[k].relay) {
            transport.for_each_relayed(relay, 0, |_, _, _, [a, _]| relayed[a] = Complex::ONE);
        }
        let source = Source { x: transport.parts(&x), drive: None };
        let count = |direction: usize| {
            monitor.check()?;
            sweeper.set_inflow(direction, source);
            let initial = sweeper.returning(direction);
            let decayed = |_: &usize| {
                sweeper.lap(direction, source);
                sweeper.returning(direction) <= DECAY * initial
            };
            Ok((0..MAX_LAPS).find(decayed).unwrap_or(MAX_LAPS))
        };
        (0..transport.rule.pairs()).map(count).collect()
    }
}

/// The laps before the sweep proper, for each pair of directions.
pub fn count(transport: &Transport, monitor: &dyn Monitor) -> Result<Vec<usize>> {
    match transport.circuit.edges().is_empty() {
        true => Ok(vec![0; transport.rule.pairs()]),
        false => transport.simd.run(Count(transport, monitor)),
    }
}
