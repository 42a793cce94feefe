//! Uniform and local refinement. New nodes on curved walls move onto the curve.

use std::collections::{HashMap, HashSet};

use super::{Cell, Freedom, Label, Mesh, Point, Springs, check_cell_count, curve};
use crate::base::Result;

/// An edge regardless of its direction.
fn key([a, b]: [usize; 2]) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

impl Mesh {
    /// Splits every cell in four.
    pub fn refined(&self) -> Result<Self> {
        check_cell_count(4.0 * self.cells().len() as f64)?;
        self.split(|_| true)
    }

    /// Splits `edges` of a mesh of triangles, and as many others as keep the cells well shaped.
    /// The boundary edges of a pair in `twins` are split together.
    pub fn refined_at(&self, edges: Vec<[usize; 2]>, twins: &[[usize; 2]]) -> Result<Self> {
        // Splitting an edge forces the longest edge of each cell beside it.
        let mut forces: HashMap<[usize; 2], Vec<[usize; 2]>> = HashMap::new();
        for cell in self.cells() {
            let longest = self.longest_first(*cell).side(0);
            cell.sides().for_each(|side| forces.entry(key(side)).or_default().push(longest));
        }
        for pair in twins {
            let [a, b] = pair.map(|edge| self.boundary_edges()[edge].nodes);
            forces.entry(key(a)).or_default().push(b);
            forces.entry(key(b)).or_default().push(a);
        }
        let (mut pending, mut marked) = (edges, HashSet::new());
        while let Some(edge) = pending.pop() {
            if marked.insert(key(edge)) {
                pending.extend(forces.get(&key(edge)).into_iter().flatten());
            }
        }
        self.split(|edge| marked.contains(&key(edge)))
    }

    fn longest_first(&self, mut cell: Cell) -> Cell {
        let length = |side: usize| self.normal(cell.side(side)).norm_squared();
        let longest = (0..cell.corners().len()).max_by(|&a, &b| length(a).total_cmp(&length(b)));
        cell.corners_mut().rotate_left(longest.unwrap_or(0));
        cell
    }

    fn split(&self, marked: impl Fn([usize; 2]) -> bool) -> Result<Self> {
        let mut nodes = self.nodes().to_vec();
        let mut middles = HashMap::new();
        for side in self.cells().iter().flat_map(|cell| cell.sides()).filter(|&side| marked(side)) {
            middles.entry(key(side)).or_insert_with(|| {
                nodes.push(self.midpoint(side));
                nodes.len() - 1
            });
        }
        let middle = |a: usize, b: usize| middles.get(&key([a, b])).copied();
        let mut cells = vec![];
        for &cell in self.cells() {
            if let Cell::Quadrilateral([a, b, c, d]) = cell {
                let [ab, bc, cd, da] =
                    [[a, b], [b, c], [c, d], [d, a]].map(|side| middles[&key(side)]);
                let centre = nodes.len();
                nodes.push(cell.middle(self.nodes()));
                let quarters = [
                    [a, ab, centre, da],
                    [ab, b, bc, centre],
                    [centre, bc, c, cd],
                    [da, centre, cd, d],
                ];
                cells.extend(quarters.map(Cell::Quadrilateral));
            } else if let Cell::Triangle([a, b, c]) = self.longest_first(cell) {
                let parts: &[[usize; 3]] = match (middle(a, b), middle(b, c), middle(c, a)) {
                    (None, ..) => &[[a, b, c]],
                    (Some(ab), None, None) => &[[a, ab, c], [ab, b, c]],
                    (Some(ab), Some(bc), None) => &[[a, ab, c], [ab, b, bc], [ab, bc, c]],
                    (Some(ab), None, Some(ca)) => &[[a, ab, ca], [ca, ab, c], [ab, b, c]],
                    (Some(ab), Some(bc), Some(ca)) => {
                        &[[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
                    }
                };
                cells.extend(parts.iter().copied().map(Cell::Triangle));
            }
        }

        let (mut labels, mut curved, mut fitted) = (HashMap::new(), vec![], nodes.clone());
        for edge in self.boundary_edges() {
            let ([a, b], curve) = (edge.nodes, self.curve(edge));
            let parts = middle(a, b).map_or(vec![[a, b]], |middle| vec![[a, middle], [middle, b]]);
            let label = Label { boundary: edge.label.boundary, curve };
            labels.extend(parts.iter().map(|&part| (part, label)));
            curved.extend(parts.iter().filter_map(|&part| Some((part, curve?))));
        }
        curve::fit(&mut fitted, &curved);
        let label = |edge: [usize; 2]| labels.get(&edge).copied().unwrap_or_default();
        let straight = Self::new(nodes, cells, self.boundary_names(), label)?;
        if curved.is_empty() { Ok(straight) } else { straight.snapped_to(fitted) }
    }

    /// Moves boundary nodes a little; thin cells beside them follow on springs.
    fn snapped_to(&self, mut nodes: Vec<Point>) -> Result<Self> {
        let mut triangles = self.cells().iter().flat_map(|cell| cell.triangles());
        if triangles.any(|cell| cell.area(&nodes) < 0.6 * cell.area(self.nodes())) {
            let mut freedom = vec![Freedom::Free; nodes.len()];
            self.boundary_edges().iter().for_each(|edge| freedom[edge.nodes[0]] = Freedom::Held);
            let moves: Vec<_> =
                nodes.iter().zip(self.nodes()).map(|(new, old)| new - old).collect();
            let moves = Springs::new(self, &freedom)?.spread(&moves);
            nodes = moves.iter().zip(self.nodes()).map(|(step, old)| old + step).collect();
        }
        self.rebuilt(nodes, self.boundary_names(), |edge| edge.label)
    }
}
