//! Quadrilaterals cut along both diagonals.
//!
//! In cells of many free paths, a slow flow must be continuous and free of divergence. On plain
//! triangles that leaves a quadratic velocity too little freedom; a node where two straight
//! diagonals cross gives it back.

use std::ops::RangeInclusive;

use crate::base::Result;
use crate::mesh::crossing::crossing;
use crate::mesh::{Across, Cell, Mesh, Point};

/// The diagonals must cross within this part of each, or two of the four cells are slivers.
const CENTRAL: RangeInclusive<f64> = 0.2..=0.8;

/// Cuts pairs of triangles in four, where `is_wanted` of the two and of their common edge. The
/// nodes keep their numbers.
pub fn crossed(mesh: &Mesh, is_wanted: impl Fn([usize; 2], [usize; 2]) -> bool) -> Result<Mesh> {
    let mut pairs = vec![];
    for (own, cell) in mesh.cells().iter().enumerate() {
        for (side, across) in mesh.across(own).iter().enumerate() {
            let &Across::Cell { cell: other, side: back } = across else { continue };
            let [a, b] = cell.side(side);
            let (left, right) =
                (cell.corners()[(side + 2) % 3], mesh.cells()[other].corners()[(back + 2) % 3]);
            let (diagonals, length) =
                ([[a, b], [left, right]].map(|ends| mesh.ends(ends)), mesh.normal([a, b]).norm());
            let Some(centre) = crossing(diagonals[0], diagonals[1]) else { continue };
            let is_central = |[from, to]: &[Point; 2]| {
                CENTRAL.contains(&(centre.metric_distance(from) / (to - from).norm()))
            };
            if own < other && is_wanted([own, other], [a, b]) && diagonals.iter().all(is_central) {
                let longest =
                    [own, other].map(|cell| mesh.cells()[cell].longest_side(mesh.nodes()));
                pairs.push((
                    longest[0].max(longest[1]) / length,
                    [own, other],
                    [a, right, b, left],
                    centre,
                ));
            }
        }
    }
    // Pairs that share their longest side go first, which takes the layers' own quadrilaterals.
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut nodes, mut cells, mut taken) =
        (mesh.nodes().to_vec(), vec![], vec![false; mesh.cells().len()]);
    for (_, pair, corners, centre) in pairs {
        if pair.iter().all(|&cell| !taken[cell]) {
            pair.iter().for_each(|&cell| taken[cell] = true);
            cells.extend(
                Cell::Quadrilateral(corners)
                    .sides()
                    .map(|[a, b]| Cell::Triangle([a, b, nodes.len()])),
            );
            nodes.push(centre);
        }
    }
    cells.extend(mesh.cells().iter().zip(taken).filter(|(_, taken)| !taken).map(|(cell, _)| *cell));
    let label = |ends| {
        mesh.boundary_edge(ends).map(|edge| mesh.boundary_edges()[edge].label).unwrap_or_default()
    };
    Mesh::new(nodes, cells, mesh.boundary_names(), label)
}
