//! Directions that cross a narrow domain many times before they meet a wall or a molecule: round
//! periodic sides, or to and fro between facing symmetry planes.
//!
//! Each iteration would carry them only once across. So a sweep first repeats such a direction a
//! fixed number of times, handing its outflow back in. The iteration stays linear, and its fixed
//! point is the same.

use super::shares::sum_over_pairs;
use super::source::SweepSource;
use super::sweeper::Sweeper;
use crate::base::{Complex, Monitor, Result};
use crate::kinetic::{Law, modes};
use crate::linalg::simd::{ComplexLanes, Kernel, Lanes, Summable};
use crate::mesh::Vector;
use crate::solver::dg::transport::Transport;

/// Presweeps go on until the inflow has decayed to this fraction, which GMRES then removes quickly.
const DECAY: f64 = 0.3;
const MAX_PRESWEEPS: usize = 64;

/// Normals whose cosine exceeds this belong to parallel planes, up to a file's rounding.
const PARALLEL: f64 = 1.0 - 1e-7;

/// How what leaves the gas comes back in.
enum Circuit {
    /// Faces that are joined.
    Periodic(Vec<[usize; 2]>),
    /// The faces of parallel planes that face each other, and their unit normal.
    Mirrors { faces: Vec<usize>, normal: Vector },
}

impl Circuit {
    fn find(Transport { outlets, lone_mirrors, medium, .. }: &Transport) -> Self {
        let mirrors =
            || (0..outlets.len()).filter(|&k| matches!(outlets[k].law, Law::Mirror { .. }));
        let unit = |face: usize| outlets[face].normal.normalize();
        let along = |normal: Vector| mirrors().filter(move |&k| unit(k).dot(&normal) > PARALLEL);
        let mut normals: Vec<Vector> = vec![];
        for normal in mirrors().map(unit) {
            if normals.iter().all(|known| known.dot(&normal) <= PARALLEL) {
                normals.push(normal);
            }
        }
        // Presweeps can pass only the first of the lone planes; see `Mirrored::stage`.
        let is_faced = |normal: &Vector| along(-normal).next().is_some();
        let lone = lone_mirrors.first().map(|plane| plane.normal).filter(is_faced);
        // Of two such pairs, the larger planes are the closer.
        let area = |normal: &Vector| along(*normal).map(|k| outlets[k].normal.norm()).sum::<f64>();
        let largest =
            normals.into_iter().filter(is_faced).max_by(|a, b| area(a).total_cmp(&area(b)));
        match (lone.or(largest), medium.laws.twins()) {
            (Some(normal), twins) if twins.is_empty() => {
                Self::Mirrors { faces: along(normal).chain(along(-normal)).collect(), normal }
            }
            (_, twins) => Self::Periodic(twins),
        }
    }

    fn faces(&self) -> &[usize] {
        match self {
            Self::Periodic(twins) => twins.as_flattened(),
            Self::Mirrors { faces, .. } => faces,
        }
    }
}

pub struct Presweeps {
    circuit: Circuit,
    /// The presweeps before the sweep proper, for each pair of directions.
    counts: Vec<usize>,
}

impl Presweeps {
    pub fn new(transport: &Transport, monitor: &dyn Monitor) -> Result<Self> {
        let (circuit, pairs) = (Circuit::find(transport), transport.rule.pairs());
        let mut presweeps = Self { circuit, counts: vec![0; pairs] };
        if !presweeps.circuit.faces().is_empty() {
            let mut x = transport.layout.zeros();
            let lagged = transport.layout.parts_mut(&mut x).lagged;
            for &face in
                presweeps.circuit.faces().iter().filter(|&&face| transport.layout.lags(face))
            {
                transport.for_each_lagged(face, 0, |_, _, _, index| lagged[index] = Complex::ONE);
            }
            let source = SweepSource::new(transport.layout.parts(&x), None);
            let count = |pairs| {
                transport.simd.run(Counting {
                    transport,
                    presweeps: &presweeps,
                    source,
                    pairs,
                    monitor,
                })
            };
            presweeps.counts = sum_over_pairs(transport, count, |sum, count| *sum += count)?;
        }
        Ok(presweeps)
    }

    /// None for a direction that comes from a lone mirror, since its image has made them.
    pub fn count(&self, transport: &Transport, direction: usize) -> usize {
        let is_handed_on =
            self.reentries(transport, direction).any(|face| !transport.layout.lags(face));
        if is_handed_on { 0 } else { self.counts[direction % transport.rule.pairs()] }
    }

    pub fn is_empty(&self) -> bool {
        self.counts.iter().all(|&count| count == 0)
    }

    /// The faces of the circuit through which a direction enters.
    pub fn reentries(
        &self,
        transport: &Transport,
        direction: usize,
    ) -> impl Iterator<Item = usize> {
        let n = transport.rule.directions[direction].0;
        self.circuit
            .faces()
            .iter()
            .copied()
            .filter(move |&k| transport.outlets[k].normal.dot(&n) < 0.0)
    }

    /// Sweeps from the inflow that has been set, and makes what comes back the new inflow.
    pub fn run<V: Summable>(
        &self,
        sweeper: &mut Sweeper<V>,
        direction: usize,
        source: SweepSource,
    ) {
        let (transport, zero, batches) = (sweeper.transport, sweeper.zero, sweeper.batches());
        let (directions, n) = (&transport.rule.directions, transport.rule.directions[direction].0);
        sweeper.find_outflow(direction, source);
        match &self.circuit {
            Circuit::Periodic(twins) => {
                for &[a, b] in twins {
                    let [from, to] =
                        if transport.outlets[a].normal.dot(&n) > 0.0 { [a, b] } else { [b, a] };
                    for k in 0..sweeper.boundary(to).len() {
                        let sign =
                            zero.splat(modes::reversal(transport.outlets[to].side, k / batches));
                        sweeper.boundary_mut(to)[k] = sweeper.boundary(from)[k].scale(sign);
                    }
                }
            }
            Circuit::Mirrors { normal, .. } => {
                let distance =
                    |k: &usize| (directions[*k].0 - n + normal * (2.0 * n.dot(normal))).norm();
                let image =
                    (0..directions.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
                let image = image.unwrap_or(direction);
                self.reflect_into(sweeper, image, source);
                sweeper.find_outflow(image, source);
                self.reflect_into(sweeper, direction, source);
            }
        }
    }

    /// Sets a direction's inflow, which on the mirrors is what the last sweep left there.
    fn reflect_into<V: Summable>(
        &self,
        sweeper: &mut Sweeper<V>,
        direction: usize,
        source: SweepSource,
    ) {
        let faces = || self.reentries(sweeper.transport, direction);
        let outflow: Vec<_> = faces().map(|face| (face, sweeper.boundary(face).to_vec())).collect();
        sweeper.set_inflow(direction, source);
        for (face, outflow) in outflow {
            let sign = sweeper.zero.splat(sweeper.transport.outlets[face].law.specular());
            sweeper
                .boundary_mut(face)
                .iter_mut()
                .zip(outflow)
                .for_each(|(h, out)| *h = out.scale(sign));
        }
    }

    /// The size of what enters through the circuit, weighed by its flux.
    fn returning<V: Summable>(&self, sweeper: &Sweeper<V>, direction: usize) -> f64 {
        let size = |z: ComplexLanes<V>| {
            z.re.lanes()
                .iter()
                .zip(z.im.lanes())
                .map(|(&re, &im)| f64::hypot(re.into(), im.into()))
                .sum::<f64>()
        };
        let entering = |face: usize| {
            let outlet = &sweeper.transport.outlets[face];
            let groups = sweeper
                .boundary(face)
                .iter()
                .step_by(sweeper.transport.model.parts)
                .zip(&sweeper.speeds);
            outlet.normal.norm()
                * groups.map(|(&h, s)| size(h * s.weight * s.along(outlet.axis))).sum::<f64>()
        };
        self.reentries(sweeper.transport, direction).map(entering).sum()
    }
}

/// The presweeps that some of the pairs need, and zero for the others.
struct Counting<'a> {
    transport: &'a Transport,
    presweeps: &'a Presweeps,
    source: SweepSource<'a>,
    pairs: std::ops::Range<usize>,
    monitor: &'a dyn Monitor,
}

impl Kernel for Counting<'_> {
    type Output = Result<Vec<usize>>;

    fn run<V: Lanes>(self, zero: V) -> Self::Output {
        let Self { transport, presweeps, source, pairs, monitor } = self;
        let (mut sweeper, mut counts) =
            (Sweeper::new(transport, zero), vec![0; transport.rule.pairs()]);
        for pair in pairs {
            let is_stored =
                presweeps.reentries(transport, pair).all(|face| transport.layout.lags(face));
            let direction = if is_stored { pair } else { transport.rule.opposite(pair) };
            sweeper.set_inflow(direction, source);
            let initial = presweeps.returning(&sweeper, direction);
            while counts[pair] < MAX_PRESWEEPS {
                monitor.check()?;
                presweeps.run(&mut sweeper, direction, source);
                if presweeps.returning(&sweeper, direction) <= DECAY * initial {
                    break;
                }
                counts[pair] += 1;
            }
        }
        Ok(counts)
    }
}
