//! Graded meshes with flat cells, of a region or of the plan of a solid.
//!
//! A [`Sizing`] says what each wall and corner needs. Lines are divided by a size that grows away
//! from corners, so cells are long along long walls. Columns of nodes then rise from each line at
//! growing distances, their rows are made edges of a Delaunay triangulation, and the frontal fill
//! does the rest.

mod crossed;
mod division;
mod layers;
mod line;
mod nearness;
mod sizing;
mod survey;

use std::collections::HashMap;

pub use crossed::crossed;
use division::Division;
use line::MAX_TURN;
pub use line::{Line, Run};
pub use nearness::clearance;
use nearness::distance_from_box;
pub use sizing::{FlowSizing, Role, Scales, Sizing};
pub use survey::Survey;

use super::FINEST;
use super::fill::{Front, constrained};
use super::outline::{divide, twins};
use super::size_field::{SizeField, Source};
use crate::base::{Monitor, Result};
use crate::mesh::geometry::{Region, Side};
use crate::mesh::weld::Joints;
use crate::mesh::{Cell, Label, Mesh, Point, bounds, index_or_push};

/// Cells at the ends of a short line may be this many times its length.
const SHORT_LINE: f64 = 2.0;

/// Lines that meet only at their ends, and what the cells among them must be like.
pub struct Sketch<'a> {
    pub lines: Vec<Line>,
    /// Points at which cells are small, each with their size.
    pub corners: Vec<(Point, f64)>,
    /// The box round the walls that move.
    pub movers: [Point; 2],
    /// The increase of size per unit distance.
    pub growth: f64,
    pub sizing: &'a dyn Sizing,
}

/// Meshes a region for a flow.
pub fn triangulate(region: &Region, sizing: &FlowSizing, monitor: &dyn Monitor) -> Result<Mesh> {
    let sides: Vec<Side> = region.sides().cloned().collect();
    let moving = sides.iter().filter(|side| sizing.role(&side.name).moves());
    let movers = bounds(moving.flat_map(Side::polyline));
    let Survey { lines, corners, tightest, .. } = Survey::of(&sides, sizing, monitor)?;
    let corners = corners.into_iter().map(|(side, size)| (sides[side].start, size)).collect();
    let sketch = Sketch { lines, corners, movers, growth: sizing.growth(tightest), sizing };
    let (mesh, _) = sketch.mesh(monitor)?;
    let mesh = crossed(&mesh, |_, edge| sizing.locks(mesh.normal(edge).norm(), tightest))?;
    Ok(mesh.with_periodic(sizing.periodic()))
}

/// The size at the start of cells that grow by e^`growth` each, if the first is to be `first`.
pub fn starting_size(first: f64, growth: f64) -> f64 {
    first * growth / growth.exp_m1()
}

/// The fractions at which to cut `length`, from 0 to 1, for cells of this size along it.
pub fn cuts(length: f64, size: impl Fn(f64) -> f64) -> Result<Vec<f64>> {
    let side = Side { start: Point::zeros(), end: Point::x() * length, arc: None, name: "".into() };
    divide(&side, |point| size(point.x.min(length)))
}

impl Sketch<'_> {
    /// The mesh, and its edges along each line.
    pub fn mesh(&self, monitor: &dyn Monitor) -> Result<(Mesh, Vec<Run>)> {
        let joints = Joints::of(self.lines.iter().map(|line| &line.side));
        let twins = self.twins()?;
        let field = self.size_field(&twins)?;
        let size = |point: Point| {
            field.at(point).min(self.sizing.largest(distance_from_box(self.movers, point)))
        };
        let grower = layers::Grower::new(&self.lines, &joints, &size, self.growth.exp());
        let division = Division::new(&self.lines, &joints, &twins, grower.feet(), &size, monitor)?;

        let edges = division.runs.concat();
        let mut delaunay = constrained(&division.nodes, &edges)?;
        let layers = grower.grow(&division, &mut delaunay, monitor)?;
        let (mut start, mut labels, mut names) = (edges, HashMap::new(), vec![]);
        for (line, run) in self.lines.iter().zip(&division.runs) {
            if line.right.is_some() {
                start.extend(run.iter().map(|&[a, b]| [b, a]));
            } else {
                let boundary = index_or_push(&mut names, &line.side.name);
                let label = Label { boundary, curve: line.side.arc.map(|arc| arc.ellipse) };
                labels.extend(run.iter().map(|&edge| (edge, label)));
            }
        }
        // Small cells go first, so that large ones do not take their room.
        let length = |&[a, b]: &[usize; 2]| (division.nodes[b] - division.nodes[a]).norm();
        start.sort_by(|a, b| length(a).total_cmp(&length(b)));
        let front = Front {
            start: &start,
            outline: labels.keys().copied().collect(),
            size: &size,
            is_settled: &|corners| layers.contain(corners),
        };
        let (nodes, mut cells) = front.fill(&mut delaunay, monitor)?;
        let nodes = used_nodes(&nodes, &mut cells, division.nodes.len());
        let label = |edge| labels.get(&edge).copied().unwrap_or_default();
        Ok((Mesh::new(nodes, cells, &names, label)?, division.runs))
    }

    /// Periodic lines, each with its counterpart and the translation to it.
    fn twins(&self) -> Result<Vec<(usize, usize, Point)>> {
        let sides: Vec<&Side> = self.lines.iter().map(|line| &line.side).collect();
        let pairs = self.sizing.periodic().iter().map(|names| twins(&sides, names));
        Ok(pairs.collect::<Result<Vec<_>>>()?.concat())
    }

    fn size_field(&self, twins: &[(usize, usize, Point)]) -> Result<SizeField> {
        let growth = self.growth;
        let [low, high] = bounds(self.lines.iter().flat_map(|line| line.side.polyline()));
        let extent = (high - low).norm();
        let source = |point: Point, size: f64| Source { point, size: size.max(FINEST * extent) };
        let corner = |&(point, size): &(Point, f64)| source(point, starting_size(size, growth));
        let mut sources: Vec<Source> = self.corners.iter().map(corner).collect();
        for line in &self.lines {
            let Line { side, .. } = line;
            sources
                .extend([side.start, side.end].map(|end| source(end, SHORT_LINE * side.length())));
            let size = |t: f64| line.longest_edge(t).max(FINEST * extent).min(extent);
            if size(0.0).min(size(1.0)) < extent {
                let places = divide(side, |point| size(side.locate(point)))?;
                sources.extend(places.into_iter().map(|t| source(side.point(t), size(t))));
            }
        }
        // What lies just beyond a periodic side counts as if it were there.
        let mut shifts: Vec<Point> = twins.iter().map(|twin| twin.2).collect();
        shifts.dedup();
        for shift in shifts {
            let image = |way: f64| {
                sources
                    .iter()
                    .map(move |&Source { point, size }| Source { point: point + shift * way, size })
            };
            sources = image(0.0).chain(image(1.0)).chain(image(-1.0)).collect();
        }
        Ok(SizeField::new(sources, growth, extent))
    }
}

/// Drops the nodes past the first `kept` that no cell has, and renumbers the cells.
fn used_nodes(nodes: &[Point], cells: &mut [Cell], kept: usize) -> Vec<Point> {
    let (mut used, mut index) = (nodes[..kept].to_vec(), HashMap::new());
    for node in cells.iter_mut().flat_map(Cell::corners_mut).filter(|node| **node >= kept) {
        *node = *index.entry(*node).or_insert_with(|| {
            used.push(nodes[*node]);
            used.len() - 1
        });
    }
    used
}
