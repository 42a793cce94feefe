//! Finds outlines that cross, and meshes that overlap themselves.

use std::f64::consts::TAU;

use super::geometry::{BoxTree, widened};
use super::{Mesh, Point, angle_between, bounds, nearest_on_segment, place};
use crate::base::{Result, bail, ensure};

/// Whether segments that only touch count as crossing.
#[derive(Clone, Copy, PartialEq)]
pub enum Contact {
    Allowed,
    Forbidden,
}

/// A point where two edges meet, other than at a node that they share.
pub fn first_crossing(nodes: &[Point], edges: &[[usize; 2]], contact: Contact) -> Option<Point> {
    let around = |edge: &[usize; 2]| {
        let ends = edge.map(|node| nodes[node]);
        widened(bounds(ends), 2e-9 * (ends[1] - ends[0]).norm())
    };
    let tree = BoxTree::new(edges.iter().map(around));
    edges.iter().enumerate().find_map(|(index, &first)| {
        let later = tree.meeting(around(&first)).into_iter().filter(|&other| other > index);
        later.map(|other| edges[other]).find_map(|second| {
            let touch = || touch(nodes, first, second).or_else(|| touch(nodes, second, first));
            let crossing = crossing(first.map(|n| nodes[n]), second.map(|n| nodes[n]));
            if contact == Contact::Forbidden { crossing.or_else(touch) } else { crossing }
        })
    })
}

/// Where two segments cross, away from their ends.
pub fn crossing([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Option<Point> {
    let (first, second) = (b - a, d - c);
    let determinant = first.perp(&second);
    let (s, t) = ((c - a).perp(&second) / determinant, (c - a).perp(&first) / determinant);
    let inside = |fraction: f64| fraction > 1e-9 && fraction < 1.0 - 1e-9;
    let parallel = determinant.abs() <= 1e-10 * first.norm() * second.norm();
    (!parallel && inside(s) && inside(t)).then(|| a + first * s)
}

/// An end of `other` that lies on `edge` without being one of its nodes.
fn touch(nodes: &[Point], edge: [usize; 2], other: [usize; 2]) -> Option<Point> {
    let ends = edge.map(|node| nodes[node]);
    let tolerance = 2e-9 * (ends[1] - ends[0]).norm();
    let foreign = other.into_iter().filter(|node| !edge.contains(node)).map(|node| nodes[node]);
    foreign.into_iter().find(|&point| (nearest_on_segment(ends, point) - point).norm() <= tolerance)
}

impl Mesh {
    /// Anticlockwise cells overlap only if the boundary crosses itself or winds twice round a part.
    pub(super) fn check_overlap(&self) -> Result<()> {
        let edges: Vec<_> = self.boundary_edges().iter().map(|edge| edge.nodes).collect();
        if let Some(point) = first_crossing(self.nodes(), &edges, Contact::Allowed) {
            bail!("cells overlap: the boundary crosses itself at {}", place(point));
        }
        let components = self.components(&[]);
        let parts: Vec<_> =
            (0..components.len()).filter(|&cell| components[cell] == cell).collect();
        ensure!(
            parts.len() <= 1000,
            "the mesh falls into {} pieces; merge its duplicate nodes",
            parts.len()
        );
        for cell in parts.iter().flat_map(|&cell| self.cells()[cell].triangles().take(1)) {
            let point = cell.middle(self.nodes());
            let turn =
                |&[a, b]: &[usize; 2]| angle_between(self.nodes[a] - point, self.nodes[b] - point);
            let winding = edges.iter().map(turn).sum::<f64>() / TAU;
            ensure!(winding < 1.5, "cells overlap at {}", place(point));
        }
        Ok(())
    }
}
