//! The mesh and the velocities, as the finite volumes use them.

use std::sync::Arc;

use super::grid::FvGrid;
use super::velocities::{self, BLOCK, GridVelocity};
use crate::base::{Complex, Result, ZERO, bail};
use crate::kinetic::{CubicGrid, Drive};
use crate::linalg::simd::Simd;
use crate::mesh::Point;
use crate::solver::problem::Problem;
use crate::solver::timings::Phase;

/// Everything that does not depend on the drive.
pub struct FvOperator {
    pub problem: Arc<Problem>,
    pub velocities: CubicGrid,
    pub nodes: Vec<GridVelocity>,
    pub grid: FvGrid,
    pub simd: Simd,
    /// The cell that each triangle is part of.
    pub parents: Vec<usize>,
}

impl FvOperator {
    pub fn new(problem: Arc<Problem>, velocities: CubicGrid) -> Result<Arc<Self>> {
        let mesh = problem.domain.plan();
        if let Some((edge, _)) = mesh
            .boundary_edges()
            .iter()
            .zip(&problem.own.laws.faces)
            .find(|(_, law)| law.passed_on() != 0.0)
        {
            let name = &mesh.boundary_names()[edge.label.boundary];
            bail!(
                "the scheme \"fv\" has only fully diffuse walls and the far field, and `{name}` is neither; use \"dg\""
            );
        }
        let (nodes, grid) = (
            velocities::nodes(velocities)?,
            problem.timings.time(Phase::Setup, || FvGrid::new(mesh)),
        );
        Ok(Arc::new(Self {
            problem: problem.clone(),
            velocities,
            nodes,
            grid,
            simd: Simd::select(BLOCK)?,
            parents: (0..)
                .zip(mesh.cells())
                .flat_map(|(index, cell)| cell.triangles().map(move |_| index))
                .collect(),
        }))
    }

    pub fn normal(&self, edge: usize) -> Point {
        let (cell, side) = self.grid.boundary_sides[edge];
        self.grid.cells[cell].sides[side].normal
    }

    /// See [`crate::solver::medium::Medium::excess_density`]; cells here may be quadrilaterals.
    pub fn excess_density(
        &self,
        drive: Option<&Drive>,
        density: impl Fn(usize) -> Complex,
    ) -> Option<Vec<Complex>> {
        let Problem { own, conditions, .. } = &*self.problem;
        let by_triangle =
            own.excess_density(*conditions, drive, |triangle| density(self.parents[triangle]))?;
        let mut excess = vec![ZERO; self.grid.cells.len()];
        self.parents.iter().zip(by_triangle).for_each(|(&cell, value)| excess[cell] = value);
        Some(excess)
    }
}
