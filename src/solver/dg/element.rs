//! The reference triangle, with Dubiner's orthonormal basis sorted by degree.
//!
//! The mass matrix is |K| times the identity, and ∫ φₐ ∇φ_b = Σₑ Nₑ Fₑ[a][b] where φₐ has the lower
//! degree and zero elsewhere. So the edge matrices Fₑ are all that transport needs.

use std::sync::LazyLock;

use nalgebra::{Matrix6, Vector6};

use crate::kinetic::{EDGE_MODES, legendre, quadrature};

/// Basis functions of order 2. Order 1 uses the first three, and leaves the others zero.
pub const BASIS: usize = 6;
pub const DEGREE: [usize; BASIS] = [0, 1, 1, 2, 2, 2];

/// The one Legendre mode that each basis function has along side 0.
pub const MODE: [usize; BASIS] = [0, 0, 1, 0, 1, 2];

/// The sign of each edge mode when the edge is read from its other end.
pub const REVERSAL: [f64; EDGE_MODES] = [1.0, -1.0, 1.0];

/// From the basis to the modes along a side.
pub type SideMatrix = [[f64; BASIS]; EDGE_MODES];

pub struct Element {
    from_monomials: Matrix6<f64>,
    /// Eₑ[j][a]: mode j of φₐ along side e. Zero where j exceeds the degree.
    pub trace: [SideMatrix; 3],
    /// The same for a trace that the neighbour has written, from the other end.
    pub lift: [SideMatrix; 3],
    /// Fₑ = EₑᵀEₑ
    pub edge_mass: [[[f64; BASIS]; BASIS]; 3],
    /// From coefficients to those in the frame whose side 0 is side e. Degrees do not mix.
    pub turn: [[[f64; BASIS]; BASIS]; 3],
}

pub static ELEMENT: LazyLock<Element> = LazyLock::new(Element::new);

impl Element {
    fn new() -> Self {
        let gauss = quadrature::legendre(4);
        let collapsed = |(&(y, v), &(t, w)): (&(f64, f64), &(f64, f64))| {
            ([t * (1.0 - y), y], 2.0 * (1.0 - y) * v * w)
        };
        let rule: Vec<_> = gauss
            .iter()
            .flat_map(|row| gauss.iter().map(move |column| (row, column)))
            .map(collapsed)
            .collect();
        let gram = rule
            .iter()
            .map(|&(point, weight)| monomials(point) * monomials(point).transpose() * weight)
            .sum::<Matrix6<f64>>();
        let lower = nalgebra::Cholesky::new_unchecked(gram).unpack();
        let from_monomials = lower.solve_lower_triangular_unchecked(&Matrix6::identity());
        let mut element = Self {
            from_monomials,
            trace: Default::default(),
            lift: Default::default(),
            edge_mass: Default::default(),
            turn: Default::default(),
        };
        for ([x, y], weight) in rule {
            for (side, turned) in
                [[x, y], [y, 1.0 - x - y], [1.0 - x - y, x]].into_iter().enumerate()
            {
                let (own, turned) = (element.basis([x, y]), element.basis(turned));
                (0..BASIS * BASIS).for_each(|k| {
                    element.turn[side][k / BASIS][k % BASIS] +=
                        weight * turned[k / BASIS] * own[k % BASIS]
                });
            }
        }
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
        element.lift = element
            .trace
            .map(|side| std::array::from_fn(|j| side[j].map(|entry| entry * REVERSAL[j])));
        element
    }

    /// The basis at corner₀ + x (corner₁ − corner₀) + y (corner₂ − corner₀).
    pub fn basis(&self, point: [f64; 2]) -> [f64; BASIS] {
        (self.from_monomials * monomials(point)).into()
    }
}

/// In the height y over side 0, and the distance s from its median.
fn monomials([x, y]: [f64; 2]) -> Vector6<f64> {
    let s = 2.0 * x + y - 1.0;
    Vector6::new(1.0, y, s, y * y, s * y, s * s)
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
