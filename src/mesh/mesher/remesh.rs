//! A fresh interior for the boundary of an existing mesh.

use super::line::Line;
use super::nearness::gap;
use super::size_field::Source;
use super::sketch::Sketch;
use crate::base::{Monitor, Result};
use crate::mesh::geometry::{Side, SideIndex};
use crate::mesh::{BoundaryEdge, Mesh, Point};

const GROWTH: f64 = 0.3;

/// A place on the old boundary: an edge, and the fraction of the way along it.
pub type Origin = (usize, f64);

/// Meshes the polygon that the boundary of `mesh` forms with its nodes at `nodes`.
///
/// Edges of the `reshaped` boundaries are cut until cells there are about as thin as they were at
/// first, and narrow gaps are resolved. Then every edge is cut into `pieces`. The first nodes of
/// the result are its boundary nodes, whose origins are returned too.
pub fn remesh(
    mesh: &Mesh,
    nodes: &[Point],
    reshaped: &[usize],
    pieces: usize,
    monitor: &dyn Monitor,
) -> Result<(Mesh, Vec<Origin>)> {
    let (edges, original) = (mesh.boundary_edges(), mesh.undeformed().triangulated());
    let side = |edge: &BoundaryEdge| {
        Side::straight(
            edge.nodes.map(|node| nodes[node]),
            &mesh.boundary_names()[edge.label.boundary],
        )
    };
    let sides: Vec<Side> = edges.iter().map(side).collect();
    let (near, mut lines, mut starts) = (SideIndex::of(&sides), vec![], vec![]);
    for (k, (edge, side)) in original.boundary_edges().iter().zip(&sides).enumerate() {
        monitor.check()?;
        let mut count = pieces;
        if reshaped.contains(&edge.label.boundary) {
            let height = 2.0 * original.cell_area(edge.cell) / original.normal(edge.nodes).norm();
            let size = gap(side, 0.5, &near, 4.0 * height) / 2.0;
            count *= (side.length() / size - 0.2).ceil().clamp(1.0, 16.0) as usize;
        }
        let at = |piece: usize| piece as f64 / count as f64;
        for [from, to] in (0..count).map(|piece| [at(piece), at(piece + 1)]) {
            lines.push(Line::whole(side.part((from, side.point(from)), (to, side.point(to)))));
            starts.push((k, from));
        }
    }
    let source = |line: &Line| Source { point: line.side.point(0.5), size: line.side.length() };
    let (sources, names) = (lines.iter().map(source).collect(), mesh.boundary_names());
    let (fresh, runs) = Sketch { sources, names, ..Sketch::new(lines, GROWTH) }.mesh(monitor)?;
    let mut origins = vec![(0, 0.0); runs.iter().map(|run| run[0][0] + 1).max().unwrap_or(0)];
    runs.iter().zip(starts).for_each(|(run, start)| origins[run[0][0]] = start);
    Ok((fresh.with_periodic(mesh.periodic()), origins))
}
