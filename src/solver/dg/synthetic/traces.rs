//! The unknowns of the synthetic equations: a basis in each cell, and traces between cells.

use crate::base::partition::Partition;
use crate::kinetic::modes::REVERSAL;
use crate::kinetic::{EDGE_MODES, FACE_MODES, Law};
use crate::linalg::Graph;
use crate::mesh::Across;
use crate::mesh::grid::{Dimension, Local};
use crate::mesh::layered::{CEILING, FLOOR};
use crate::solver::dg::element::{BASIS, DEGREE, LEVELS, Terms, on_side};
use crate::solver::dg::transport::Transport;
use crate::solver::setup::Order;

/// Across fewer mean free paths than this, sweeps damp the quadratic part of the error themselves,
/// and linear synthetic equations do at a fraction of the cost.
const LINEAR_BELOW: f64 = 8.0;

/// An edge times its cell's thinness, where that is about six times as long as wide. Such cells line
/// thin gaps, whose walls end flights sooner than collisions do, so their long edges stay quadratic.
const STRETCHED: f64 = 24.0;

/// The widths, in mean free paths, from which the traces in space have bubbles.
#[derive(Clone, Copy)]
struct Bubbles {
    /// On level edges.
    edges: f64,
    /// In the middles of upright faces.
    faces: f64,
}

/// Bubbles on narrower faces would cost half of the factorisation, and save no iteration.
const RICH: Bubbles = Bubbles { edges: LINEAR_BELOW, faces: 50.0 };

/// These halve the factorisation, for up to two thirds more iterations.
const LEAN: Bubbles = Bubbles { edges: 15.0, faces: 150.0 };

/// With more traces than this, the factorisation outweighs those iterations.
const MANY_TRACES: usize = 8000;

/// The scalar unknowns of one cell: first those of its basis, then its traces.
pub struct Unknowns {
    /// Basis functions of the element.
    pub basis: Vec<usize>,
    /// (index into [`Traces::functions`], index among all traces)
    pub traces: Vec<(usize, usize)>,
}

impl Unknowns {
    /// The terms whose basis functions the cell has, by their places among its unknowns.
    pub fn restrict(&self, terms: &Terms) -> impl Iterator<Item = (usize, f64)> {
        terms.iter().filter_map(|(a, factor)| Some((self.basis.binary_search(a).ok()?, *factor)))
    }

    pub fn count(&self) -> usize {
        self.basis.len() + self.traces.len()
    }
}

pub struct Traces {
    /// The modes of each function on each side of the cell.
    pub functions: Vec<Vec<[f64; FACE_MODES]>>,
    pub cells: Vec<Unknowns>,
    pub count: usize,
    /// This many traces in a row have the same neighbours, and make one vertex of the graph.
    pub group: usize,
}

/// The (cell, side) beyond a side, periodic ones included.
pub fn beyond(transport: &Transport, cell: usize, side: usize) -> Option<(usize, usize)> {
    let grid = transport.grid();
    match grid.across(cell)[side] {
        Across::Cell { cell, side } => Some((cell, side)),
        Across::Boundary(face) => match transport.outlets[face].law {
            Law::Periodic { twin } => Some((grid.faces[twin].cell, grid.faces[twin].side)),
            _ => None,
        },
    }
}

/// Each interior side once, as two (cell, side).
fn interior(transport: &Transport) -> impl Iterator<Item = [(usize, usize); 2]> {
    let (cells, sides) = (transport.grid().cells.len(), transport.grid().dimension.sides());
    let all = (0..cells).flat_map(move |cell| (0..sides).map(move |side| (cell, side)));
    all.filter_map(|own| Some([own, beyond(transport, own.0, own.1).filter(|&other| own < other)?]))
}

impl Traces {
    /// Continuous traces take more iterations, but in space only they are few enough to factorise.
    pub fn new(transport: &Transport) -> Self {
        match transport.grid().dimension {
            Dimension::Plane => Self::by_edge(transport),
            Dimension::Space => match Self::continuous(transport, RICH) {
                rich if rich.count <= MANY_TRACES => rich,
                _ => Self::continuous(transport, LEAN),
            },
        }
    }

    /// Each edge has modes of its own: two or three. A cell has the order of its highest edge.
    fn by_edge(transport: &Transport) -> Self {
        let (grid, delta) = (transport.grid(), transport.conditions.delta);
        let is_short = |cell: usize, side: usize| {
            let (length, other) = (
                grid.normal(cell, side).norm(),
                beyond(transport, cell, side).map_or(cell, |(other, _)| other),
            );
            delta * length < LINEAR_BELOW
                && length * grid.thinness(cell).max(grid.thinness(other)) < STRETCHED
        };
        let short: Vec<_> =
            (0..grid.cells.len()).map(|cell| [0, 1, 2].map(|side| is_short(cell, side))).collect();
        // Edges of two kinds are slower to order and to solve for, which a few short ones do not repay.
        let mixes = short.as_flattened().iter().filter(|&&is_short| is_short).count() > short.len();
        let modes = |cell: usize, side: usize| {
            if transport.order == Order::Linear || (mixes && short[cell][side]) {
                2
            } else {
                EDGE_MODES
            }
        };
        let index =
            |reversed: usize, side: usize, mode: usize| (reversed * 3 + side) * EDGE_MODES + mode;
        let mut functions = vec![vec![[0.0; FACE_MODES]; 3]; index(2, 0, 0)];
        for (side, mode) in (0..3).flat_map(|side| (0..EDGE_MODES).map(move |mode| (side, mode))) {
            functions[index(0, side, mode)][side][mode] = 1.0;
            functions[index(1, side, mode)][side][mode] = REVERSAL[mode];
        }
        let unknowns = |cell: usize| {
            let most = (0..3).map(|side| modes(cell, side)).max().unwrap_or(0);
            Unknowns { basis: (0..BASIS).filter(|&a| DEGREE[a] < most).collect(), traces: vec![] }
        };
        let mut cells: Vec<_> = (0..grid.cells.len()).map(unknowns).collect();
        let (mut count, mut group) = (0, None);
        for sides in interior(transport) {
            let modes = modes(sides[0].0, sides[0].1);
            for (reversed, (cell, side)) in sides.into_iter().enumerate() {
                cells[cell]
                    .traces
                    .extend((0..modes).map(|mode| (index(reversed, side, mode), count + mode)));
            }
            count += modes;
            group = Some(if group.is_none_or(|group| group == modes) { modes } else { 1 });
        }
        let group = group.unwrap_or(1);
        Self { functions, cells, count, group }
    }

    /// The traces of [`hierarchical`] functions, without the bubbles of thin edges and layers.
    fn continuous(transport: &Transport, bubbles: Bubbles) -> Self {
        let (grid, delta, size) =
            (transport.grid(), transport.conditions.delta, transport.element.basis());
        let (mut joined, mut used) =
            (Partition::new(grid.cells.len() * size), vec![false; grid.cells.len() * size]);
        for [(cell, side), (other, back)] in interior(transport) {
            for (own, twin) in shared(side, back) {
                joined.join(cell * size + own, other * size + twin);
                (used[cell * size + own], used[other * size + twin]) = (true, true);
            }
        }
        let (mut numbers, mut count) = (vec![None; used.len()], 0);
        let mut cells = vec![];
        for (index, cell) in grid.cells.iter().enumerate() {
            let edges = grid.footprints[cell.triangle].normals.map(|normal| delta * normal.norm());
            let (layer, widest) = (delta * cell.thickness, edges.into_iter().fold(0.0, f64::max));
            let basis = (0..size).filter(|&a| {
                (a / BASIS < 2 || layer >= LINEAR_BELOW)
                    && (DEGREE[a % BASIS] < 2 || widest >= LINEAR_BELOW)
            });
            let kept = |&k: &usize| {
                used[index * size + k]
                    && match ((k % BASIS).checked_sub(3), k / BASIS == 2) {
                        (None, false) => true,
                        (None, true) => layer >= LINEAR_BELOW,
                        (Some(side), false) => edges[side] >= bubbles.edges,
                        (Some(side), true) => edges[side].min(layer) >= bubbles.faces,
                    }
            };
            let numbered = |k: usize| {
                let number = numbers[joined.lowest(index * size + k)].get_or_insert_with(|| {
                    count += 1;
                    count - 1
                });
                (k, *number)
            };
            cells.push(Unknowns {
                basis: basis.collect(),
                traces: (0..size).filter(kept).map(numbered).collect(),
            });
        }
        let sides = |k: usize| {
            let side = |side| on_side(grid.dimension, side, |point| hierarchical(k, point));
            (0..grid.dimension.sides()).map(side).collect()
        };
        Self { functions: (0..size).map(sides).collect(), cells, count, group: 1 }
    }

    /// The vertices of a cell's traces; they may repeat.
    pub fn vertices(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.cells[cell].traces.iter().step_by(self.group).map(|(_, trace)| trace / self.group)
    }

    /// Vertices are neighbours if they share a cell.
    pub fn graph(&self) -> Graph {
        let mut graph = vec![vec![]; self.count / self.group];
        for cell in 0..self.cells.len() {
            self.vertices(cell).for_each(|vertex| graph[vertex].extend(self.vertices(cell)));
        }
        for neighbours in &mut graph {
            neighbours.sort_unstable();
            neighbours.dedup();
        }
        graph
    }
}

/// Function `BASIS · level + k`. On the triangle there is one for each corner, then a bubble for
/// each side. Up the layer there is one for the floor, one for the ceiling, and a bubble.
fn hierarchical(index: usize, [x, y, z]: Local) -> f64 {
    let (corners, k) = ([1.0 - x - y, x, y], index % BASIS);
    let planar = if k < 3 { corners[k] } else { 4.0 * corners[k - 3] * corners[(k - 2) % 3] };
    planar * [1.0 - z, z, 4.0 * z * (1.0 - z)][index / BASIS]
}

/// The [`hierarchical`] functions of two cells that agree on the face between `side` and `back`.
fn shared(side: usize, back: usize) -> Vec<(usize, usize)> {
    if side >= FLOOR {
        let first = |side: usize| BASIS * usize::from(side == CEILING);
        return (0..BASIS).map(|k| (first(side) + k, first(back) + k)).collect();
    }
    let planar = [(side, (back + 1) % 3), ((side + 1) % 3, back), (3 + side, 3 + back)];
    (0..LEVELS)
        .flat_map(|level| planar.map(|(own, twin)| (BASIS * level + own, BASIS * level + twin)))
        .collect()
}
