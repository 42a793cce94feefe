//! One step of the conventional iteration: sweep all directions, then apply the boundary laws.

use rayon::prelude::*;

use super::presweeps::Presweeps;
use super::shares::{share_count, shares};
use super::source::{Mirrored, SweepSource};
use super::sweeper::Sweeper;
use crate::base::{Complex, Monitor, Result, ZERO, invalid};
use crate::kinetic::{Law, Velocity, dot, modes};
use crate::linalg::simd::{ComplexLanes, Kernel, Lanes, Precision, Summable};
use crate::linalg::vector;
use crate::solver::dg::element::{BASIS, TriangleModes};
use crate::solver::dg::layout::Layout;
use crate::solver::dg::transport::{FaceFlux, Rebound, Transport};

/// What leaves the gas through one mode of a boundary face.
#[derive(Clone, Copy, Default)]
pub struct Outflow {
    /// Σ w (c·N) h
    pub mass: Complex,
    /// Σ w (c·N) 2c h, in a driven sweep.
    pub momentum: Velocity,
}

pub struct Swept {
    /// The next iterate.
    pub x: Vec<Complex>,
    pub outflow: Vec<Outflow>,
    /// h − 2u·c leaving through each lagged face, laid out like the lagged inflow.
    pub arriving: Vec<Complex>,
    /// The lagged inflow of the sweep proper, if presweeps have changed it from the iterate's.
    pub entered: Option<Vec<Complex>>,
    pub mirrored: Mirrored,
    /// See [`SweepSource::emitted`].
    pub emitted: Option<Vec<TriangleModes>>,
    pub precision: Precision,
}

/// The sums over some of the directions.
struct Sums {
    moments: Vec<TriangleModes>,
    outflow: Vec<Outflow>,
}

impl Sums {
    /// The first has room for the rest of the iterate, which its moments become.
    fn new(layout: &Layout, is_first: bool) -> Self {
        let room = if is_first { layout.length().div_ceil(BASIS) } else { 0 };
        let mut moments = Vec::with_capacity(room);
        moments.resize(layout.all_rows(), TriangleModes::default());
        Self { moments, outflow: vec![Outflow::default(); layout.all_modes()] }
    }

    fn add(mut self, other: Self) -> Self {
        vector::add_scaled(
            self.moments.as_flattened_mut(),
            Complex::ONE,
            other.moments.as_flattened(),
        );
        for (sum, part) in self.outflow.iter_mut().zip(other.outflow) {
            (sum.mass, sum.momentum) = (sum.mass + part.mass, sum.momentum + part.momentum);
        }
        self
    }
}

/// The work of one stage on some of the pairs, with their stretch of [`Swept`]'s lagged values.
struct Share<'a> {
    transport: &'a Transport,
    presweeps: &'a Presweeps,
    source: SweepSource<'a>,
    directions: &'a [usize],
    first_pair: usize,
    sums: &'a mut Sums,
    arriving: &'a mut [Complex],
    entered: &'a mut [Complex],
    monitor: &'a dyn Monitor,
}

impl Kernel for Share<'_> {
    type Output = Result<()>;

    fn run<V: Lanes>(self, zero: V) -> Result<()> {
        match self.source.precision {
            Precision::Single => self.sweep(zero.rough_zero()),
            Precision::Double => self.sweep(zero),
        }
    }
}

impl Share<'_> {
    fn sweep<V: Summable>(mut self, zero: V) -> Result<()> {
        let Self { transport, presweeps, source, monitor, .. } = self;
        let mut sweeper = Sweeper::new(transport, zero);
        for &direction in self.directions {
            let (local, count) = (
                direction % transport.rule.pairs() - self.first_pair,
                presweeps.count(transport, direction),
            );
            monitor.check()?;
            sweeper.set_inflow(direction, source);
            for _ in 0..count {
                monitor.check()?;
                presweeps.run(&mut sweeper, direction, source);
            }
            if count > 0 {
                self.note_inflow(&sweeper, direction, local);
            }
            sweeper.accumulate(direction, source, &mut self.sums.moments);
            source.mirrored.inspect(|mirrored| mirrored.keep(&sweeper, direction));
            zero.accelerate(
                #[inline(always)]
                || self.collect_outflow(&sweeper, direction, local),
            );
        }
        Ok(())
    }

    fn note_inflow<V: Summable>(&mut self, sweeper: &Sweeper<V>, direction: usize, pair: usize) {
        let (transport, batches) = (self.transport, sweeper.batches());
        let parts = transport.model.parts;
        for face in self.presweeps.reentries(transport, direction) {
            let sign = sweeper.zero.splat(transport.outlets[face].law.specular());
            let entered = &mut self.entered[transport.layout.lagged(pair, face)];
            for (k, values) in sweeper.boundary(face).iter().enumerate() {
                let (mode, group, part) = (k / batches, k % batches / parts, k % parts);
                values
                    .scale(sign)
                    .store(&mut entered[transport.in_batch([mode, part, group], V::COUNT)]);
            }
        }
    }

    #[inline(always)]
    fn collect_outflow<V: Summable>(
        &mut self,
        sweeper: &Sweeper<V>,
        direction: usize,
        pair: usize,
    ) {
        let (transport, zero, batches) = (self.transport, sweeper.zero, sweeper.batches());
        let parts = transport.model.parts;
        let (n, share) = transport.rule.directions[direction];
        for (face, outlet) in transport.outlets.iter().enumerate() {
            let flux = share * outlet.normal.dot(&n);
            if flux <= 0.0 {
                continue;
            }
            let arriving = &mut self.arriving[transport.layout.lagged(pair, face)];
            let modes = sweeper
                .boundary(face)
                .chunks(batches)
                .zip(&mut self.sums.outflow[transport.layout.modes(face)]);
            for (mode, (batches, outflow)) in modes.enumerate() {
                let [mut mass, mut planar, mut axial] = [ComplexLanes::zero(zero); 3];
                for (group, (h, speeds)) in batches.chunks(parts).zip(&sweeper.speeds).enumerate() {
                    let (carried, mut relative) =
                        (speeds.weight * speeds.along(outlet.axis) * h[0], h[0]);
                    mass = mass + carried;
                    if let Some(drive) = self.source.drive {
                        planar = planar.plus_product(speeds.speed, carried);
                        axial = axial.plus_product(speeds.axial, carried);
                        relative =
                            relative - speeds.twice_dot(&drive.faces[face].velocity[mode], n);
                    }
                    for (part, &h) in
                        h.iter().enumerate().take(if arriving.is_empty() { 0 } else { parts })
                    {
                        let target =
                            &mut arriving[transport.in_batch([mode, part, group], V::COUNT)];
                        if part == 0 { relative.store(target) } else { h.store(target) }
                    }
                }
                let [mass, planar] = ComplexLanes::sums(mass, planar);
                outflow.mass += mass * flux;
                if self.source.drive.is_some() {
                    let axial = ComplexLanes::sums(axial, axial)[0];
                    outflow.momentum +=
                        Velocity::new(planar * n.x, planar * n.y, axial * n.z).scale(2.0 * flux);
                }
            }
        }
    }
}

pub fn step(
    transport: &Transport,
    presweeps: &Presweeps,
    source: SweepSource,
    monitor: &dyn Monitor,
) -> Result<Swept> {
    let layout = &transport.layout;
    let mut arriving = vec![ZERO; layout.all_lagged()];
    let mut entered = (!presweeps.is_empty()).then(|| source.x.lagged.to_vec());
    let (mirrored, emitted) = (Mirrored::new(transport), source.emission(transport));
    let source = SweepSource { mirrored: Some(&mirrored), emitted: emitted.as_deref(), ..source };
    let (rule, count) = (&transport.rule, share_count(layout.bytes()).min(transport.rule.pairs()));
    let mut sums: Vec<_> = (0..count).into_par_iter().map(|k| Sums::new(layout, k == 0)).collect();
    for stage in 0..1 << transport.lone_mirrors.len() {
        let of_pair = |pair: usize| {
            let both = [pair, rule.opposite(pair)].into_iter();
            both.filter(|&direction| Mirrored::stage(transport, direction) == stage).collect()
        };
        let mut by_pair: Vec<Vec<usize>> = (0..rule.pairs()).map(of_pair).collect();
        by_pair.retain(|directions| !directions.is_empty());
        let directions: Vec<_> =
            shares(by_pair.len(), count).map(|share| by_pair[share].concat()).collect();
        let (mut rest, mut first_pair) =
            ([&mut arriving[..], entered.as_deref_mut().unwrap_or_default()], 0);
        let mut jobs = vec![];
        for (directions, sums) in directions.iter().zip(&mut sums) {
            let end = directions[directions.len() - 1] % rule.pairs() + 1;
            let length = (end - first_pair) * layout.lagged_per_pair();
            let [arriving, entered] =
                rest.each_mut().map(|rest| rest.split_off_mut(..length).unwrap_or_default());
            jobs.push(Share {
                transport,
                presweeps,
                source,
                directions,
                first_pair,
                sums,
                arriving,
                entered,
                monitor,
            });
            first_pair = end;
        }
        jobs.into_par_iter().with_max_len(1).try_for_each(|share| transport.simd.run(share))?;
    }
    let Sums { moments, outflow } = sums
        .into_iter()
        .reduce(Sums::add)
        .ok_or_else(|| invalid!("the velocity rule has no directions"))?;
    let mut x = moments.into_flattened();
    x.resize(x.len() + layout.all_modes() + layout.all_lagged(), ZERO);
    let next = layout.parts_mut(&mut x);
    for (face, outlet) in
        transport.outlets.iter().enumerate().filter(|(_, outlet)| outlet.law.diffuse() > 0.0)
    {
        for (mode, index) in transport.resolved_modes(face) {
            // ρᵣ makes the discrete net flux of h − 2u·c vanish.
            let pushed = source
                .drive
                .map_or(ZERO, |drive| dot(&drive.faces[face].velocity[mode], outlet.normal));
            next.densities[index] = (outflow[index].mass - pushed / 2.0) / outlet.flux;
        }
    }
    add_lagged(transport, &arriving, next.lagged);
    let precision = source.precision;
    Ok(Swept { x, outflow, arriving, entered, mirrored, emitted, precision })
}

/// Sends back what arrives at each lagged face, or hands it to the periodic twin.
pub fn add_lagged(transport: &Transport, arriving: &[Complex], lagged: &mut [Complex]) {
    let layout = &transport.layout;
    let add = |target: &mut [Complex], source: &[Complex], factor: f64| {
        target.iter_mut().zip(source).for_each(|(sum, value)| *sum += value * factor);
    };
    let scattered = |(face, outlet): (usize, &FaceFlux)| {
        let Some(Rebound::Scattered(wall)) = outlet.rebound.as_deref() else { return vec![] };
        let of_mode = |mode: usize| {
            wall.amplitudes(|pair| &arriving[layout.lagged(pair, face)][mode * layout.per_mode..])
        };
        (0..layout.modes(face).len()).map(of_mode).collect()
    };
    let scatters = transport.outlets.iter().any(|outlet| outlet.law.scattering().is_some());
    let outlets = if scatters { &transport.outlets[..] } else { &[] };
    let amplitudes: Vec<Vec<_>> = outlets.par_iter().enumerate().map(scattered).collect();
    lagged.par_chunks_mut(layout.lagged_per_pair().max(1)).enumerate().for_each(
        |(pair, target)| {
            for face in transport.lags() {
                let (outlet, target) =
                    (&transport.outlets[face], &mut target[layout.lagged(0, face)]);
                if let Some(Rebound::Mirrored(reflection)) = outlet.rebound.as_deref() {
                    for &(other, factor) in &reflection[pair] {
                        add(target, &arriving[layout.lagged(other, face)], factor);
                    }
                } else if let Some(Rebound::Scattered(wall)) = outlet.rebound.as_deref() {
                    for (target, own) in target.chunks_mut(layout.per_mode).zip(&amplitudes[face]) {
                        wall.emit(own, pair, target);
                    }
                } else if let Law::Periodic { twin } = outlet.law {
                    let source = arriving[layout.lagged(pair, twin)].chunks(layout.per_mode);
                    for (mode, (target, source)) in
                        target.chunks_mut(layout.per_mode).zip(source).enumerate()
                    {
                        add(target, source, modes::reversal(outlet.side, mode));
                    }
                }
            }
        },
    );
}
