//! The gas round a device: the room that is drawn for it, and the least part of that to solve.

use std::collections::BTreeMap;

use crate::base::text::significant;
use crate::base::{Complex, Error, Monitor, Result, bail, ensure, invalid};
use crate::elastic::Parity;
use crate::kinetic::{Boundary, Motion};
use crate::mesh::geometry::{FUSED, Operation};
use crate::mesh::grid::Dimension;
use crate::mesh::solid::{MirrorPlane, Solid};
use crate::mesh::{Point, Vector};

pub const MOVING: &str = "moving";
const STILL: &str = "still";
const OPEN: &str = "open";
const ENDS: [&str; 2] = ["substrate", "cap"];
const MIRRORS: [&str; 3] = ["mirror_x", "mirror_y", "mirror_z"];
const PARITIES: [Parity; 2] = [Parity::Even, Parity::Odd];

/// In diagonals of the moving solid: still solids count as they are drawn within the first distance.
/// Whole layers go straight on from there. Otherwise the room reaches the second beyond them all.
const REACH: f64 = 0.25;
const MARGIN: f64 = 0.06;

/// A motion is compared with its image at so many points.
const SAMPLES: usize = 2000;

/// What stands still round a moving solid.
pub struct Surroundings {
    pub solids: Vec<Solid>,
    /// The heights of the endless walls below and above.
    pub ends: [Option<f64>; 2],
}

#[derive(Clone)]
pub struct Room {
    gas: Solid,
    mirrors: Vec<(MirrorPlane, Parity)>,
    /// Of the moving solid.
    bounds: [Vector; 2],
}

impl Surroundings {
    /// All of them as one solid, as far as they can touch the moving one. They must not overlap it.
    pub fn round(&self, moving: &Solid, monitor: &dyn Monitor) -> Result<Option<Solid>> {
        let ([low, high], size) = (moving.bounds(), moving.extent());
        let mut solids: Vec<Solid> =
            self.solids.iter().map(|solid| solid.renamed(|_| STILL.into())).collect();
        let still = Solid::union(&solids, monitor)?;
        if let Some(still) = &still
            && let Some(common) =
                moving.combine_or_vanish(Operation::Intersection, still, monitor)?
        {
            let [from, to] = common.pieces()[0].bounds();
            bail!(
                "the moving solid overlaps a still one, from {} to {}; they may only touch, so subtract one from the other",
                Dimension::Space.place(from),
                Dimension::Space.place(to)
            );
        }
        solids = Vec::from_iter(still);
        for (end, height) in
            self.ends.into_iter().enumerate().filter_map(|(end, height)| Some((end, height?)))
        {
            let (name, own, way) = (ENDS[end], [low.z, high.z][end], [-1.0, 1.0][end]);
            let gap = way * (height - own);
            ensure!(
                gap >= -FUSED * (high.z - low.z),
                "the moving solid reaches to z = {}, past the `{name}` at {height}",
                significant(own, 6)
            );
            ensure!(
                gap <= 1e3 * size,
                "the `{name}` is over a thousand times the device's size away; leave it out"
            );
            if gap <= FUSED * (high.z - low.z) {
                let [from, to] = [own, own + way * (high.z - low.z)];
                let corners = [
                    low.xy().add_scalar(-size).push(from.min(to)),
                    high.xy().add_scalar(size).push(from.max(to)),
                ];
                solids.push(Solid::block(corners, name)?);
            }
        }
        Solid::union(&solids, monitor)
    }
}

fn no_gas() -> Error {
    invalid!("no gas touches the moving solid")
}

/// What the solids leave of a block, as far as it touches the moving one.
fn gas_between(
    corners: [Vector; 2],
    ends: [Option<f64>; 2],
    solids: &[Solid],
    monitor: &dyn Monitor,
) -> Result<Solid> {
    let mut gas = Solid::block(corners, OPEN)?;
    let name = |middle: Vector| {
        (0..2).find(|&end| ends[end] == Some(middle.z)).map_or(OPEN, |end| ENDS[end])
    };
    gas = gas.with_names(&gas.faces().iter().map(|face| name(face.middle)).collect::<Vec<_>>());
    for solid in solids {
        gas = gas.combine_or_vanish(Operation::Difference, solid, monitor)?.ok_or_else(no_gas)?;
    }
    let pieces = gas.pieces();
    let is_touched = |piece: &&Solid| piece.names().iter().any(|name| name == MOVING);
    let touched: Vec<Solid> = pieces.iter().filter(is_touched).cloned().collect();
    if touched.len() < pieces.len() {
        gas = Solid::union(&touched, monitor)?.ok_or_else(no_gas)?;
    }
    Ok(gas)
}

/// Whether the gas meets the upright sides of its block at the same heights all round, as open space needs.
fn ends_in_layers(gas: &Solid, corners: [Vector; 2], slack: f64) -> bool {
    let is_outer = |at: Point| {
        corners.iter().any(|corner| (at - corner.xy()).iter().any(|away| away.abs() <= slack))
    };
    let outer = gas.walls().filter(|(side, own)| !own.is_empty() && is_outer(side.point(0.5)));
    let heights: Vec<_> = outer.map(|(_, heights)| heights).collect();
    heights.windows(2).all(|pair| pair[0] == pair[1])
}

impl Room {
    /// `still` is what [`Surroundings::round`] gave.
    pub fn new(
        moving: &Solid,
        (still, ends): (Option<&Solid>, [Option<f64>; 2]),
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let (bounds, size) = (moving.bounds(), moving.extent());
        let widened = |[low, high]: [Vector; 2], share: f64| {
            let mut corners = [low.add_scalar(-share * size), high.add_scalar(share * size)];
            corners
                .iter_mut()
                .zip(ends)
                .for_each(|(corner, end)| corner.z = end.unwrap_or(corner.z));
            corners
        };
        let reach = widened(bounds, REACH);
        let within = Solid::block(reach, STILL)?;
        let near = still
            .map(|still| still.combine_or_vanish(Operation::Intersection, &within, monitor))
            .transpose()?
            .flatten();
        let all = Solid::bounds_of(near.iter().chain([moving])).unwrap_or(bounds);
        let (wide, slack) = (widened(all, MARGIN), FUSED * within.extent());
        let flush = [0, 1].map(|end| {
            let is_cut = |axis: usize| (all[end][axis] - reach[end][axis]).abs() <= slack;
            Vector::from_fn(|axis, _| if is_cut(axis) { reach[end][axis] } else { wide[end][axis] })
        });
        let solids = Vec::from_iter(near.into_iter().chain([moving.renamed(|_| MOVING.into())]));
        let mut gas = gas_between(flush, ends, &solids, monitor)?;
        if flush != wide && !ends_in_layers(&gas, flush, slack) {
            gas = gas_between(wide, ends, &solids, monitor)?;
        }
        Ok(Self { gas, mirrors: vec![], bounds })
    }

    /// Across x, y and z in turn: whether the gas is its own image and the motion too, within `tolerance`; and
    /// whether the motion is minus its image instead.
    pub fn symmetries(&self, motion: &Motion, tolerance: f64) -> [bool; 6] {
        let weight = |name: &str| {
            [MOVING, OPEN]
                .iter()
                .position(|&known| known == name)
                .map_or(1.0, |at| ((2 + at) as f64).sqrt())
        };
        let parities = [0, 1, 2].map(|axis| {
            let plane = MirrorPlane::halving(self.bounds, axis);
            plane
                .mirrors(&[(&self.gas, &weight)])
                .then(|| parity(motion, plane, self.bounds, tolerance))
                .flatten()
        });
        std::array::from_fn(|k| parities[k / 2] == Some(PARITIES[k % 2]))
    }

    /// The part that some of those leave.
    pub fn cut(&self, symmetries: [bool; 6], monitor: &dyn Monitor) -> Result<Self> {
        let mirrors: Vec<_> = (0..6)
            .filter(|&k| symmetries[k])
            .map(|k| (MirrorPlane::halving(self.bounds, k / 2), PARITIES[k % 2]))
            .collect();
        let mut gas = self.gas.clone();
        for &(plane, _) in &mirrors {
            gas = gas.beyond(plane, MIRRORS[plane.axis], monitor)?.ok_or_else(no_gas)?;
        }
        Ok(Self { gas, mirrors, bounds: self.bounds })
    }

    pub fn gas(&self) -> &Solid {
        &self.gas
    }

    /// How many of it make the whole.
    pub fn copies(&self) -> f64 {
        f64::from(1 << self.mirrors.len())
    }

    /// Whether another motion is mainly of the parities that it was cut for. No other is coupled.
    pub fn admits(&self, motion: &Motion) -> bool {
        self.mirrors
            .iter()
            .all(|&(plane, own)| parity(motion, plane, self.bounds, 1.0) == Some(own))
    }

    pub fn boundaries(&self, moving: Boundary, resting: Boundary) -> BTreeMap<String, Boundary> {
        let condition =
            |name: &str| match self.mirrors.iter().find(|mirror| MIRRORS[mirror.0.axis] == name) {
                Some((_, Parity::Even)) => Boundary::Symmetry,
                Some((_, Parity::Odd)) => Boundary::Antisymmetry,
                None if name == MOVING => moving.clone(),
                None if name == OPEN => Boundary::OpenSpace,
                None => resting.clone(),
            };
        self.gas.names().into_iter().map(|name| (name.clone(), condition(&name))).collect()
    }
}

/// Where the part of the other parity is below this share. Points at which it has no value do not count.
fn parity(
    motion: &Motion,
    plane: MirrorPlane,
    [low, high]: [Vector; 2],
    tolerance: f64,
) -> Option<Parity> {
    let (mut even, mut odd) = (0.0, 0.0);
    for k in 1..=SAMPLES {
        // Steps that are roots of primes fill the box evenly.
        let shares = Vector::new(2.0, 3.0, 5.0).map(|prime: f64| (k as f64 * prime.sqrt()).fract());
        let point = low + (high - low).component_mul(&shares);
        if let [Ok(own), Ok(mut image)] =
            [point, plane.image(point)].map(|point| motion.at(point, Dimension::Space))
        {
            image[plane.axis] *= -Complex::ONE;
            (even, odd) = (even + (own + image).norm_squared(), odd + (own - image).norm_squared());
        }
    }
    let (parity, share) =
        if odd < even { (Parity::Even, odd / even) } else { (Parity::Odd, even / odd) };
    (share.sqrt() <= tolerance).then_some(parity)
}
