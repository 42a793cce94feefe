//! Cells, and who neighbours whom.

use std::sync::{Arc, OnceLock};

use super::{Ellipse, MAX_LENGTH, Point, place};
use crate::base::{Result, bail, ensure};

/// A triangle, or a quadrilateral whose diagonal from corner 0 to corner 2 lies inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Triangle([usize; 3]),
    Quadrilateral([usize; 4]),
}

impl Cell {
    pub fn from_corners(corners: &[usize]) -> Option<Self> {
        match *corners {
            [a, b, c] => Some(Self::Triangle([a, b, c])),
            [a, b, c, d] => Some(Self::Quadrilateral([a, b, c, d])),
            _ => None,
        }
    }

    pub fn corners(&self) -> &[usize] {
        match self {
            Self::Triangle(corners) => corners,
            Self::Quadrilateral(corners) => corners,
        }
    }

    pub fn corners_mut(&mut self) -> &mut [usize] {
        match self {
            Self::Triangle(corners) => corners,
            Self::Quadrilateral(corners) => corners,
        }
    }

    pub fn side(&self, side: usize) -> [usize; 2] {
        let corners = self.corners();
        [corners[side], corners[(side + 1) % corners.len()]]
    }

    pub fn sides(self) -> impl Iterator<Item = [usize; 2]> {
        (0..self.corners().len()).map(move |side| self.side(side))
    }

    pub fn triangles(self) -> impl Iterator<Item = Self> {
        (2..self.corners().len()).map(move |last| {
            let corners = self.corners();
            Self::Triangle([corners[0], corners[last - 1], corners[last]])
        })
    }

    /// Positive when anticlockwise.
    pub fn area(&self, nodes: &[Point]) -> f64 {
        match *self {
            Self::Triangle([a, b, c]) => (nodes[b] - nodes[a]).perp(&(nodes[c] - nodes[a])) / 2.0,
            Self::Quadrilateral([a, b, c, d]) => {
                (nodes[c] - nodes[a]).perp(&(nodes[d] - nodes[b])) / 2.0
            }
        }
    }

    /// The mean of the corners.
    pub fn middle(&self, nodes: &[Point]) -> Point {
        self.corners().iter().map(|&node| nodes[node]).sum::<Point>() / self.corners().len() as f64
    }

    pub fn longest_side(&self, nodes: &[Point]) -> f64 {
        self.sides().map(|[a, b]| (nodes[b] - nodes[a]).norm()).fold(0.0, f64::max)
    }

    /// Turns the cell anticlockwise, and a quadrilateral so that its diagonal splits it well.
    fn orient(&mut self, nodes: &[Point]) -> Result<()> {
        if self.area(nodes) < 0.0 {
            self.corners_mut()[1..].reverse();
        }
        let smallest =
            |cell: &Self| cell.triangles().map(|half| half.area(nodes)).fold(f64::MAX, f64::min);
        if let Self::Quadrilateral([a, b, c, d]) = *self {
            let turned = Self::Quadrilateral([b, c, d, a]);
            if smallest(self) < 0.5 * smallest(&turned) {
                *self = turned;
            }
        }
        let (size, at) = (self.longest_side(nodes), self.middle(nodes));
        ensure!(
            smallest(self) > 1e-12 * size * size && size > MAX_LENGTH.recip(),
            "the cell at {} has no area or crosses itself",
            place(at)
        );
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Across {
    Cell {
        cell: usize,
        side: usize,
    },
    /// An index into the boundary edges.
    Boundary(usize),
}

impl Across {
    pub fn cell(&self) -> Option<usize> {
        match *self {
            Self::Cell { cell, .. } => Some(cell),
            Self::Boundary(_) => None,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Label {
    /// An index into the boundary names.
    pub boundary: usize,
    pub curve: Option<Ellipse>,
}

impl Label {
    pub fn straight(boundary: usize) -> Self {
        Self { boundary, curve: None }
    }
}

#[derive(Clone, Copy)]
pub struct BoundaryEdge {
    /// With the gas on the left.
    pub nodes: [usize; 2],
    pub cell: usize,
    pub side: usize,
    pub label: Label,
}

pub struct Topology {
    pub cells: Vec<Cell>,
    pub across: Vec<[Across; 4]>,
    /// Sorted by their nodes.
    pub boundary_edges: Vec<BoundaryEdge>,
    pub names: Vec<String>,
    split: OnceLock<Arc<Topology>>,
}

impl Topology {
    pub fn new(
        nodes: &[Point],
        mut cells: Vec<Cell>,
        names: &[String],
        label: impl Fn([usize; 2]) -> Label,
    ) -> Result<Self> {
        for cell in &mut cells {
            let known = cell.corners().iter().all(|&node| node < nodes.len());
            ensure!(known, "a cell refers to a node past the last of {}", nodes.len());
            cell.orient(nodes)?;
        }
        let (mut topology, overlap) = Self::connect(cells, nodes.len());
        if let Some([a, b]) = overlap {
            bail!("cells overlap at the edge from {} to {}", place(nodes[a]), place(nodes[b]));
        }
        let mut used = vec![false; names.len()];
        for edge in &mut topology.boundary_edges {
            edge.label = label(edge.nodes);
            used[edge.label.boundary] = true;
        }
        let mut renumbered = Vec::with_capacity(names.len());
        for (name, used) in names.iter().zip(used) {
            renumbered.push(topology.names.len());
            topology.names.extend(used.then(|| name.clone()));
        }
        for edge in &mut topology.boundary_edges {
            edge.label.boundary = renumbered[edge.label.boundary];
        }
        Ok(topology)
    }

    /// Also returns an edge that two cells have on the same side, if there is one.
    fn connect(cells: Vec<Cell>, node_count: usize) -> (Self, Option<[usize; 2]>) {
        let mut leaving: Vec<Vec<(usize, usize, usize)>> = vec![vec![]; node_count];
        for (index, cell) in cells.iter().enumerate() {
            for (side, [start, end]) in cell.sides().enumerate() {
                leaving[start].push((end, index, side));
            }
        }
        leaving.iter_mut().for_each(|sides| sides.sort_unstable());
        let mut across = vec![[Across::Boundary(0); 4]; cells.len()];
        let (mut boundary_edges, mut overlap) = (vec![], None);
        for (start, sides) in leaving.iter().enumerate() {
            let repeated = sides.windows(2).find(|pair| pair[0].0 == pair[1].0);
            overlap = overlap.or(repeated.map(|pair| [start, pair[0].0]));
            for &(end, cell, side) in sides {
                across[cell][side] = match leaving[end].binary_search_by_key(&start, |back| back.0)
                {
                    Ok(at) => Across::Cell { cell: leaving[end][at].1, side: leaving[end][at].2 },
                    Err(_) => {
                        let (nodes, label) = ([start, end], Label::default());
                        boundary_edges.push(BoundaryEdge { nodes, cell, side, label });
                        Across::Boundary(boundary_edges.len() - 1)
                    }
                };
            }
        }
        (Self { cells, across, boundary_edges, names: vec![], split: OnceLock::new() }, overlap)
    }

    pub fn triangulated(self: &Arc<Self>, nodes: &[Point]) -> Arc<Self> {
        if self.cells.iter().all(|cell| matches!(cell, Cell::Triangle(_))) {
            return self.clone();
        }
        let split = || {
            let triangles = self.cells.iter().flat_map(|cell| cell.triangles()).collect();
            let (mut split, _) = Self::connect(triangles, nodes.len());
            for (edge, original) in split.boundary_edges.iter_mut().zip(&self.boundary_edges) {
                edge.label = original.label;
            }
            split.names = self.names.clone();
            Arc::new(split)
        };
        self.split.get_or_init(split).clone()
    }
}
