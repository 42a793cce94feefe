//! The built-in mesher: a size field, nodes along the outline, and a frontal Delaunay fill.

mod fill;
pub mod graded;
mod outline;
mod remesh;
mod restack;
mod size_field;
pub mod zones;

use std::collections::BTreeMap;

use outline::Outline;
pub use remesh::{Origin, remesh};
pub use restack::restack;
use size_field::{SizeField, Source};

use super::geometry::{Region, Side};
use super::{
    Mesh, Point, angle_between, check_cell_count, check_growth, left_of, nearest_on_segment,
};
use crate::base::{Monitor, Result, ensure};

/// Edge lengths, and how they vary.
#[derive(Clone)]
pub struct Sizes {
    /// At walls; by default from the region's area and extent.
    pub wall: Option<f64>,
    /// At the walls with these names.
    pub named: BTreeMap<String, f64>,
    /// Anywhere.
    pub max: f64,
    /// The increase of size per unit distance.
    pub growth: f64,
    /// The fraction of the wall size at corners that jut into the gas.
    pub corner: f64,
    /// Cells across a narrow gap.
    pub gap_cells: f64,
    /// Boundaries whose nodes must match after a translation.
    pub periodic: Vec<[String; 2]>,
}

/// A corner that turns more than this, in radians, is refined.
const SHARP: f64 = 0.6;

/// No gap or curve makes edges shorter than this fraction of the region.
pub const FINEST: f64 = 1e-5;

pub fn triangulate(region: &Region, sizes: &Sizes, monitor: &dyn Monitor) -> Result<Mesh> {
    sizes.check(region)?;
    let field = SizeField::new(sources(region, sizes, monitor)?, sizes.growth, sizes.max);
    let outline = Outline::along(region, &field, &sizes.periodic)?;
    Ok(fill::fill(&outline, &field, monitor)?.with_periodic(&sizes.periodic))
}

impl Sizes {
    fn check(&self, region: &Region) -> Result<()> {
        self.check_ranges()?;
        self.names().try_for_each(|name| region.sides_named(name).map(drop))?;
        check_cell_count(region.area() / (0.433 * self.max * self.max))
    }

    /// The boundaries that these sizes speak of.
    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.named.keys().chain(self.periodic.iter().flatten())
    }

    pub fn check_ranges(&self) -> Result<()> {
        for size in self.wall.iter().chain(self.named.values()).chain([&self.max]) {
            ensure!(*size > 0.0, "a mesh size must be positive, not {size}");
        }
        let Self { growth, corner, gap_cells, .. } = *self;
        ensure!((0.01..=1.0).contains(&growth), "`growth` must be from 0.01 to 1, not {growth}");
        ensure!((1e-3..=1.0).contains(&corner), "`corner` must be from 0.001 to 1, not {corner}");
        ensure!(
            (0.0..=100.0).contains(&gap_cells),
            "`gap_cells` must be from 0 to 100, not {gap_cells}"
        );
        Ok(())
    }
}

/// Wanted sizes at points along the outline, no farther apart than those sizes.
fn sources(region: &Region, sizes: &Sizes, monitor: &dyn Monitor) -> Result<Vec<Source>> {
    let default = sizes.wall.unwrap_or((region.area().sqrt() / 20.0).max(region.extent() / 400.0));
    let wall = |side: &Side| sizes.named.get(&*side.name).unwrap_or(&default).min(sizes.max);
    // Cells that grow from h over the region's mean depth D number 2 D / (h + growth D) for each edge.
    let depth = region.area() / region.sides().map(Side::length).sum::<f64>();
    let fan = |size: f64| (2.0 * depth / (size + sizes.growth * depth)).max(1.0);
    check_cell_count(
        region.sides().map(|side| side.length() / wall(side) * fan(wall(side))).sum(),
    )?;
    let finest = FINEST * region.extent();
    let chords = chords(region);
    let mut sources = vec![];
    for sides in &region.loops {
        for (before, side) in sides.iter().cycle().skip(sides.len() - 1).zip(sides) {
            monitor.check()?;
            let sharp = angle_between(before.velocity(1.0), side.velocity(0.0)) < -SHARP;
            let source = |t: f64| {
                let gap = gap(side, t, &chords) / sizes.gap_cells;
                let size = wall(side).min(side.longest_edge(t).min(gap).max(finest));
                Source { point: side.point(t), size }
            };
            let size = source(0.0).size.min(wall(before)) * if sharp { sizes.corner } else { 1.0 };
            let shortest = before.length().min(side.length());
            sources.push(Source { point: side.start, size: size.min(1.5 * shortest) });
            let mut intervals = vec![[0.0, 1.0]];
            while let Some([low, high]) = intervals.pop() {
                let middle = (low + high) / 2.0;
                let here = source(middle);
                sources.push(here);
                if (side.point(high) - side.point(low)).norm() > here.size {
                    intervals.extend([[low, middle], [middle, high]]);
                }
                // With three sources for an edge, and six cells or more.
                check_growth(sources.len(), 2.0)?;
            }
        }
    }
    Ok(sources)
}

/// The outline as straight pieces, each with the side it belongs to.
fn chords(region: &Region) -> Vec<([Point; 2], &Side)> {
    let mut chords = vec![];
    for side in region.sides() {
        let points: Vec<_> = side.polyline().collect();
        chords.extend(points.windows(2).map(|ends| ([ends[0], ends[1]], side)));
    }
    chords
}

/// The distance to the nearest wall that faces this point. Sides that meet at a corner form a
/// wedge, not a gap.
fn gap(side: &Side, t: f64, chords: &[([Point; 2], &Side)]) -> f64 {
    let (point, inward) = (side.point(t), left_of(side.velocity(t)).normalize());
    let mut nearest = f64::INFINITY;
    for &(ends, other) in chords {
        let offset = nearest_on_segment(ends, point) - point;
        let (squared, ahead) = (offset.norm_squared(), offset.dot(&inward));
        if squared < nearest && ahead > 0.0 && 2.0 * ahead * ahead > squared {
            let meets = |a: &Side, b: &Side| (a.end - b.start).norm() < 1e-9 * side.length();
            if !std::ptr::eq(side, other) && !meets(side, other) && !meets(other, side) {
                nearest = squared;
            }
        }
    }
    nearest.sqrt()
}
