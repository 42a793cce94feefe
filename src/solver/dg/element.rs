//! The reference triangle, with an orthonormal basis sorted by degree.
//!
//! The mass matrix is |K| times the identity, and ∫ φₐ ∇φ_b = Σₑ Nₑ Fₑ[a][b] where φₐ has the lower
//! degree and zero elsewhere. So the edge matrices Fₑ are all that transport needs.

use std::sync::LazyLock;

use nalgebra::{Matrix6, Vector6};

use crate::kinetic::{EDGE_MODES, legendre, quadrature};

/// Basis functions of order 2. Order 1 uses the first three, and leaves the others zero.
pub const BASIS: usize = 6;
pub const DEGREE: [usize; BASIS] = [0, 1, 1, 2, 2, 2];

/// The sign of each edge mode when the edge is read from its other end.
pub const REVERSAL: [f64; EDGE_MODES] = [1.0, -1.0, 1.0];

const POWERS: [[i32; 2]; BASIS] = [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]];

pub struct Element {
    from_monomials: Matrix6<f64>,
    /// Eₑ[j][a]: mode j of φₐ along side e. Zero where j exceeds the degree.
    pub trace: [[[f64; BASIS]; EDGE_MODES]; 3],
    /// Fₑ = EₑᵀEₑ
    pub edge_mass: [[[f64; BASIS]; BASIS]; 3],
}

pub static ELEMENT: LazyLock<Element> = LazyLock::new(Element::new);

impl Element {
    fn new() -> Self {
        // The mean of xⁱ yʲ over the triangle is 2 i! j! / (i + j + 2)!.
        let factorial = |n: i32| (1..=n).map(f64::from).product::<f64>();
        let gram = Matrix6::from_fn(|a, b| {
            let [i, j] = [0, 1].map(|axis| POWERS[a][axis] + POWERS[b][axis]);
            2.0 * factorial(i) * factorial(j) / factorial(i + j + 2)
        });
        let lower = nalgebra::Cholesky::new_unchecked(gram).unpack();
        let from_monomials = lower.solve_lower_triangular_unchecked(&Matrix6::identity());
        let mut element =
            Self { from_monomials, trace: Default::default(), edge_mass: Default::default() };
        for (t, weight) in quadrature::legendre(3) {
            for (side, point) in [[t, 0.0], [1.0 - t, t], [0.0, 1.0 - t]].into_iter().enumerate() {
                let (values, modes) = (element.basis(point), legendre(t));
                for a in 0..BASIS {
                    (0..=DEGREE[a])
                        .for_each(|j| element.trace[side][j][a] += weight * modes[j] * values[a]);
                    (0..BASIS).for_each(|b| {
                        element.edge_mass[side][a][b] += weight * values[a] * values[b]
                    });
                }
            }
        }
        element
    }

    /// The basis at corner₀ + x (corner₁ − corner₀) + y (corner₂ − corner₀).
    pub fn basis(&self, [x, y]: [f64; 2]) -> [f64; BASIS] {
        (self.from_monomials * Vector6::from(POWERS.map(|[i, j]| x.powi(i) * y.powi(j)))).into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Linear,
    Quadratic,
}

impl Order {
    pub fn basis(self) -> usize {
        if self == Self::Linear { 3 } else { BASIS }
    }

    pub fn edge_modes(self) -> usize {
        if self == Self::Linear { 2 } else { EDGE_MODES }
    }
}
