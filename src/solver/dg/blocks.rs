//! One cell's system (z + T) h = gain + inflow, solved block by block with Crout's elimination.
//!
//! Each row's right side is formed only when it is needed, so that it never leaves the registers.

use super::element::{BASIS, DEGREE, Element, MODE, SideMatrix};
use super::kernel::{CellKernel, CellValues, Pair, Passage, Projected, Speeds, Trace, add_scaled};
use crate::linalg::simd::{ComplexLanes, Lanes, unroll};

/// What all speeds share in one cell.
pub struct Shared<V: Lanes> {
    pub along: Projected<V>,
    /// For sides 1 and 2: the lift times that side's share of the flux.
    lifts: [SideMatrix; 2],
    /// The share through side 1, less that through side 2.
    skew: f64,
    transit: f64,
}

impl<V: Lanes> Shared<V> {
    #[inline(always)]
    pub fn new(element: &Element, passage: &Passage, along: Projected<V>) -> Self {
        let mut lifts = [element.lift[1], element.lift[2]];
        for (lift, share) in lifts.iter_mut().zip(passage.shares) {
            for entry in lift.as_flattened_mut() {
                *entry *= share;
            }
        }
        Self { along, lifts, skew: passage.shares[0] - passage.shares[1], transit: passage.transit }
    }
}

/// T is transposed where the direction `EXITS` through the lone side. See also [`CellKernel`].
pub struct System<'a, V: Lanes, const N: usize, const TURNED: bool, const EXITS: bool> {
    element: &'a Element,
    shared: &'a Shared<V>,
    speeds: &'a Speeds<V>,
    /// Through sides 1 and 2, or twice through side 0.
    inflow: [&'a Trace<V>; 2],
    z: ComplexLanes<V>,
}

#[inline(always)]
fn times<V: Lanes>(value: Pair<V>, factor: ComplexLanes<V>) -> Pair<V> {
    [value[0] * factor, value[1] * factor]
}

#[inline(always)]
fn less<V: Lanes>(sum: Pair<V>, factor: ComplexLanes<V>, value: Pair<V>) -> Pair<V> {
    [sum[0].minus_product(factor, value[0]), sum[1].minus_product(factor, value[1])]
}

#[inline(always)]
fn less_real<V: Lanes>(sum: Pair<V>, factor: V, value: Pair<V>) -> Pair<V> {
    [sum[0].minus_scaled(factor, value[0]), sum[1].minus_scaled(factor, value[1])]
}

impl<'a, V: Lanes, const N: usize, const TURNED: bool, const EXITS: bool>
    System<'a, V, N, TURNED, EXITS>
{
    #[inline(always)]
    pub fn solve(
        element: &'a Element,
        shared: &'a Shared<V>,
        speeds: &'a Speeds<V>,
        inflow: [&'a Trace<V>; 2],
        h: &mut CellValues<V>,
    ) {
        let system = Self {
            element,
            shared,
            speeds,
            inflow,
            z: speeds.rate.scale(speeds.rate.re.splat(shared.transit)),
        };
        match (N == BASIS, EXITS) {
            (true, false) => {
                system.solve_one(h, 5);
                system.solve_two(h, [2, 4]);
                system.solve_three(h, [0, 1, 3]);
            }
            (true, true) => {
                system.solve_three(h, [0, 1, 3]);
                system.solve_two(h, [2, 4]);
                system.solve_one(h, 5);
            }
            (false, false) => {
                system.solve_one(h, 2);
                system.solve_two(h, [0, 1]);
            }
            (false, true) => {
                system.solve_two(h, [0, 1]);
                system.solve_one(h, 2);
            }
        }
    }

    /// T[a][b], where it is not zero. Sides 1 and 2 mirror each other, so side 1 gives both.
    #[inline(always)]
    fn entry(&self, a: usize, b: usize) -> V {
        let (row, column) = if EXITS { (b, a) } else { (a, b) };
        let mass = self.element.edge_mass[usize::from(DEGREE[row] < DEGREE[column])][row][column];
        self.z.re.splat(if (MODE[row] + MODE[column]) % 2 == 1 {
            mass * self.shared.skew
        } else {
            mass
        })
    }

    #[inline(always)]
    fn complex_entry(&self, a: usize, b: usize) -> ComplexLanes<V> {
        match a == b {
            true => ComplexLanes { re: self.z.re + self.entry(a, a), im: self.z.im },
            false => ComplexLanes { re: self.entry(a, b), im: self.z.re.splat(0.0) },
        }
    }

    /// The right side of row `a`, less the part of the modes already solved.
    #[inline(always)]
    fn right(&self, h: &CellValues<V>, a: usize) -> Pair<V> {
        let mut right = CellKernel::<N, TURNED>::gain(self.speeds, &self.shared.along[a]);
        unroll!(for j in ..3 => {
            if EXITS && j <= DEGREE[a] {
                right = add_scaled(right, self.shared.lifts[0][j][a], self.inflow[0][j]);
                right = add_scaled(right, self.shared.lifts[1][j][a], self.inflow[1][j]);
            } else if !EXITS && j == MODE[a] {
                right = add_scaled(right, self.element.lift[0][j][a], self.inflow[0][j]);
            }
        });
        unroll!(for b in 0..N => {
            let (row, column) = if EXITS { (b, a) } else { (a, b) };
            if MODE[row] < MODE[column] && DEGREE[row] < DEGREE[column] {
                right = less_real(right, self.entry(a, b), h[b]);
            }
        });
        right
    }

    #[inline(always)]
    fn solve_one(&self, h: &mut CellValues<V>, a: usize) {
        h[a] = times(self.right(h, a), self.complex_entry(a, a).inverse());
    }

    #[inline(always)]
    fn solve_two(&self, h: &mut CellValues<V>, [a, b]: [usize; 2]) {
        let first = self.complex_entry(a, a).inverse();
        let upper = first.scale(self.entry(a, b));
        let second = self.complex_entry(b, b).minus_scaled(self.entry(b, a), upper).inverse();
        let x = times(self.right(h, a), first);
        h[b] = times(less_real(self.right(h, b), self.entry(b, a), x), second);
        h[a] = less(x, upper, h[b]);
    }

    #[inline(always)]
    fn solve_three(&self, h: &mut CellValues<V>, [a, b, c]: [usize; 3]) {
        let first = self.complex_entry(a, a).inverse();
        let (upper_ab, upper_ac) = (first.scale(self.entry(a, b)), first.scale(self.entry(a, c)));
        let second = self.complex_entry(b, b).minus_scaled(self.entry(b, a), upper_ab).inverse();
        let upper_bc = self.complex_entry(b, c).minus_scaled(self.entry(b, a), upper_ac) * second;
        let lower_cb = self.complex_entry(c, b).minus_scaled(self.entry(c, a), upper_ab);
        let third = self
            .complex_entry(c, c)
            .minus_scaled(self.entry(c, a), upper_ac)
            .minus_product(lower_cb, upper_bc)
            .inverse();
        let x = times(self.right(h, a), first);
        let y = times(less_real(self.right(h, b), self.entry(b, a), x), second);
        h[c] = times(less(less_real(self.right(h, c), self.entry(c, a), x), lower_cb, y), third);
        h[b] = less(y, upper_bc, h[c]);
        h[a] = less(less(x, upper_ac, h[c]), upper_ab, h[b]);
    }
}
