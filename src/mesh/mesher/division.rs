//! Nodes along the lines. Those on the two sides of a narrow strip stand opposite each other, so
//! that its flat cells are right-angled.

use std::collections::BTreeSet;

use super::cuts::divide;
use super::line::{Line, Run};
use super::nearness::{distance_from_box, nearest, offset};
use crate::base::{Monitor, Result};
use crate::mesh::geometry::{Side, SideIndex};
use crate::mesh::weld::Joints;
use crate::mesh::{Point, check_cell_count, curve};

/// A node is copied across a strip narrower than this many edges; a wider one has round cells.
const NARROW: f64 = 1.0;

/// A copied node keeps this fraction of an edge from the others.
const APART: f64 = 0.35;

/// An interval may exceed the size by this factor before it is cut.
const SLACK: f64 = 1.3;

/// A node moves off its curve by at most this share of the way to a line that is tangent to it.
const CUSP: f64 = 0.4;

/// A node that a line must have.
#[derive(Clone, Copy)]
pub struct Foot {
    pub t: f64,
    /// It is left out if another node is nearer than this.
    pub apart: f64,
}

pub struct Division {
    /// The joints come first.
    pub nodes: Vec<Point>,
    /// For each line.
    pub runs: Vec<Run>,
    /// For each line, the parameters of its nodes, from 0 to 1.
    pub places: Vec<Vec<f64>>,
}

impl Division {
    /// `feet` holds the nodes that each line must have for the layers that end on it.
    pub fn new(
        (lines, near): (&[Line], &SideIndex),
        joints: &Joints,
        twins: &[(usize, usize, Point)],
        mut feet: Vec<Vec<Foot>>,
        size: &dyn Fn(Point) -> f64,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let mut order: Vec<usize> = (0..lines.len()).collect();
        // Short lines set the pattern, since their ends are what cells grow from.
        order.sort_by(|&a, &b| lines[a].side.length().total_cmp(&lines[b].side.length()));
        let (mut nodes, mut places) = (joints.points.clone(), vec![vec![]; lines.len()]);
        let mut runs: Vec<Run> = vec![vec![]; lines.len()];
        let is_flat = lines.iter().any(|line| line.layer(0).or(line.layer(1)).is_some());
        for index in order {
            monitor.check()?;
            let Line { side, .. } = &lines[index];
            let twin = twins.iter().find_map(|&(a, b, _)| match index {
                _ if index == a => Some(b),
                _ => (index == b).then_some(a),
            });
            let mut own = std::mem::take(&mut feet[index]);
            own.extend(
                twin.iter()
                    .flat_map(|&twin| &feet[twin])
                    .map(|foot| Foot { t: 1.0 - foot.t, ..*foot }),
            );
            let size_along =
                |point: Point| size(point).min(lines[index].longest_edge(side.locate(point)));
            places[index] = match twin.map(|twin| &places[twin]).filter(|done| !done.is_empty()) {
                Some(done) => done.iter().rev().map(|t| 1.0 - t).collect(),
                None if lines[index].is_whole => vec![0.0, 1.0],
                None => {
                    let beside = near.near(side, side.length()).filter(|_| is_flat).flat_map(
                        |(other, _)| {
                            runs[other].iter().map(|edge| edge[0]).chain(joints.ends[other])
                        },
                    );
                    let beside: BTreeSet<usize> = beside.collect();
                    own.extend(opposite(side, beside.iter().map(|&node| nodes[node]), &size_along));
                    fill_in(side, &own, &size_along)?
                }
            };
            let [start, end] = joints.ends[index];
            let first = nodes.len();
            nodes.extend(places[index][1..places[index].len() - 1].iter().map(|&t| side.point(t)));
            if nodes.len() / 4096 > first / 4096 {
                check_cell_count(nodes.len() as f64)?;
            }
            let run: Vec<usize> =
                [start].into_iter().chain(first..nodes.len()).chain([end]).collect();
            runs[index] = run.windows(2).map(|ends| [ends[0], ends[1]]).collect();
        }

        fit_curves((lines, near), joints, &runs, &mut nodes);
        Ok(Self { nodes, runs, places })
    }
}

/// Gives each polygon its curve's area, as far as the lines beside it leave room.
fn fit_curves(
    (lines, near): (&[Line], &SideIndex),
    joints: &Joints,
    runs: &[Run],
    nodes: &mut [Point],
) {
    let curved = lines.iter().zip(runs).filter_map(|(line, run)| Some((line.side.arc?, run)));
    let curved: Vec<_> =
        curved.flat_map(|(arc, run)| run.iter().map(move |&edge| (edge, arc.ellipse))).collect();
    let mut fitted = nodes.to_vec();
    curve::fit(&mut fitted, &curved);
    for ([node, _], own) in curved {
        let (point, shift) = (nodes[node], fitted[node] - nodes[node]);
        let is_foreign = |side: &Side| side.arc.is_none_or(|arc| !arc.ellipse.same_as(&own));
        let ahead = (near.around(point, shift.norm() / CUSP).into_iter())
            .map(|line| &lines[line].side)
            .filter(|side| is_foreign(side))
            .map(|side| offset(side, point))
            .filter(|across| across.dot(&shift) > 0.9 * across.norm() * shift.norm());
        let room = ahead.map(|across| across.norm()).fold(f64::INFINITY, f64::min);
        if joints.meeting.get(node).is_none_or(|meeting| meeting.len() == 2) && shift.norm() > 0.0 {
            nodes[node] += shift.cap_magnitude(CUSP * room);
        }
    }
}

/// The places on `side` opposite to nodes that are near it, the nearest first.
fn opposite(
    side: &Side,
    nodes: impl Iterator<Item = Point>,
    size: &dyn Fn(Point) -> f64,
) -> Vec<Foot> {
    let (around, mut found) = (side.reach(0.0), vec![]);
    for node in nodes.filter(|&node| distance_from_box(around, node) < side.length()) {
        let t = nearest(side, node);
        if t > 0.0 && t < 1.0 {
            let (distance, size) = ((side.point(t) - node).norm(), size(side.point(t)));
            if distance < NARROW * size {
                found.push((distance, Foot { t, apart: APART * size }));
            }
        }
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found.into_iter().map(|(_, foot)| foot).collect()
}

/// Parameters from 0 to 1: those of the feet that have room, and as many more as `size` asks for.
fn fill_in(side: &Side, feet: &[Foot], size: &dyn Fn(Point) -> f64) -> Result<Vec<f64>> {
    let mut given = vec![0.0, 1.0];
    for &Foot { t, apart } in feet.iter().filter(|foot| foot.t > 0.0 && foot.t < 1.0) {
        let at = given.partition_point(|&other| other < t);
        if given[at - 1..=at]
            .iter()
            .all(|&other| (side.point(other) - side.point(t)).norm() > apart)
        {
            given.insert(at, t);
        }
    }
    let mut places = vec![0.0];
    for ends in given.windows(2) {
        let part = side.part((ends[0], side.point(ends[0])), (ends[1], side.point(ends[1])));
        if given.len() == 2 || divide(&part, |point| SLACK * size(point))?.len() > 2 {
            let cuts = divide(&part, size)?;
            places.extend(
                cuts[1..cuts.len() - 1].iter().map(|cut| ends[0] + cut * (ends[1] - ends[0])),
            );
        }
        places.push(ends[1]);
    }
    Ok(places)
}
