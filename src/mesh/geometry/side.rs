use std::f64::consts::{PI, TAU};

use nalgebra::Matrix2;

use crate::mesh::{Ellipse, Point, angle_between, bounds, left_of, nearest_on_segment, unit};

/// Part of an ellipse, less than half of it.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub ellipse: Ellipse,
    pub from: f64,
    /// Signed.
    pub sweep: f64,
    /// The most that the direction may turn along one mesh edge.
    pub step: f64,
}

/// A straight side or an arc, with a parameter from 0 to 1.
#[derive(Clone, Debug)]
pub struct Side {
    pub start: Point,
    pub end: Point,
    pub arc: Option<Arc>,
    pub name: std::sync::Arc<str>,
}

impl Side {
    pub fn straight([start, end]: [Point; 2], name: &str) -> Self {
        Self { start, end, arc: None, name: name.into() }
    }

    pub fn point(&self, t: f64) -> Point {
        match self.arc {
            Some(arc) if 0.0 < t && t < 1.0 => arc.ellipse.point(arc.from + t * arc.sweep),
            _ if t >= 1.0 => self.end,
            _ => self.start + (self.end - self.start) * t,
        }
    }

    /// d point / dt
    pub fn velocity(&self, t: f64) -> Point {
        match self.arc {
            Some(arc) => arc.ellipse.axes * left_of(unit(arc.from + t * arc.sweep)) * arc.sweep,
            None => self.end - self.start,
        }
    }

    /// The longest mesh edge that follows the side well enough at `t`.
    pub fn longest_edge(&self, t: f64) -> f64 {
        self.arc.map_or(f64::INFINITY, |arc| {
            let speed = self.velocity(t).norm() / arc.sweep.abs();
            let curvature_radius = speed.powi(3) / arc.ellipse.axes.determinant().abs();
            arc.step * curvature_radius.min(2.0 * speed)
        })
    }

    /// Points along the side, both ends included; enough to draw it.
    pub fn polyline(&self) -> impl Iterator<Item = Point> {
        let pieces = if self.arc.is_some() { 16 } else { 1 };
        (0..=pieces).map(move |k| self.point(f64::from(k) / f64::from(pieces)))
    }

    /// A box that holds the side with `margin` to spare.
    pub fn reach(&self, margin: f64) -> [Point; 2] {
        let [low, high] = bounds(self.polyline());
        // An arc strays from its polyline by less than a hundredth of its size.
        let stray = if self.arc.is_some() { 0.01 * (high - low).norm() } else { 0.0 };
        [low.add_scalar(-margin - stray), high.add_scalar(margin + stray)]
    }

    /// Whether the side comes within `distance` of the point.
    pub fn passes(&self, point: Point, distance: f64) -> bool {
        (self.point(self.locate(point)) - point).norm() <= distance
    }

    /// The pieces between points that lie on the side, none shorter than `snap`.
    pub fn cut_at(&self, points: impl Iterator<Item = Point>, snap: f64) -> Vec<Self> {
        let is_inner =
            |point: &Point| (point - self.start).norm().min((point - self.end).norm()) > snap;
        let mut cuts: Vec<_> =
            points.filter(is_inner).map(|point| (self.locate(point), point)).collect();
        cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
        cuts.dedup_by(|a, b| (a.1 - b.1).norm() <= snap);
        cuts.insert(0, (0.0, self.start));
        cuts.push((1.0, self.end));
        cuts.windows(2).map(|ends| self.part(ends[0], ends[1])).collect()
    }

    /// The distance between the ends.
    pub fn length(&self) -> f64 {
        (self.end - self.start).norm()
    }

    /// The parameter of the side's point next to `point`.
    pub fn locate(&self, point: Point) -> f64 {
        let Some(arc) = self.arc else {
            return (nearest_on_segment([self.start, self.end], point) - self.start).norm()
                / self.length();
        };
        let from_middle = angle_between(unit(arc.from + arc.sweep / 2.0), arc.ellipse.local(point));
        (0.5 + from_middle / arc.sweep).clamp(0.0, 1.0)
    }

    /// Changes sign across the side's whole line or ellipse.
    pub fn level(&self, point: Point) -> f64 {
        match self.arc {
            Some(arc) => arc.ellipse.local(point).norm() - 1.0,
            None => (self.end - self.start).perp(&(point - self.start)),
        }
    }

    /// The part between two parameters, whose ends are given exactly.
    pub fn part(&self, (t0, start): (f64, Point), (t1, end): (f64, Point)) -> Self {
        let cut =
            |arc: Arc| Arc { from: arc.from + t0 * arc.sweep, sweep: (t1 - t0) * arc.sweep, ..arc };
        Self { start, end, arc: self.arc.map(cut), name: self.name.clone() }
    }

    pub fn reversed(&self) -> Self {
        self.part((1.0, self.end), (0.0, self.start))
    }

    pub fn transformed(&self, linear: Matrix2<f64>, shift: Point) -> Self {
        Self {
            start: linear * self.start + shift,
            end: linear * self.end + shift,
            arc: self.arc.map(|arc| Arc { ellipse: arc.ellipse.transformed(linear, shift), ..arc }),
            name: self.name.clone(),
        }
    }

    /// The signed area between the side and `origin`.
    pub fn swept_area(&self, origin: Point) -> f64 {
        let bulge = |arc: Arc| arc.ellipse.axes.determinant() * (arc.sweep - arc.sweep.sin());
        ((self.start - origin).perp(&(self.end - origin)) + self.arc.map_or(0.0, bulge)) / 2.0
    }

    /// The signed angle that the side sweeps, seen from `point`.
    pub fn angle_from(&self, point: Point) -> f64 {
        let chord = angle_between(self.start - point, self.end - point);
        match self.arc {
            // From inside its ellipse an arc always turns one way, even past its chord.
            Some(arc) if self.level(point) < 0.0 => {
                let sense = (arc.sweep * arc.ellipse.axes.determinant()).signum();
                if chord * sense < -PI / 8.0 { chord + sense * TAU } else { chord }
            }
            _ => chord,
        }
    }
}
