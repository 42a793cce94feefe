//! Macroscopic fields, quadratic on each triangle, and probes of them.

use std::sync::OnceLock;

use crate::base::{Complex, ZERO};
use crate::kinetic::moments::ALL;
use crate::mesh::{Locator, Mesh, Point};

/// ρ, uₓ, u_y, τ, qₓ, q_y, Πₓₓ, Πₓᵧ, Πᵧᵧ, in the paper's normalisation.
pub type Values = [Complex; ALL];

#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    /// An entry of [`Values`].
    Stored(usize),
    /// p = ρ + τ
    Pressure,
}

impl Field {
    pub const NAMED: [(&str, Self); 10] = [
        ("density", Self::Stored(0)),
        ("ux", Self::Stored(1)),
        ("uy", Self::Stored(2)),
        ("temperature", Self::Stored(3)),
        ("qx", Self::Stored(4)),
        ("qy", Self::Stored(5)),
        ("pressure", Self::Pressure),
        ("stress_xx", Self::Stored(6)),
        ("stress_xy", Self::Stored(7)),
        ("stress_yy", Self::Stored(8)),
    ];

    pub fn of(self, values: &Values) -> Complex {
        match self {
            Self::Stored(index) => values[index],
            Self::Pressure => values[0] + values[3],
        }
    }
}

/// Corners, then the middles of the sides, as (x, y) in corner₀ + x side₀₁ + y side₀₂.
pub const NODES: [[f64; 2]; 6] =
    [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.5, 0.0], [0.5, 0.5], [0.0, 0.5]];

pub struct Fields {
    /// Triangles only.
    pub mesh: Mesh,
    /// The values at the [`NODES`] of each triangle.
    pub cells: Vec<[Values; 6]>,
    locator: OnceLock<Locator>,
}

impl Fields {
    pub fn new(mesh: Mesh, values: impl Fn(usize, [f64; 2]) -> Values) -> Self {
        let cells =
            (0..mesh.cells().len()).map(|cell| NODES.map(|node| values(cell, node))).collect();
        Self { mesh, cells, locator: OnceLock::new() }
    }

    pub fn in_cell(&self, cell: usize, [x, y]: [f64; 2]) -> Values {
        let z = 1.0 - x - y;
        let shapes = [
            z * (2.0 * z - 1.0),
            x * (2.0 * x - 1.0),
            y * (2.0 * y - 1.0),
            4.0 * z * x,
            4.0 * x * y,
            4.0 * y * z,
        ];
        let mut sum = [ZERO; ALL];
        for (values, shape) in self.cells[cell].iter().zip(shapes) {
            sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * shape);
        }
        sum
    }

    pub fn locator(&self) -> &Locator {
        self.locator.get_or_init(|| Locator::new(self.mesh.clone()))
    }

    /// None outside the gas.
    pub fn at(&self, point: Point) -> Option<Values> {
        let (cell, local) = self.locator().nearly(point)?;
        Some(self.in_cell(cell, local))
    }

    pub fn mean(&self) -> Values {
        // The middles of the sides integrate a quadratic exactly.
        let (mut sum, area) = ([ZERO; ALL], self.mesh.area());
        for (cell, nodes) in self.cells.iter().enumerate() {
            let weight = self.mesh.cell_area(cell) / (3.0 * area);
            nodes[3..].iter().for_each(|values| {
                sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * weight)
            });
        }
        sum
    }

    /// The paper's adjoint moments ρ̂, û, τ̂, q̂ and Π̂, when these are the fields of ψ and φ(v) = ψ(−v).
    pub fn reversed(&self) -> Self {
        const FACTORS: [f64; ALL] = [1.0, -2.0, -2.0, 1.5, -4.0 / 15.0, -4.0 / 15.0, 1.0, 1.0, 1.0];
        Self::new(self.mesh.clone(), |cell, node| {
            let values = self.in_cell(cell, node);
            std::array::from_fn(|m| values[m] * FACTORS[m])
        })
    }
}
