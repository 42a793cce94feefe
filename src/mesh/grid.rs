//! Cells and faces of either dimension, as the solver sees them.
//!
//! A planar mesh is one layer of unit thickness, whose cells have no floor and no ceiling.

use std::ops::Range;

use super::layered::{CEILING, FLOOR, PRISM_SIDES, Prism};
use super::{Across, Domain, Mesh, Point, Vector, place};
use crate::base::partition::Partition;
use crate::base::text::significant;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dimension {
    Plane,
    Space,
}

impl Dimension {
    pub fn of(domain: &Domain) -> Self {
        if domain.layered().is_some() { Self::Space } else { Self::Plane }
    }

    pub fn axes(self) -> usize {
        if self == Self::Plane { 2 } else { 3 }
    }

    /// Of one cell.
    pub fn sides(self) -> usize {
        if self == Self::Plane { 3 } else { PRISM_SIDES }
    }

    /// A point as messages show it.
    pub fn place(self, point: Vector) -> String {
        let planar = place(point.xy());
        match self {
            Self::Plane => planar,
            Self::Space => {
                format!("{}, {})", planar.trim_end_matches(')'), significant(point.z, 5))
            }
        }
    }
}

/// The same vector, with z = 0.
pub fn in_space(point: Point) -> Vector {
    point.push(0.0)
}

/// A place in a cell: corner₀ + x side₀₁ + y side₀₂, at the share z of its thickness.
pub type Local = [f64; 3];

/// A triangle of the plan.
pub struct Footprint {
    /// Outward, times the length of each side.
    pub normals: [Point; 3],
    pub area: f64,
    /// The cells that stand on it, upward.
    pub cells: Range<usize>,
}

pub struct GridCell {
    pub triangle: usize,
    pub layer: usize,
    pub thickness: f64,
    pub volume: f64,
    across: [Across; PRISM_SIDES],
}

/// A face of the boundary. In the plane, these are the mesh's boundary edges, in their order.
pub struct Face {
    pub cell: usize,
    pub side: usize,
    /// An index into the boundary names.
    pub boundary: usize,
    /// Out of the gas, times the area.
    pub normal: Vector,
}

impl Face {
    /// Whether it is a floor or a ceiling.
    pub fn is_level(&self) -> bool {
        self.side >= FLOOR
    }

    /// Its centre, as a place in its cell.
    pub fn middle(&self) -> Local {
        const THIRD: f64 = 1.0 / 3.0;
        [
            [0.5, 0.0, 0.5],
            [0.5, 0.5, 0.5],
            [0.0, 0.5, 0.5],
            [THIRD, THIRD, 0.0],
            [THIRD, THIRD, 1.0],
        ][self.side]
    }
}

/// A corner of cells: a node of the plan, and the index of a height.
pub type Corner = (usize, usize);

pub struct Grid {
    /// With triangles only.
    pub domain: Domain,
    pub dimension: Dimension,
    pub footprints: Vec<Footprint>,
    pub cells: Vec<GridCell>,
    pub faces: Vec<Face>,
}

impl Grid {
    pub fn new(domain: &Domain) -> Self {
        let domain = domain.triangulated();
        let (plan, layered) = (domain.plan(), domain.layered());
        let footprint = |triangle: usize| Footprint {
            normals: [0, 1, 2].map(|side| plan.normal(plan.cells()[triangle].side(side))),
            area: plan.cell_area(triangle),
            cells: layered.map_or(triangle..triangle + 1, |mesh| mesh.column(triangle)),
        };
        let footprints: Vec<_> = (0..plan.cells().len()).map(footprint).collect();
        let cell = |index: usize| {
            let Prism { triangle, layer } =
                layered.map_or(Prism { triangle: index, layer: 0 }, |mesh| mesh.prisms()[index]);
            let thickness = layered.map_or(1.0, |mesh| mesh.thickness(layer));
            let mut across = [Across::Boundary(0); PRISM_SIDES];
            let known = layered.map_or_else(|| plan.across(index), |mesh| mesh.across(index));
            across[..known.len()].copy_from_slice(known);
            GridCell {
                triangle,
                layer,
                thickness,
                volume: thickness * footprints[triangle].area,
                across,
            }
        };
        let cells = (0..domain.cell_count()).map(cell).collect();
        let faces: Vec<_> = match layered {
            Some(mesh) => mesh.faces().iter().map(|f| (f.cell, f.side, f.boundary)).collect(),
            None => {
                plan.boundary_edges().iter().map(|e| (e.cell, e.side, e.label.boundary)).collect()
            }
        };
        let dimension = Dimension::of(&domain);
        let mut grid = Self { domain, dimension, footprints, cells, faces: vec![] };
        let face =
            |(cell, side, boundary)| Face { cell, side, boundary, normal: grid.normal(cell, side) };
        grid.faces = faces.into_iter().map(face).collect();
        grid
    }

    pub fn plan(&self) -> &Mesh {
        self.domain.plan()
    }

    /// [`Across::Boundary`] holds an index into the faces.
    #[inline(always)]
    pub fn across(&self, cell: usize) -> &[Across] {
        &self.cells[cell].across[..self.dimension.sides()]
    }

    /// Outward, times the side's area.
    #[inline(always)]
    pub fn normal(&self, cell: usize, side: usize) -> Vector {
        let cell = &self.cells[cell];
        let footprint = &self.footprints[cell.triangle];
        match side {
            FLOOR => Vector::new(0.0, 0.0, -footprint.area),
            CEILING => Vector::new(0.0, 0.0, footprint.area),
            _ => in_space(footprint.normals[side] * cell.thickness),
        }
    }

    pub fn volume(&self) -> f64 {
        self.cells.iter().map(|cell| cell.volume).sum()
    }

    /// Volume over surface: the scale of a flight from one boundary to another.
    pub fn chord(&self) -> f64 {
        self.volume() / self.faces.iter().map(|face| face.normal.norm()).sum::<f64>()
    }

    /// A cell's surface over its volume.
    pub fn thinness(&self, cell: usize) -> f64 {
        let sides = (0..self.dimension.sides()).map(|side| self.normal(cell, side).norm());
        sides.sum::<f64>() / self.cells[cell].volume
    }

    pub fn name(&self, face: &Face) -> &str {
        &self.domain.boundary_names()[face.boundary]
    }

    /// The cell over a triangle of the plan in one layer, unless it is solid.
    pub fn cell_at(&self, triangle: usize, layer: usize) -> Option<usize> {
        self.footprints[triangle].cells.clone().find(|&cell| self.cells[cell].layer == layer)
    }

    pub fn heights(&self) -> &[f64] {
        self.domain.layered().map_or(&[0.0; 2], |mesh| mesh.heights())
    }

    pub fn point(&self, cell: usize, [x, y, z]: Local) -> Vector {
        let GridCell { triangle, layer, .. } = self.cells[cell];
        let heights = &self.heights()[layer..];
        self.plan().point_in(triangle, [x, y]).push(heights[0] + z * (heights[1] - heights[0]))
    }

    /// The plan's nodes under a face: two, with the gas on their left, or three for a level face.
    pub fn nodes(&self, face: &Face) -> Vec<usize> {
        let triangle = &self.plan().cells()[self.cells[face.cell].triangle];
        if face.is_level() {
            triangle.corners().to_vec()
        } else {
            triangle.side(face.side).to_vec()
        }
    }

    pub fn corners(&self, face: &Face) -> Vec<Corner> {
        let layer = self.cells[face.cell].layer;
        let levels = match (face.side, self.dimension) {
            (FLOOR, _) | (_, Dimension::Plane) => layer..=layer,
            (CEILING, _) => layer + 1..=layer + 1,
            _ => layer..=layer + 1,
        };
        levels
            .flat_map(|level| self.nodes(face).into_iter().map(move |node| (node, level)))
            .collect()
    }

    pub fn position(&self, (node, level): Corner) -> Vector {
        self.plan().nodes()[node].push(self.heights()[level])
    }

    pub fn centre(&self, face: &Face) -> Vector {
        let corners = self.corners(face);
        corners.iter().map(|&corner| self.position(corner)).sum::<Vector>() / corners.len() as f64
    }

    /// A face's centre, as messages show it.
    pub fn place(&self, face: &Face) -> String {
        self.dimension.place(self.centre(face))
    }

    /// For each cell, the lowest cell that it is connected to. `bridges` join further cells.
    pub fn components(&self, bridges: impl Iterator<Item = [usize; 2]>) -> Vec<usize> {
        let mut partition = Partition::new(self.cells.len());
        for cell in 0..self.cells.len() {
            self.across(cell)
                .iter()
                .filter_map(Across::cell)
                .for_each(|other| partition.join(cell, other));
        }
        bridges.for_each(|[a, b]| partition.join(a, b));
        (0..self.cells.len()).map(|cell| partition.lowest(cell)).collect()
    }
}
