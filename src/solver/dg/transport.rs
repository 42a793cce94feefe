//! The discrete transport problem: all that a sweep needs besides its source.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use nalgebra::Matrix3;
use rayon::prelude::*;

use super::element::{BASIS, Element};
use super::layout::Layout;
use super::lone_mirrors::LoneMirror;
use super::schedule::Schedule;
use crate::base::{Complex, Monitor, Result, memory};
use crate::kinetic::{
    Conditions, DENSITY, Drive, Law, Model, Node, PolarRule, Reflection, Scattering,
};
use crate::linalg::simd::Simd;
use crate::mesh::Vector;
use crate::mesh::grid::{Face, Grid};
use crate::solver::medium::Medium;
use crate::solver::setup::Order;

/// A boundary face, with its law and the rule's sums over the velocities that leave through it.
pub struct FaceFlux {
    pub law: Law,
    pub normal: Vector,
    pub side: usize,
    /// The axis whose speed carries molecules through it: x for an upright face, or z.
    pub axis: usize,
    /// Z = Σ w c·N
    pub flux: f64,
    /// Σ w (c·N) 4 c ⊗ c
    pub drag: Matrix3<f64>,
    /// For a face that sends back more than an equilibrium.
    pub rebound: Option<Arc<Rebound>>,
}

pub enum Rebound {
    Mirrored(Reflection),
    Scattered(Scattering),
}

impl FaceFlux {
    /// w |c·n|, without the direction's factors.
    #[inline(always)]
    pub fn crossing(&self, node: &Node) -> Complex {
        node.weight * if self.axis == 2 { node.axial } else { node.speed }
    }
}

pub struct Transport {
    pub medium: Arc<Medium>,
    pub conditions: Conditions,
    pub model: Model,
    pub element: &'static Element,
    pub rule: PolarRule,
    pub order: Order,
    pub simd: Simd,
    pub layout: Layout,
    pub outlets: Vec<FaceFlux>,
    pub lone_mirrors: Vec<LoneMirror>,
    /// One for each of the rule's lines.
    pub schedules: Vec<Schedule>,
}

impl Transport {
    pub fn new(
        medium: Arc<Medium>,
        conditions: Conditions,
        rule: PolarRule,
        order: Order,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let grid = &medium.grid;
        let schedule = |&(direction, _): &(Vector, f64)| {
            monitor.check().and_then(|()| Schedule::new(grid, direction.xy()))
        };
        let schedules =
            rule.directions[..rule.lines()].par_iter().map(schedule).collect::<Result<_>>()?;
        let model = Model::new(grid.dimension, conditions.molecule);
        let lone_mirrors = LoneMirror::all(&medium, &rule);
        Ok(Self {
            conditions,
            element: Element::of(grid.dimension),
            order,
            simd: Simd::select(rule.nodes.len())?,
            layout: Layout::new(&medium, &model, &rule, &lone_mirrors),
            lone_mirrors,
            outlets: outlets(&medium, &model, &rule, monitor)?,
            schedules,
            model,
            rule,
            medium,
        })
    }

    /// Where a batch of so many `lanes` starts among values by mode, part and node, up to the end of its
    /// part. Its nodes are the `group`th.
    #[inline(always)]
    pub fn in_batch(&self, [mode, part, group]: [usize; 3], lanes: usize) -> Range<usize> {
        let nodes = self.rule.nodes.len();
        let first = (mode * self.model.parts + part) * nodes;
        first + group * lanes..first + nodes
    }

    #[inline(always)]
    pub fn grid(&self) -> &Grid {
        &self.medium.grid
    }

    /// Fails unless each thread can hold the distribution of so many `flows` along one direction.
    pub fn require_kept(&self, flows: usize) -> Result<()> {
        let lanes = self.model.parts * self.rule.nodes.len().next_multiple_of(self.simd.lanes());
        let values = flows * self.grid().cells.len() * self.element.basis() * lanes;
        let bytes = values * size_of::<Complex>() * rayon::current_num_threads();
        memory::require(
            bytes as f64,
            "a field or a gradient of this flow",
            "use fewer threads, or a coarser mesh",
        )
    }

    /// See [`Layout::lags`].
    pub fn lags(&self) -> impl Iterator<Item = usize> {
        (0..self.outlets.len()).filter(|&face| self.layout.lags(face))
    }

    /// The modes of a face that the order resolves, each with its index among all.
    pub fn resolved_modes(&self, face: usize) -> impl Iterator<Item = (usize, usize)> {
        self.layout.modes(face).enumerate().take(self.order.face_modes())
    }

    /// Calls `visit(w c·N, node, direction, index)` for each velocity that leaves through a lagged face,
    /// where the index is that of one mode's first part among the lagged values.
    pub fn for_each_lagged(
        &self,
        face: usize,
        mode: usize,
        mut visit: impl FnMut(Complex, &Node, Vector, usize),
    ) {
        let outlet = &self.outlets[face];
        for (pair, (direction, share)) in self.rule.leaving(outlet.normal).enumerate() {
            let start = self.layout.lagged(pair, face).start + mode * self.layout.per_mode;
            let flux = share * direction.dot(&outlet.normal);
            for (node, index) in self.rule.nodes.iter().zip(start..) {
                visit(outlet.crossing(node) * flux, node, direction, index);
            }
        }
    }

    /// The root of each entry's weight in the norm: volume in cells, and flux times the mean chord
    /// on faces, so that the unit of length drops out.
    pub fn scale(&self) -> Vec<f64> {
        let (grid, entries) = (self.grid(), self.layout.rows * BASIS);
        let cells =
            grid.cells.iter().flat_map(|cell| std::iter::repeat_n(cell.volume.sqrt(), entries));
        cells.chain(self.boundary_scale(grid.chord())).collect()
    }

    /// Shifts the density of each sealed cavity to its known mass; see [`Medium::excess_density`].
    pub fn fix_mass(&self, x: &mut [Complex], drive: Option<&Drive>) {
        let (x, mean) =
            (self.layout.parts_mut(x), |cell: usize| self.layout.cell(cell).start + DENSITY);
        let Some(excess) =
            self.medium.excess_density(self.conditions, drive, |cell| x.moments[mean(cell)][0])
        else {
            return;
        };
        excess.iter().enumerate().for_each(|(cell, excess)| x.moments[mean(cell)][0] -= excess);
        for (face, outlet) in self.outlets.iter().enumerate() {
            let excess = excess[self.grid().faces[face].cell];
            if outlet.law.diffuse() > 0.0 {
                x.densities[self.layout.modes(face).start] -= excess;
            }
            if self.layout.lags(face) && outlet.law.scattering().is_none() {
                self.for_each_lagged(face, 0, |_, _, _, at| x.lagged[at] -= excess);
            }
        }
    }

    /// Why an iteration might make no headway.
    pub fn likely_obstacle(&self) -> &'static str {
        let Conditions { delta, strouhal, .. } = self.conditions;
        let keeps_gas = self.outlets.iter().all(|outlet| outlet.law.specular().abs() > 0.9);
        match delta * self.medium.chord {
            _ if keeps_gas => {
                "the likely cause is that hardly any wall takes up the gas's momentum"
            }
            ..1.0 => {
                "the likely cause is that molecules fly far between mirrors, or along a very long gap"
            }
            _ if strouhal * self.medium.extent > 100.0 => {
                "the likely cause is that the mesh does not resolve so many waves of sound"
            }
            _ => "the likely cause is cells that are very long and very many mean free paths wide",
        }
    }

    /// The root of the flux times `chord`, for the densities and the lagged inflow.
    pub fn boundary_scale(&self, chord: f64) -> Vec<f64> {
        let (layout, mut scale) = (&self.layout, vec![]);
        for (face, outlet) in self.outlets.iter().enumerate() {
            scale.extend(layout.modes(face).map(|_| (chord * outlet.flux).sqrt()));
        }
        let nodes: Vec<f64> =
            self.rule.nodes.iter().map(|node| node.weight.norm().sqrt()).collect();
        for (_, share) in &self.rule.directions[..self.rule.pairs()] {
            for face in self.lags() {
                let root = (chord * share * self.outlets[face].normal.norm()).sqrt();
                let count = layout.lagged(0, face).len();
                scale.extend(nodes.iter().cycle().take(count).map(|node| node * root));
            }
        }
        scale
    }
}

fn outlets(
    medium: &Medium,
    model: &Model,
    rule: &PolarRule,
    monitor: &dyn Monitor,
) -> Result<Vec<FaceFlux>> {
    let moments = [0, 2].map(|axis| {
        (rule.node_moment(&[axis]), Matrix3::from_fn(|i, j| 4.0 * rule.node_moment(&[axis, i, j])))
    });
    let mut rebounds = HashMap::new();
    let outlet = |(face, &law): (&Face, &Law)| {
        monitor.check()?;
        let (normal, (first, third)) = (face.normal, moments[usize::from(face.is_level())]);
        let fluxes = || rule.leaving(normal).map(|(n, weight)| (n, weight * n.dot(&normal)));
        let spread: Matrix3<f64> = fluxes().map(|(n, flux)| n * n.transpose() * flux).sum();
        // The faces of one flat wall share their rebound.
        let slope: [i64; 3] = normal.normalize().map(|n| (n * 1e14).round() as i64).into();
        let kind = (slope, law.scattering().map(|both| both.map(f64::to_bits)));
        let rebounds_here = law.passed_on() != 0.0 && !matches!(law, Law::Periodic { .. });
        let rebound = || {
            Arc::new(match law.scattering() {
                Some(both) => Rebound::Scattered(Scattering::new((model, rule), both, [normal; 2])),
                None => Rebound::Mirrored(rule.reflection(normal, normal)),
            })
        };
        Ok(FaceFlux {
            law,
            normal,
            side: face.side,
            axis: if face.is_level() { 2 } else { 0 },
            flux: first * fluxes().map(|(_, flux)| flux).sum::<f64>(),
            drag: spread.component_mul(&third),
            rebound: rebounds_here.then(|| rebounds.entry(kind).or_insert_with(rebound).clone()),
        })
    };
    medium.grid.faces.iter().zip(&medium.laws.faces).map(outlet).collect()
}
