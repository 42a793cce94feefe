//! A fresh interior for the boundary of an existing mesh.

use super::size_field::{SizeField, Source};
use super::{Outline, chords, fill, gap};
use crate::base::{Monitor, Result};
use crate::mesh::geometry::{Region, Side};
use crate::mesh::{Label, Mesh, Point};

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
    let side =
        |[a, b]: [usize; 2]| Side { start: nodes[a], end: nodes[b], arc: None, name: "".into() };
    let polygon = Region { loops: vec![edges.iter().map(|edge| side(edge.nodes)).collect()] };
    let chords = chords(&polygon);

    let names = mesh.boundary_names().to_vec();
    let mut outline = Outline { nodes: vec![], edges: vec![], labels: vec![], names };
    let mut index = vec![0; nodes.len()];
    let mut origins: Vec<Origin> = (0..edges.len()).map(|edge| (edge, 0.0)).collect();
    edges.iter().enumerate().for_each(|(k, edge)| index[edge.nodes[0]] = k);
    for (k, (edge, side)) in original.boundary_edges().iter().zip(polygon.sides()).enumerate() {
        monitor.check()?;
        let mut count = pieces;
        if reshaped.contains(&edge.label.boundary) {
            let height = 2.0 * original.cell_area(edge.cell) / original.normal(edge.nodes).norm();
            let size = (2.0 * height).min(gap(side, 0.5, &chords) / 2.0);
            count *= (side.length() / size - 0.2).ceil().clamp(1.0, 16.0) as usize;
        }
        let inner = origins.len()..origins.len() + count - 1;
        origins.extend((1..count).map(|piece| (k, piece as f64 / count as f64)));
        let run: Vec<_> = [k].into_iter().chain(inner).chain([index[edge.nodes[1]]]).collect();
        outline.edges.extend(run.windows(2).map(|pair| [pair[0], pair[1]]));
        outline.labels.resize(outline.edges.len(), Label::straight(edge.label.boundary));
    }
    outline.nodes = origins.iter().map(|&(edge, t)| polygon.loops[0][edge].point(t)).collect();

    let source = |edge: &[usize; 2]| {
        let [start, end] = edge.map(|node| outline.nodes[node]);
        Source { point: (start + end) / 2.0, size: (end - start).norm() }
    };
    let field = SizeField::new(outline.edges.iter().map(source).collect(), GROWTH, f64::INFINITY);
    Ok((fill::fill(&outline, &field, monitor)?.with_periodic(mesh.periodic()), origins))
}
