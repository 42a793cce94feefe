//! The discrete transport problem, and the layout of its iterate.

use nalgebra::{DMatrix, Matrix2};
use rayon::prelude::*;

use super::element::{BASIS, Order};
use super::laps::{self, Circuit};
use super::schedule::Schedule;
use crate::base::{Complex, Monitor, Result, ZERO};
use crate::kinetic::moments::CARRIED;
use crate::kinetic::quadrature::maxwellian_moment;
use crate::kinetic::{Conditions, EDGE_MODES, Law, PolarRule, reflection};
use crate::linalg::simd::Simd;
use crate::mesh::{Cell, Mesh, Point};
use crate::solver::Problem;

/// The carried moments of each basis function of a cell.
pub type CellMoments = [[Complex; CARRIED]; BASIS];
pub type Modes = [Complex; EDGE_MODES];

pub struct CellGeometry {
    /// Outward, times the length of each side.
    pub normals: [Point; 3],
    pub area: f64,
}

pub struct Edge {
    pub law: Law,
    pub normal: Point,
    /// Z = Σ w c·N, over the velocities that leave the gas.
    pub flux: f64,
    /// Σ w (c·N) 4 c ⊗ c, over the same.
    pub drag: Matrix2<f64>,
    /// Its place among the edges that relay their outflow.
    pub relay: Option<usize>,
}

/// A boundary edge whose inflow depends on the outflow velocity by velocity.
pub struct Relay {
    pub edge: usize,
    /// For each pair of directions: the one that leaves, and its weight.
    pub leaving: Vec<(Point, f64)>,
    /// None for a periodic edge.
    pub reflection: Option<DMatrix<f64>>,
}

pub struct Transport {
    /// Triangles only.
    pub mesh: Mesh,
    pub conditions: Conditions,
    pub rule: PolarRule,
    pub order: Order,
    pub simd: Simd,
    pub cells: Vec<CellGeometry>,
    pub edges: Vec<Edge>,
    pub relays: Vec<Relay>,
    /// One for each pair of directions.
    pub schedules: Vec<Schedule>,
    pub circuit: Circuit,
    /// For each pair of directions; see [`laps`].
    pub laps: Vec<usize>,
}

/// The iterate x, by parts.
#[derive(Clone, Copy)]
pub struct Iterate<'a> {
    pub moments: &'a [CellMoments],
    /// ρᵣ on each boundary edge.
    pub densities: &'a [Modes],
    /// Relayed inflow in the wall's frame, by pair, relay, mode, component (a, b) and speed.
    pub relayed: &'a [Complex],
}

pub struct IterateMut<'a> {
    pub moments: &'a mut [CellMoments],
    pub densities: &'a mut [Modes],
    pub relayed: &'a mut [Complex],
}

impl Transport {
    pub fn new(
        problem: &Problem,
        rule: PolarRule,
        order: Order,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let mesh = problem.mesh.triangulated();
        let geometry = |(index, cell): (usize, &Cell)| CellGeometry {
            normals: [0, 1, 2].map(|side| mesh.normal(cell.side(side))),
            area: mesh.cell_area(index),
        };
        let cells: Vec<_> = mesh.cells().iter().enumerate().map(geometry).collect();
        let pairs = rule.directions[..rule.pairs()].par_iter();
        let schedules = pairs
            .map(|&(direction, _)| {
                monitor.check().and_then(|()| Schedule::new(&mesh, &cells, direction))
            })
            .collect::<Result<_>>()?;

        let (mut edges, mut relays) = (vec![], vec![]);
        for (index, (edge, &law)) in
            mesh.boundary_edges().iter().zip(&problem.laws.edges).enumerate()
        {
            let normal = mesh.normal(edge.nodes);
            let fluxes = || rule.leaving(normal).map(|(n, weight)| (n, weight * n.dot(&normal)));
            edges.push(Edge {
                law,
                normal,
                flux: maxwellian_moment(1) * fluxes().map(|(_, flux)| flux).sum::<f64>(),
                drag: fluxes()
                    .map(|(n, flux)| n * n.transpose() * (4.0 * maxwellian_moment(3) * flux))
                    .sum(),
                relay: (law.relayed() != 0.0).then_some(relays.len()),
            });
            if law.relayed() != 0.0 {
                let leaving: Vec<_> = rule.leaving(normal).collect();
                let reflection =
                    (!matches!(law, Law::Periodic { .. })).then(|| reflection(&leaving, normal));
                relays.push(Relay { edge: index, leaving, reflection });
            }
        }
        let (conditions, simd) = (problem.conditions, Simd::select(rule.speeds.len())?);
        let circuit = Circuit::find(&edges, problem.laws.twins());
        let transport = Self {
            mesh,
            conditions,
            rule,
            order,
            simd,
            cells,
            edges,
            relays,
            schedules,
            circuit,
            laps: vec![],
        };
        Ok(Self { laps: laps::count(&transport, monitor)?, ..transport })
    }

    /// Entries for one pair of directions on one relay.
    pub fn relay_block(&self) -> usize {
        EDGE_MODES * 2 * self.rule.speeds.len()
    }

    /// Where the speeds of one mode and component start among the relayed values.
    pub fn relay_index(&self, pair: usize, relay: usize, mode: usize, component: usize) -> usize {
        (pair * self.relays.len() + relay) * self.relay_block()
            + (2 * mode + component) * self.rule.speeds.len()
    }

    pub fn relayed_len(&self) -> usize {
        self.relay_index(self.rule.pairs(), 0, 0, 0)
    }

    pub fn zeros(&self) -> Vec<Complex> {
        vec![
            ZERO;
            self.cells.len() * BASIS * CARRIED + self.edges.len() * EDGE_MODES + self.relayed_len()
        ]
    }

    pub fn parts<'a>(&self, x: &'a [Complex]) -> Iterate<'a> {
        let (moments, rest) = x.split_at(self.cells.len() * BASIS * CARRIED);
        let (densities, relayed) = rest.split_at(self.edges.len() * EDGE_MODES);
        Iterate {
            moments: moments.as_chunks().0.as_chunks().0,
            densities: densities.as_chunks().0,
            relayed,
        }
    }

    pub fn parts_mut<'a>(&self, x: &'a mut [Complex]) -> IterateMut<'a> {
        let (moments, rest) = x.split_at_mut(self.cells.len() * BASIS * CARRIED);
        let (densities, relayed) = rest.split_at_mut(self.edges.len() * EDGE_MODES);
        let moments = moments.as_chunks_mut().0.as_chunks_mut().0;
        IterateMut { moments, densities: densities.as_chunks_mut().0, relayed }
    }

    /// The root of each entry's weight in the norm: area in cells, and flux times the mean chord
    /// on edges, so that the unit of length drops out.
    pub fn scale(&self) -> Vec<f64> {
        let chord =
            self.mesh.area() / self.edges.iter().map(|edge| edge.normal.norm()).sum::<f64>();
        let mut scale = vec![];
        scale.extend(self.cells.iter().flat_map(|cell| [cell.area.sqrt(); BASIS * CARRIED]));
        scale.extend(self.edges.iter().flat_map(|edge| [(chord * edge.flux).sqrt(); EDGE_MODES]));
        for (_, share) in &self.rule.directions[..self.rule.pairs()] {
            for relay in &self.relays {
                let weight = chord * share * self.edges[relay.edge].normal.norm();
                let speeds = self.rule.speeds.iter().map(|(_, w)| (weight * w.norm()).sqrt());
                scale.extend(speeds.cycle().take(self.relay_block()));
            }
        }
        scale
    }
}
