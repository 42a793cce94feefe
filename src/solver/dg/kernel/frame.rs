//! The basis in which a triangle's system (z + T) h = gain + inflow is nearly diagonal.
//!
//! In Dubiner's basis the lone side couples only functions of the same mode, and derivatives never
//! raise the mode. So T is block triangular, with constant blocks of sizes 3, 2 and 1. Each block is
//! taken in its real eigenbasis, scaled so that the lone side's trace is a plain sum.

use std::array::from_fn;
use std::sync::LazyLock;

use nalgebra::{Matrix3, Matrix6, Vector3};

use super::six::Turn;
use crate::kinetic::EDGE_MODES;
use crate::kinetic::modes::{self, REVERSAL};
use crate::linalg::simd::Constant;
use crate::mesh::grid::Dimension;
use crate::solver::dg::element::{BASIS, DEGREE, on_side};
use crate::solver::setup::Order;

/// The one Legendre mode that each of Dubiner's functions has along side 0.
const DUBINER_MODE: [usize; BASIS] = [0, 0, 1, 0, 1, 2];

/// The same for the functions of a frame.
pub const MODE: [usize; BASIS] = [0, 0, 0, 1, 1, 2];

/// The functions with a real eigenvalue, and the first of each two with conjugate ones. Only these
/// have a trace on the lone side.
pub const SINGLES: [usize; 2] = [0, 5];
pub const PAIRS: [usize; 2] = [1, 3];

/// Numbers the eleven pairs of functions whose modes differ.
#[inline(always)]
pub fn coupling(a: usize, b: usize) -> usize {
    let (low, high) = (a.min(b), a.max(b));
    3 * (high - 3) + low
}

/// For the directions that enter through the lone side, or for those that leave through it.
pub struct Frame {
    /// From a cell's coefficients, and back to them, for each side that may be the lone one.
    pub into: [Turn; 3],
    pub back: [Turn; 3],
    /// The real and imaginary parts of T's eigenvalue, at each of [`SINGLES`] and [`PAIRS`].
    pub rates: [[Constant; 2]; BASIS],
    /// T off its blocks, placed by [`coupling`]: between modes of like parity, and between the others,
    /// where the difference of the shares multiplies it.
    pub couplings: [[[f64; 4]; 3]; 2],
    /// By mode on side 1: the outflow of each function, or what the inflow adds to it.
    pub side: [[Constant; BASIS]; EDGE_MODES],
}

impl Frame {
    /// By whether the direction leaves through the lone side.
    pub fn both(order: Order) -> &'static [Self; 2] {
        static LINEAR: LazyLock<[Frame; 2]> = LazyLock::new(|| Frame::build(1));
        static QUADRATIC: LazyLock<[Frame; 2]> = LazyLock::new(|| Frame::build(2));
        if order == Order::Linear { &LINEAR } else { &QUADRATIC }
    }

    fn build(degree: usize) -> [Self; 2] {
        let [lone, other] = [0, 1].map(traces);
        let masses = [lone, other].map(|side| side.transpose() * side);
        let upwind = Matrix6::from_fn(|a, b| match DEGREE[a] < DEGREE[b] {
            true if DUBINER_MODE[a] <= DUBINER_MODE[b] => masses[1][(a, b)],
            false if DUBINER_MODE[a] == DUBINER_MODE[b] => masses[0][(a, b)],
            _ => 0.0,
        });
        // A neighbour writes its trace from the other end.
        let lift = |side: Matrix6<f64>| Matrix6::from_fn(|a, j| side[(j, a)] * reversal(j));
        let (right, left) = eigenbasis(&upwind, &lift(lone), degree);
        let signs = Matrix6::from_fn(|a, b| f64::from(a == b) * reversal(MODE[a]));
        // Reversal transposes the operator, and so swaps its left and right eigenvectors.
        let (reversed_right, reversed_left) = (left.transpose() * signs, signs * right.transpose());
        let inflow = (reversed_left * lift(other)).transpose();
        [
            Self::new(upwind, right, left, other * right),
            Self::new(upwind.transpose(), reversed_right, reversed_left, inflow),
        ]
    }

    fn new(
        upwind: Matrix6<f64>,
        right: Matrix6<f64>,
        left: Matrix6<f64>,
        side: Matrix6<f64>,
    ) -> Self {
        let (upwind, turns) = (left * upwind * right, turns());
        let rate = |a: usize| match upwind[(a, a)] {
            // Order 1 leaves some functions out.
            0.0 => [1.0, 0.0],
            rate if PAIRS.contains(&a) => [rate, upwind[(a + 1, a)]],
            rate => [rate, 0.0],
        };
        let mut couplings = [[[0.0; 4]; 3]; 2];
        for (a, b) in (0..BASIS).flat_map(|a| (0..BASIS).map(move |b| (a, b))) {
            if MODE[a] < MODE[b] {
                // One of the two is zero.
                couplings[(MODE[a] + MODE[b]) % 2].as_flattened_mut()[coupling(a, b)] =
                    upwind[(a, b)] + upwind[(b, a)];
            }
        }
        Self {
            into: turns.map(|turn| Turn::new(left * turn)),
            back: turns.map(|turn| Turn::new(turn.transpose() * right)),
            rates: from_fn(|a| rate(a).map(Constant::from)),
            couplings,
            side: from_fn(|j| from_fn(|a| side[(j, a)].into())),
        }
    }
}

fn reversal(mode: usize) -> f64 {
    REVERSAL.get(mode).copied().unwrap_or(0.0)
}

/// Mode j of Dubiner's function a along a side, at (j, a).
fn traces(side: usize) -> Matrix6<f64> {
    let trace = |a| on_side(Dimension::Plane, side, |[x, y, _]| modes::on_triangle([x, y])[a]);
    let traces: [_; BASIS] = from_fn(trace);
    Matrix6::from_fn(|j, a| if j < EDGE_MODES { traces[a][j] } else { 0.0 })
}

/// From a cell's coefficients to those of the triangle whose side 0 is each of its sides.
fn turns() -> [Matrix6<f64>; 3] {
    let mut turns = [Matrix6::zeros(); 3];
    for ([x, y], weight) in modes::triangle_rule() {
        for (turn, point) in turns.iter_mut().zip([[x, y], [y, 1.0 - x - y], [1.0 - x - y, x]]) {
            let (own, turned) = (modes::on_triangle([x, y]), modes::on_triangle(point));
            let term = |a, b| f64::from(DEGREE[a] == DEGREE[b]) * weight * turned[a] * own[b];
            *turn += Matrix6::from_fn(term);
        }
    }
    turns
}

/// The frame's functions as columns in Dubiner's basis up to `degree`, and the inverse of that.
fn eigenbasis(
    upwind: &Matrix6<f64>,
    lift: &Matrix6<f64>,
    degree: usize,
) -> (Matrix6<f64>, Matrix6<f64>) {
    let (mut right, mut left) = (Matrix6::zeros(), Matrix6::zeros());
    for mode in 0..=degree {
        let members: Vec<usize> =
            (0..BASIS).filter(|&a| DUBINER_MODE[a] == mode && DEGREE[a] <= degree).collect();
        let (size, member) = (members.len(), |k: usize| members.get(k).copied());
        let block = Matrix3::from_fn(|i, j| member(i).zip(member(j)).map_or(0.0, |at| upwind[at]));
        let fed = Vector3::from_fn(|i, _| member(i).map_or(0.0, |a| lift[(a, mode)]));
        let vectors = split(block, fed, size);
        let inverse = Matrix3::from_rows(&[0, 1, 2].map(|k| {
            let normal = vectors[(k + 1) % 3].cross(&vectors[(k + 2) % 3]);
            normal.transpose() / normal.dot(&vectors[k])
        }));
        let first =
            MODE.partition_point(|&other| other < mode) + usize::from((mode, size) == (0, 2));
        for (k, (i, &a)) in (0..size).flat_map(|k| members.iter().enumerate().map(move |m| (k, m)))
        {
            (right[(a, first + k)], left[(first + k, a)]) = (vectors[k][i], inverse[(k, i)]);
        }
    }
    (right, left)
}

/// The parts of `fed` along a block's real eigenvector and in the plane of its conjugate ones, as
/// far as it has those, and then the partner of the second part. Unit vectors pad them to three.
fn split(block: Matrix3<f64>, fed: Vector3<f64>, size: usize) -> [Vector3<f64>; 3] {
    let (sum, squares) = (block.trace(), (block * block).trace());
    let (products, determinant) = ((sum * sum - squares) / 2.0, block.determinant());
    let newton = |x: f64, _| {
        x - (((x - sum) * x + products) * x - determinant) / ((3.0 * x - 2.0 * sum) * x + products)
    };
    let real = if size == 3 { (0..30).fold(0.0, newton) } else { 0.0 };
    // The conjugate eigenvalues are mean ± i √spread.
    let mean = (sum - real) / 2.0;
    let (spread, shifted) =
        (products - 2.0 * real * mean - mean * mean, block - Matrix3::identity() * mean);
    match size {
        1 => [fed, Vector3::y(), Vector3::z()],
        2 => [fed, shifted * fed / spread.sqrt(), Vector3::z()],
        _ => {
            let single =
                (shifted * shifted * fed + fed * spread) / ((real - mean).powi(2) + spread);
            [single, fed - single, shifted * (fed - single) / spread.sqrt()]
        }
    }
}
