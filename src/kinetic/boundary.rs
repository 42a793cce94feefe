//! Boundary conditions, as users state them.

use std::sync::Arc;

use crate::base::{Complex, Result, ensure};
use crate::mesh::{Point, left_of, place};

/// A complex vector in the plane.
pub type Velocity = nalgebra::Vector2<Complex>;

pub fn dot(vector: &Velocity, direction: Point) -> Complex {
    vector.x * direction.x + vector.y * direction.y
}

/// The velocity amplitude of a wall, as a function of position.
#[derive(Clone)]
pub struct Motion {
    field: Arc<dyn Fn(Point) -> Result<Velocity> + Send + Sync>,
    pub coordinate: Coordinate,
}

/// What the amplitude of a motion measures.
#[derive(Clone, Copy, PartialEq)]
pub enum Coordinate {
    Length,
    Angle,
    Mixed,
}

impl Coordinate {
    pub fn and(self, other: Self) -> Self {
        if self == other { self } else { Self::Mixed }
    }
}

impl Motion {
    pub fn new(field: impl Fn(Point) -> Result<Velocity> + Send + Sync + 'static) -> Self {
        Self { field: Arc::new(field), coordinate: Coordinate::Length }
    }

    pub fn translation(velocity: Velocity) -> Self {
        Self::new(move |_| Ok(velocity))
    }

    /// Anticlockwise: (−y, x) about the origin.
    pub fn rotation(rate: Complex, about: Point) -> Self {
        let field = move |point: Point| Ok(left_of(point - about).map(|arm| rate * arm));
        Self { coordinate: Coordinate::Angle, ..Self::new(field) }
    }

    pub fn plus(self, other: Self) -> Self {
        let coordinate = self.coordinate.and(other.coordinate);
        Self { coordinate, ..Self::new(move |point| Ok(self.at(point)? + other.at(point)?)) }
    }

    pub fn at(&self, point: Point) -> Result<Velocity> {
        let velocity = (self.field)(point)?;
        let sane = velocity.iter().all(|component| component.norm() < 1e50);
        ensure!(sane, "the wall velocity at {} is not finite, or beyond 1e50", place(point));
        Ok(velocity)
    }
}

/// A perturbed equilibrium, h = ρ + 2 u·v + (v² − 3/2) τ.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct GasState {
    pub density: Complex,
    pub velocity: Velocity,
    pub temperature: Complex,
}

#[derive(Clone)]
pub enum Boundary {
    /// Maxwell's wall: re-emits the fraction `accommodation` diffusely, and mirrors the rest.
    Wall {
        motion: Option<Motion>,
        accommodation: f64,
    },
    /// Molecules leave freely, and enter in this state.
    FarField(GasState),
    Symmetry,
    Antisymmetry,
    /// Joined to the named boundary.
    Periodic(String),
}

impl Boundary {
    pub fn wall(motion: Option<Motion>, accommodation: f64) -> Result<Self> {
        ensure!(
            (0.0..=1.0).contains(&accommodation),
            "`accommodation` must be from 0 to 1, not {accommodation}"
        );
        Ok(Self::Wall { motion, accommodation })
    }
}
