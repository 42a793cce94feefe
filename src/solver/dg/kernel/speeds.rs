//! The nodes of the rule, in vectors.

use crate::base::{Complex, ZERO};
use crate::kinetic::{Conditions, Node, Velocity};
use crate::linalg::simd::{ComplexLanes, Summable};
use crate::mesh::Vector;
use crate::solver::dg::element::{LEVELS, Slices};

/// `value(node)` in each lane. Summable past the last node have unit speeds and no weight.
pub fn per_node<V: Summable>(
    zero: V,
    nodes: &[Node],
    value: impl Fn(&Node) -> Complex,
) -> ComplexLanes<V> {
    let padding = Node { speed: Complex::ONE, axial: Complex::ONE, weight: ZERO };
    let values: Vec<_> =
        (0..V::COUNT).map(|lane| value(nodes.get(lane).unwrap_or(&padding))).collect();
    ComplexLanes::load(zero, &values)
}

/// The nodes that fill one vector.
pub struct Speeds<V> {
    pub speed: ComplexLanes<V>,
    /// |c_z|
    pub axial: ComplexLanes<V>,
    pub weight: ComplexLanes<V>,
    /// (ν + iS) / s
    pub rate: ComplexLanes<V>,
    /// 1 / s
    pub slowness: ComplexLanes<V>,
    /// [`Slices::rates`] and [`Slices::entries`], times |c_z| / s.
    pub climb: [ComplexLanes<V>; LEVELS],
    pub entry: [ComplexLanes<V>; LEVELS],
}

impl<V: Summable> Speeds<V> {
    pub fn new(zero: V, nodes: &[Node], conditions: Conditions, slices: &Slices) -> Self {
        let sloped =
            |factor: Complex| per_node(zero, nodes, |node| factor * node.axial / node.speed);
        Self {
            speed: per_node(zero, nodes, |node| node.speed),
            axial: per_node(zero, nodes, |node| node.axial),
            weight: per_node(zero, nodes, |node| node.weight),
            rate: per_node(zero, nodes, |node| conditions.rate() / node.speed),
            slowness: per_node(zero, nodes, |node| node.speed.inv()),
            climb: slices.rates.map(sloped),
            entry: slices.entries.map(sloped),
        }
    }

    /// The size of the velocity along an axis: |c_z| along z, and else the speed.
    #[inline(always)]
    pub fn along(&self, axis: usize) -> ComplexLanes<V> {
        if axis == 2 { self.axial } else { self.speed }
    }

    /// 2 u·c
    #[inline(always)]
    pub fn twice_dot(&self, u: &Velocity, direction: Vector) -> ComplexLanes<V> {
        let kind = self.speed.re;
        let planar = ComplexLanes::splat(kind, 2.0 * (u.x * direction.x + u.y * direction.y));
        (self.speed * planar)
            .plus_product(self.axial, ComplexLanes::splat(kind, u.z * (2.0 * direction.z)))
    }
}
