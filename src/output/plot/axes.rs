//! Scales, the frame round a plot, and the key beside it.

use std::sync::Arc;

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;
use plotters::style::RGBColor;

use super::colour::{ColourMap, FAINT, INK};
use super::figure::{Anchor, Figure, Mark, TEXT_SIZE, fitted, text_width};
use crate::base::text::significant;
use crate::base::{Result, ensure};
use crate::mesh::Point;

const GAP: f64 = 10.0;
const ROW: f64 = 1.35 * TEXT_SIZE;
const KEY_TEXT: f64 = 300.0;

#[derive(Clone, Copy)]
pub struct Scale {
    /// Decimal logarithms, on a log scale.
    range: [f64; 2],
    log: bool,
}

impl Scale {
    /// Exactly this range.
    pub fn new([low, high]: [f64; 2], log: bool) -> Result<Self> {
        ensure!(low.abs().max(high.abs()) < 1e300, "values beyond 1e300 cannot be drawn");
        ensure!(!log || low > 0.0, "a log axis needs a positive range, not one from {low}");
        let range = if log { [low.log10(), high.log10()] } else { [low, high] };
        let resolved =
            range[1] - range[0] > 1e-13 * range[0].abs().max(if log { 1.0 } else { 1e-280 });
        ensure!(resolved, "the range from {low} to {high} must rise, by more than rounding");
        Ok(Self { range, log })
    }

    /// With a margin round the values, or some room round a single one.
    pub fn around([low, high]: [f64; 2], log: bool) -> Result<Self> {
        let [low, high] = if log { [low.log10(), high.log10()] } else { [low, high] };
        let size = low.abs().max(high.abs()).max(if log { 1.0 } else { 0.0 });
        let margin = match high - low > 1e-11 * size && size > 1e-270 {
            true => 0.04 * high - 0.04 * low,
            false if log || size <= 1e-270 => 1.0,
            false => 0.1 * size,
        };
        let ends = [low - margin, high + margin];
        Self::new(if log { ends.map(|end| 10_f64.powf(end.max(-320.0))) } else { ends }, log)
    }

    pub fn fraction(&self, value: f64) -> f64 {
        ((if self.log { value.log10() } else { value }) - self.range[0])
            / (self.range[1] - self.range[0])
    }

    pub fn value(&self, fraction: f64) -> f64 {
        let position = self.range[0] + fraction * (self.range[1] - self.range[0]);
        if self.log { 10_f64.powf(position) } else { position }
    }

    /// Round values as (fraction, label), as many as `length` has room for.
    fn ticks(&self, length: f64, extent: impl Fn(&str) -> f64) -> Vec<(f64, String)> {
        let fits = |ticks: &Vec<(f64, String)>| {
            ticks.windows(2).all(|pair| {
                (pair[1].0 - pair[0].0) * length
                    > (extent(&pair[0].1) + extent(&pair[1].1)) / 2.0 + 2.0 * GAP
            })
        };
        let labelled = |value: f64| (self.fraction(value), label(value, self.log));
        let inside = |tick: &(f64, String)| (-1e-9..=1.0 + 1e-9).contains(&tick.0);
        (2..=9)
            .rev()
            .map(|most| self.round_values(most).into_iter().map(labelled).filter(inside).collect())
            .find(fits)
            .unwrap_or_default()
    }

    fn round_values(&self, most: usize) -> Vec<f64> {
        let decades = self.range[1] - self.range[0];
        if self.log && decades > 0.7 {
            let (first, last, stride) = (
                self.range[0].floor() as i32,
                self.range[1].ceil() as i32,
                (decades / most as f64).ceil() as i32,
            );
            let multiples: &[f64] =
                if 3.0 * decades < most as f64 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            return (first..=last)
                .filter(|power| power % stride == 0)
                .flat_map(|power| multiples.iter().map(move |m| m * 10_f64.powi(power)))
                .collect();
        }
        // plotters sees a range of order one near zero, since it fails on flat and tiny ones.
        let (low, high) = (self.value(0.0), self.value(1.0));
        let unit = 10_f64.powf((high - low).log10().floor());
        let origin = (low / unit / 100.0).round() * 100.0;
        let points =
            RangedCoordf64::from(low / unit - origin..high / unit - origin).key_points(most);
        points.into_iter().map(|point| ((point + origin) * 100.0).round() / 100.0 * unit).collect()
    }
}

fn label(value: f64, log: bool) -> String {
    let text = significant(value, 15 - usize::from(log));
    let text = if value.abs() >= 1e5 || (value != 0.0 && value.abs() < 1e-3) {
        text.parse::<f64>().map_or(text, |round| format!("{round:e}"))
    } else {
        text
    };
    text.replace('-', "−")
}

/// What stands to the right of a plot.
pub enum Key {
    /// Names, each with its colour and whether it is drawn as a line and as dots.
    Legend(Vec<(String, RGBColor, [bool; 2])>),
    /// `clipped` says whether values go past each end.
    Bar { label: String, scale: Scale, colours: ColourMap, clipped: [bool; 2] },
}

pub struct Frame<'a> {
    pub title: &'a str,
    pub labels: [&'a str; 2],
    pub scales: [Scale; 2],
    /// Of the plotting area.
    pub size: Point,
    pub grid: bool,
    pub key: Key,
}

/// From data to the figure.
#[derive(Clone, Copy)]
pub struct Axes {
    pub corners: [Point; 2],
    scales: [Scale; 2],
}

impl Axes {
    pub fn place(&self, data: Point) -> Point {
        let [low, high] = self.corners;
        Point::new(
            low.x + (high.x - low.x) * self.scales[0].fraction(data.x),
            high.y - (high.y - low.y) * self.scales[1].fraction(data.y),
        )
    }

    pub fn data(&self, at: Point) -> Point {
        let [low, high] = self.corners;
        Point::new(
            self.scales[0].value((at.x - low.x) / (high.x - low.x)),
            self.scales[1].value((high.y - at.y) / (high.y - low.y)),
        )
    }

    pub fn holds(&self, at: Point) -> bool {
        self.corners[0].add_scalar(-0.01) <= at && at <= self.corners[1].add_scalar(0.01)
    }

    /// Draws the parts of a line through data points that lie inside the frame.
    pub fn line(&self, figure: &mut Figure, data: &[Point], colour: RGBColor, width: f64) {
        let mut run: Vec<Point> = vec![];
        for [start, end] in
            data.windows(2).filter_map(|pair| self.clip([self.place(pair[0]), self.place(pair[1])]))
        {
            if run.last().is_none_or(|last| (last - start).norm() > 1e-6) {
                figure.line(std::mem::replace(&mut run, vec![start]), colour, width);
            }
            run.push(end);
        }
        figure.line(run, colour, width);
    }

    /// Liang and Barsky's clipping.
    fn clip(&self, [start, end]: [Point; 2]) -> Option<[Point; 2]> {
        let (mut first, mut last, along) = (0.0_f64, 1.0_f64, end - start);
        for axis in 0..2 {
            let [a, b] = [self.corners[0][axis] - 0.01, self.corners[1][axis] + 0.01]
                .map(|edge| (edge - start[axis]) / along[axis]);
            (first, last) = (first.max(a.min(b)), last.min(a.max(b)));
        }
        (first <= last && along.norm().is_finite())
            .then(|| [start + along * first, start + along * last])
    }
}

impl Frame<'_> {
    /// Sizes the figure round the plotting area, and lets `content` draw inside it.
    pub fn figure(self, content: impl FnOnce(&mut Figure, &Axes)) -> Figure {
        let (across, up) = (
            self.scales[0].ticks(self.size.x, text_width),
            self.scales[1].ticks(self.size.y, |_| TEXT_SIZE),
        );
        let widest = |ticks: &[(f64, String)]| {
            ticks.iter().map(|tick| text_width(&tick.1)).fold(0.0, f64::max)
        };
        let corner = Point::new(
            (2.5 * GAP + ROW + widest(&up)).max(widest(&across) / 2.0),
            if self.title.is_empty() { 2.0 * GAP } else { 2.5 * GAP + ROW },
        );
        let axes = Axes { corners: [corner, corner + self.size], scales: self.scales };
        let ([low, high], middle) = (axes.corners, corner + self.size / 2.0);

        let mut figure = Figure {
            size: high + Point::new(GAP + widest(&across) / 2.0, 2.0 * GAP + 2.0 * ROW),
            marks: vec![],
        };
        let x_ticks = across
            .into_iter()
            .map(|(t, text)| (Point::new(low.x + t * self.size.x, high.y), Point::y(), text));
        let y_ticks = up
            .into_iter()
            .map(|(t, text)| (Point::new(low.x, high.y - t * self.size.y), -Point::x(), text));
        for (at, outward, text) in x_ticks.chain(y_ticks) {
            if self.grid {
                figure.line([at, at - outward.component_mul(&self.size)], FAINT, 0.8);
            }
            figure.line([at, at + outward * 5.0], INK, 1.0);
            let (distance, anchor) = if outward.y > 0.0 {
                (GAP + 0.4 * TEXT_SIZE, Anchor::Middle)
            } else {
                (0.8 * GAP, Anchor::End)
            };
            figure.text(text, at + outward * distance, anchor);
        }
        content(&mut figure, &axes);
        figure.outline(axes.corners);
        figure.text(
            fitted(self.labels[0], self.size.x + 60.0),
            Point::new(middle.x, high.y + GAP + 1.5 * ROW),
            Anchor::Middle,
        );
        figure.text(
            fitted(self.labels[1], self.size.y + 30.0),
            Point::new(GAP + ROW / 2.0, middle.y),
            Anchor::Upright,
        );
        self.key.draw(&mut figure, Point::new(high.x + 2.0 * GAP, low.y), self.size.y);

        let title = fitted(self.title, 1000.0);
        figure.size.x = figure.size.x.max(text_width(&title) + 2.0 * GAP);
        let half = text_width(&title) / 2.0 + GAP;
        figure.text(
            title,
            Point::new(middle.x.min(figure.size.x - half).max(half), GAP + ROW / 2.0),
            Anchor::Middle,
        );
        figure
    }
}

impl Key {
    /// Enlarges the figure to hold the key.
    fn draw(self, figure: &mut Figure, corner: Point, height: f64) {
        match self {
            Self::Legend(entries) => {
                for (row, (name, colour, [line, dots])) in entries.into_iter().enumerate() {
                    let (at, name) = (
                        corner + Point::new(0.0, (row as f64 + 0.5) * ROW),
                        fitted(&name, KEY_TEXT),
                    );
                    figure.line(
                        &[at, at + Point::new(26.0, 0.0)][..if line { 2 } else { 0 }],
                        colour,
                        2.4,
                    );
                    if dots {
                        figure.dot(at + Point::new(13.0, 0.0), 3.6, colour);
                    }
                    figure.size = figure
                        .size
                        .sup(&(at + Point::new(34.0 + text_width(&name) + 1.5 * GAP, ROW)));
                    figure.text(name, at + Point::new(34.0, 0.0), Anchor::Start);
                }
            }
            Self::Bar { label, scale, colours, clipped } => {
                let (low, high) =
                    (corner + Point::new(0.0, GAP), corner + Point::new(18.0, height - GAP));
                let length = high.y - low.y;
                figure.marks.push(Mark::Raster {
                    corners: [low, high],
                    paint: Arc::new(move |at| colours.at((high.y - at.y) / length)),
                });
                figure.outline([low, high]);
                for (fraction, y, tip) in [(0.0, high.y, GAP), (1.0, low.y, -GAP)]
                    .into_iter()
                    .filter(|end| clipped[end.0 as usize])
                {
                    let points = vec![
                        Point::new(low.x, y),
                        Point::new(high.x, y),
                        Point::new(low.x + 9.0, y + tip),
                    ];
                    figure.marks.push(Mark::Polygon { points, colour: colours.at(fraction) });
                }
                let mut right = high.x;
                for (fraction, text) in scale.ticks(length, |_| TEXT_SIZE) {
                    let at = Point::new(high.x, high.y - fraction * length);
                    right = right.max(high.x + GAP + text_width(&text));
                    figure.line([at, at + Point::new(4.0, 0.0)], INK, 1.0);
                    figure.text(text, at + Point::new(0.8 * GAP, 0.0), Anchor::Start);
                }
                figure.text(
                    fitted(&label, height + 30.0),
                    Point::new(right + 0.7 * ROW, corner.y + height / 2.0),
                    Anchor::Upright,
                );
                figure.size.x = figure.size.x.max(right + 1.7 * ROW);
            }
        }
    }
}
