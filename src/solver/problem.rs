//! A setup laid on a mesh: all that the schemes share.

use std::sync::Arc;

use super::medium::Medium;
use super::open::{Surroundings, rounded, surround};
use super::setup::{Control, Reach, Scheme, Setup};
use super::timings::Timings;
use super::workspace::Workspace;
use crate::base::{Monitor, Result, ensure, invalid};
use crate::kinetic::{Boundary, Conditions, Drive, FaceDrive, Traction};
use crate::mesh::following::MeshGradient;
use crate::mesh::grid::Face;
use crate::mesh::{Across, Domain};

pub struct Problem {
    /// As the user gave it.
    pub domain: Domain,
    /// The user's cells alone.
    pub own: Arc<Medium>,
    /// The boundaries that are open space.
    open: Vec<usize>,
    collar: Option<Collar>,
    pub conditions: Conditions,
    pub control: Control,
    reach: Reach,
    pub timings: Timings,
    pub workspace: Arc<Workspace>,
}

/// The user's cells inside those that stand for open space.
struct Collar {
    whole: Arc<Medium>,
    /// Where each of the user's cells is in the whole.
    cells: Vec<usize>,
    /// The same for the boundary faces. The open ones are inside it.
    faces: Vec<Option<usize>>,
    /// The layers under the user's.
    below: usize,
}

impl Collar {
    /// The collar follows the undeformed mesh alone, so a design moves none of its nodes.
    fn new(own: &Medium, setup: &Setup, open: &[usize], monitor: &dyn Monitor) -> Result<Self> {
        let (grid, rest) = (&own.grid, own.grid.domain.undeformed());
        let Surroundings { mut domain, loss } = surround(&rest, setup, open, monitor)?;
        if grid.plan().nodes() != rest.plan().nodes() {
            let added = &domain.plan().nodes()[grid.plan().nodes().len()..];
            domain = domain.with_nodes([grid.plan().nodes(), added].concat())?;
        }
        let mut heights = domain.heights().to_vec();
        let below = rest
            .heights()
            .first()
            .map_or(0, |&first| heights.partition_point(|&height| height < first));
        heights[below..]
            .iter_mut()
            .zip(grid.domain.heights())
            .for_each(|(height, &own)| *height = own);
        domain = domain.with_heights(heights)?;
        let mut boundaries = setup.boundaries.clone();
        boundaries.retain(|name, _| domain.boundary_names().contains(name));
        let mut whole = Medium::new(&domain, &boundaries, &loss)?;
        (whole.extent, whole.chord) = (own.extent, own.chord);
        let cells =
            grid.cells.iter().map(|cell| whole.grid.cell_at(cell.triangle, below + cell.layer));
        let cells: Vec<usize> = cells
            .collect::<Option<_>>()
            .ok_or_else(|| invalid!("open space has displaced a cell"))?;
        let faces =
            grid.faces.iter().map(|face| match whole.grid.across(cells[face.cell])[face.side] {
                Across::Boundary(face) => Some(face),
                Across::Cell { .. } => None,
            });
        Ok(Self { faces: faces.collect(), whole: Arc::new(whole), cells, below })
    }
}

impl Problem {
    pub fn new(domain: &Domain, setup: &Setup, monitor: &dyn Monitor) -> Result<Self> {
        let Setup { conditions, control, .. } = *setup;
        ensure!(
            (1e-15..1.0).contains(&control.tol),
            "`tol` must be from 1e-15 to below 1, not {:?}",
            control.tol
        );
        ensure!(control.max_iterations >= 1, "`max_iterations` must be at least 1");
        let own = Arc::new(Medium::new(domain, &setup.boundaries, &[])?);
        let open =
            setup.boundaries.iter().filter(|(_, boundary)| matches!(boundary, Boundary::OpenSpace));
        let open: Vec<usize> =
            open.map(|(name, _)| domain.boundary(name)).collect::<Result<_>>()?;
        let needs_collar = !open.is_empty() && matches!(setup.scheme, Scheme::Dg { .. });
        let collar = needs_collar.then(|| Collar::new(&own, setup, &open, monitor)).transpose()?;
        Ok(Self {
            domain: domain.clone(),
            own,
            open,
            collar,
            conditions,
            control,
            reach: setup.reach,
            timings: Timings::default(),
            workspace: setup.workspace.clone(),
        })
    }

    /// Whether only the positions of the nodes differ, and the frequency so little that the collar stays.
    pub fn resembles(&self, other: &Self) -> bool {
        let tuning = |Self { conditions, .. }: &Self| Conditions {
            strouhal: rounded(conditions.strouhal),
            ..*conditions
        };
        self.domain.shares_topology(&other.domain)
            && tuning(self) == tuning(other)
            && self.whole().grid.cells.len() == other.whole().grid.cells.len()
            && self.own.laws == other.own.laws
            && self.open == other.open
            && self.reach.fineness() == other.reach.fineness()
    }

    /// The user's faces that are open space.
    pub fn open_faces(&self) -> impl Iterator<Item = &Face> {
        self.own.grid.faces.iter().filter(|face| self.open.contains(&face.boundary))
    }

    /// All cells that are solved, the collar's too.
    pub fn whole(&self) -> &Arc<Medium> {
        self.collar.as_ref().map_or(&self.own, |collar| &collar.whole)
    }

    /// Where one of the user's cells is among those.
    pub fn whole_cell(&self, cell: usize) -> usize {
        self.collar.as_ref().map_or(cell, |collar| collar.cells[cell])
    }

    /// The user's part of what is given for each cell of the whole.
    pub fn in_own_cells<T: Copy>(&self, whole: &[T]) -> Vec<T> {
        (0..self.own.grid.cells.len()).map(|cell| whole[self.whole_cell(cell)]).collect()
    }

    /// A drive on the faces of the whole. Walls are at rest where the collar continues them.
    pub fn embed(&self, drive: &Drive) -> Drive {
        let Some(collar) = &self.collar else { return drive.clone() };
        let mut faces = vec![FaceDrive::default(); collar.whole.grid.faces.len()];
        for (place, drive) in collar.faces.iter().zip(&drive.faces) {
            place.inspect(|&face| faces[face] = *drive);
        }
        Drive { faces, emission: None }
    }

    /// The part of a gradient in the whole that a design can move.
    pub fn on_own_mesh(&self, mut whole: MeshGradient) -> MeshGradient {
        let Some(collar) = &self.collar else { return whole };
        whole.nodes.truncate(self.domain.plan().nodes().len());
        whole.heights = whole.heights[collar.below..][..self.domain.heights().len()].to_vec();
        MeshGradient {
            cells: collar.cells.iter().map(|&cell| whole.cells[cell]).collect(),
            ..whole
        }
    }

    /// The part of the whole's traction that acts on the user's faces.
    pub fn on_own_faces(&self, traction: Traction) -> Traction {
        let Some(collar) = &self.collar else { return traction };
        collar
            .faces
            .iter()
            .map(|place| place.map(|face| traction[face]).unwrap_or_default())
            .collect()
    }
}
