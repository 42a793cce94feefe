//! Sizes that a user gives.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use super::sizing::{Role, SHARP, Sizing};
use crate::base::{Result, ensure};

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

impl Sizes {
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

    fn at_wall(&self, name: &str) -> f64 {
        self.named.get(name).copied().or(self.wall).unwrap_or(f64::INFINITY).min(self.max)
    }
}

/// Nothing is known of the flow, so all walls count as moving alike.
impl Sizing for Sizes {
    fn needs_cores(&self) -> bool {
        false
    }

    fn role(&self, name: &str) -> Role {
        match self.periodic.iter().flatten().any(|periodic| periodic == name) {
            true => Role::Mirror,
            false => Role::Moving,
        }
    }

    fn periodic(&self) -> &[[String; 2]] {
        &self.periodic
    }

    fn layer(&self, name: &str, room: f64) -> f64 {
        self.at_wall(name).min(room / self.gap_cells)
    }

    fn jutting(&self, names: [&str; 2], turn: f64, room: f64) -> f64 {
        let wall = self.at_wall(names[0]).min(self.at_wall(names[1])).min(room);
        if turn > SHARP { self.corner * wall } else { f64::INFINITY }
    }

    fn slipping(&self, _: f64) -> f64 {
        f64::INFINITY
    }

    /// Three edges can follow a beam's first mode.
    fn along(&self, name: &str, length: f64) -> f64 {
        (length / 3.0).max(self.at_wall(name))
    }

    fn turn(&self, name: &str, radius: f64, room: f64) -> f64 {
        (self.at_wall(name) / radius).min(0.7 * (room / radius).sqrt()).min(PI / 8.0)
    }

    fn largest(&self, _: f64) -> f64 {
        self.max
    }

    fn growth(&self, _: f64) -> f64 {
        self.growth
    }
}
