//! The collision source in space: its continuous functions, and the term that steadies its pressure.

use std::sync::Arc;

use super::element::{BASIS, TriangleModes};
use crate::base::{Complex, Monitor, Result, ZERO};
use crate::kinetic::{DENSITY, Law, Model};
use crate::linalg::{Ordering, SparsePanel};
use crate::mesh::Across;
use crate::mesh::grid::Grid;
use crate::solver::elements::{Form, NODES, Roughness, Space, zeros};
use crate::solver::medium::Medium;

/// γ: C over ν times the mass matrix, on the quadratic part of the pressure. Equal orders of
/// velocity and pressure need some; at this it matches the pressure's own viscous resistance.
pub const STEADYING: f64 = 0.5;

/// ∫ (dφ/dx)² for the quadratic Legendre mode on a unit length.
pub const QUADRATIC_STIFFNESS: f64 = 60.0;

/// It follows the undeformed grid alone, so no shape moves it and gradients need no term for it.
pub struct ContinuousSource {
    pub space: Space,
    pub ordering: Arc<Ordering>,
    /// For each cell, the width of the gap that it lies in.
    pub gaps: Vec<f64>,
    /// For each cell, the share of γ that acts. Long cells in a thin film need little.
    pub shares: Vec<Roughness>,
    volumes: Vec<f64>,
}

impl ContinuousSource {
    pub fn new(medium: &Medium, monitor: &dyn Monitor) -> Result<Self> {
        let grid = Grid::new(&medium.grid.domain.undeformed());
        let space = Space::new(&grid, &medium.laws.twins());
        monitor.check()?;
        let ordering = Arc::new(Ordering::once(&space.graph())?);
        let depths = depths(&grid, &medium.laws.faces, (&space, &ordering), monitor)?;
        let share = |(cell, &depth): (usize, &f64)| {
            let cell = &grid.cells[cell];
            let edges = grid.footprints[cell.triangle].normals.map(|normal| normal.norm());
            let share = |length: f64| (QUADRATIC_STIFFNESS * depth / (length * length)).min(1.0);
            Roughness {
                plan: share(edges.into_iter().fold(0.0, f64::max)),
                up: share(cell.thickness),
            }
        };
        Ok(Self {
            space,
            ordering,
            gaps: depths.iter().map(|depth| (8.0 * depth).sqrt()).collect(),
            shares: depths.iter().enumerate().map(share).collect(),
            volumes: grid.cells.iter().map(|cell| cell.volume).collect(),
        })
    }

    /// C / ν in one cell.
    #[inline(always)]
    pub fn steadying(&self, cell: usize) -> Roughness {
        self.shares[cell].times(STEADYING * self.volumes[cell])
    }

    /// p · C q / ν for two sets of one cell's moments.
    pub fn steadied(&self, model: &Model, cell: usize, both: [&[TriangleModes]; 2]) -> Complex {
        let (weights, energy) = (self.steadying(cell), model.pressure_of_energy());
        let term = |mode: usize| {
            let [own, other] = both.map(|rows| {
                let (rows, place) = (&rows[mode / BASIS * model.carried..], mode % BASIS);
                rows[DENSITY][place] + rows[model.conserved - 1][place] * energy
            });
            own * other * weights.of_mode(mode)
        };
        (0..NODES).map(term).sum()
    }
}

/// The most in each cell of w, where −Δw = 1 and w vanishes on walls: an eighth of a gap's square.
fn depths(
    grid: &Grid,
    laws: &[Law],
    (space, ordering): (&Space, &Arc<Ordering>),
    monitor: &dyn Monitor,
) -> Result<Vec<f64>> {
    let extent = grid.domain.extent();
    let form = |_, cell: usize| {
        let mut transfer = [ZERO; _];
        for (transfer, across) in transfer.iter_mut().zip(grid.across(cell)) {
            if let Across::Boundary(face) = *across
                && matches!(laws[face], Law::Wall(_) | Law::FarField)
            {
                *transfer = (QUADRATIC_STIFFNESS * grid.thinness(cell)).into();
            }
        }
        // Without any wall, the domain itself is the gap.
        let reaction = extent.powi(-2).into();
        Form { diffusion: [Complex::ONE; 3], reaction, transfer, ..Form::default() }
    };
    let mut w = space.loads(|cell| {
        let mut unit = zeros();
        unit[0][0] = grid.cells[cell].volume.into();
        unit
    });
    let factors = space.factorise::<f32, SparsePanel>((grid, ordering), 1, &form, monitor)?;
    factors.solve_four([0; _], &mut w);
    // A cell that spans its gap sets the least, whatever rounding does.
    let least = |cell: usize| grid.thinness(cell).powi(-2) / 8.0;
    let most = |cell| space.nodes(cell).map(|node| w[node][0].re).fold(least(cell), f64::max);
    Ok((0..grid.cells.len()).map(most).collect())
}
