//! One triangle's system (z + T) h = gain + inflow, solved in a [`Frame`].
//!
//! The equation is divided by the flux through the lone side, so z = rate · |K| / (s |n·N₀|) and T is
//! real. No step waits long for another, which matters more here than the count of operations.

use super::frame::{Frame, MODE, PAIRS, SINGLES, coupling};
use super::passage::Passage;
use super::six::{Coefficients, rounded};
use crate::kinetic::EDGE_MODES;
use crate::linalg::simd::{ComplexLanes, Pack, Real, Summable, unroll};
use crate::solver::dg::element::BASIS;

/// Modes along a side, in the sense of the cell that the molecules come from.
pub type Trace<V> = [ComplexLanes<V>; EDGE_MODES];

/// T, for a direction that `EXITS` through the lone side or enters through it.
pub struct System<'a, V: Pack, const EXITS: bool> {
    frame: &'a Frame,
    shares: [V::Real; 2],
    couplings: [[V::Real; 4]; 3],
}

/// 1 / (z + λ) for each eigenvalue; half of that for those of a pair.
pub struct Inverses<V>(Coefficients<V>);

impl<'a, V: Summable, const EXITS: bool> System<'a, V, EXITS> {
    #[inline(always)]
    pub fn new(kind: V, &Passage { frame, shares, .. }: &Passage<'a>) -> Self {
        let ([even, odd], mut couplings) = (&frame.couplings, [[V::Real::default(); 4]; 3]);
        let skew = kind.four([shares[0] - shares[1]; 4]);
        unroll!(for q in ..3 => {
            couplings[q] = rounded(kind.four(even[q]).plus_product(skew, kind.four(odd[q])));
        });
        Self { frame, shares: [Real::rounded(shares[0]), Real::rounded(shares[1])], couplings }
    }

    /// Whether function `b` is solved before function `a`, and enters its equation.
    #[inline(always)]
    fn drives(b: usize, a: usize) -> bool {
        if EXITS { MODE[b] < MODE[a] } else { MODE[b] > MODE[a] }
    }

    #[inline(always)]
    pub fn inverses(&self, z: ComplexLanes<V>) -> Inverses<V> {
        let (rates, mut inverses) = (&self.frame.rates, [z; BASIS]);
        unroll!(for k in 0..2 => {
            let (single, pair) = (SINGLES[k], PAIRS[k]);
            inverses[single].re = z.re + z.re.constant(&rates[single][0]);
            inverses[single] = inverses[single].inverse();
            let (re, im) = (z.re + z.re.constant(&rates[pair][0]), z.re.constant(&rates[pair][1]));
            inverses[pair] = ComplexLanes { re, im: z.im + im }.scaled_inverse(0.5);
            inverses[pair + 1] = ComplexLanes { re, im: z.im - im }.scaled_inverse(0.5);
        });
        Inverses(inverses)
    }

    /// Turns the gain in `h` into the solution. The traces on the passage's sides are at `places`:
    /// it reads the inflow there, and then writes the outflow.
    #[inline(always)]
    pub fn solve(
        &self,
        inverses: &Inverses<V>,
        h: &mut Coefficients<V>,
        traces: &mut [Trace<V>],
        places: [usize; 3],
    ) {
        if EXITS {
            self.enter_through_two(h, [&traces[places[1]], &traces[places[2]]]);
            unroll!(for mode in ..3 => self.solve_mode(inverses, h, mode));
            traces[places[0]] = [h[SINGLES[0]] + h[PAIRS[0]], h[PAIRS[1]], h[SINGLES[1]]];
        } else {
            let inflow = &traces[places[0]];
            unroll!(for k in 0..2 => {
                let (single, pair) = (SINGLES[k], PAIRS[k]);
                (h[single], h[pair]) = (h[single] + inflow[MODE[single]], h[pair] + inflow[MODE[pair]]);
            });
            unroll!(for step in ..3 => self.solve_mode(inverses, h, 2 - step));
            self.leave_through_two(h, traces, places);
        }
    }

    /// Solves the functions of one mode, and takes them out of the equations that are left.
    #[inline(always)]
    fn solve_mode(&self, inverses: &Inverses<V>, h: &mut Coefficients<V>, mode: usize) {
        unroll!(for k in 0..2 => {
            let (single, pair) = (SINGLES[k], PAIRS[k]);
            if MODE[single] == mode {
                h[single] = h[single] * inverses.0[single];
            }
            if MODE[pair] == mode {
                let up = h[pair].plus_turned(h[pair + 1]) * inverses.0[pair];
                let down = h[pair].minus_turned(h[pair + 1]) * inverses.0[pair + 1];
                h[pair] = up + down;
                h[pair + 1] = ComplexLanes { re: up.im - down.im, im: down.re - up.re };
            }
        });
        unroll!(for b in 0..BASIS => unroll!(for a in 0..BASIS => if MODE[b] == mode && Self::drives(b, a) {
            h[a] = h[a].minus_scaled(h[a].re.broadcast(self.couplings.as_flattened()[coupling(a, b)]), h[b]);
        }));
    }

    /// Mode j of a function on side 2 is that on side 1, times (−1) to the sum of j and its own mode.
    #[inline(always)]
    fn enter_through_two(&self, h: &mut Coefficients<V>, [first, second]: [&Trace<V>; 2]) {
        let kind = h[0].re;
        unroll!(for j in ..3 => {
            let (own, other) =
                (first[j].scale(kind.broadcast(self.shares[0])), second[j].scale(kind.broadcast(self.shares[1])));
            let both = [own + other, own - other];
            unroll!(for a in 0..BASIS => {
                h[a] = h[a].plus_scaled(kind.constant(&self.frame.side[j][a]), both[(j + MODE[a]) % 2]);
            });
        });
    }

    #[inline(always)]
    fn leave_through_two(&self, h: &Coefficients<V>, traces: &mut [Trace<V>], places: [usize; 3]) {
        let kind = h[0].re;
        unroll!(for j in ..3 => {
            let mut by_parity = [ComplexLanes::zero(kind); 2];
            unroll!(for step in 0..BASIS => {
                let a = BASIS - 1 - step;
                let sum = &mut by_parity[(j + MODE[a]) % 2];
                *sum = sum.plus_scaled(kind.constant(&self.frame.side[j][a]), h[a]);
            });
            traces[places[1]][j] = by_parity[0] + by_parity[1];
            traces[places[2]][j] = by_parity[0] - by_parity[1];
        });
    }
}
