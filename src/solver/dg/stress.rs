//! The fields of a solution. Stress is not part of the iterate, so it takes one more sweep.

use std::ops::Range;

use super::Solved;
use super::element::{BASIS, ELEMENT};
use super::kernel::per_speed;
use super::sweep::{Sweeper, over_pairs};
use crate::base::{Complex, Monitor, Result, ZERO};
use crate::kinetic::moments::{self, ALL, CARRIED, Radial};
use crate::linalg::simd::{ComplexLanes, Kernel, Lanes};
use crate::solver::Fields;

type CellStress = [[Complex; ALL - CARRIED]; BASIS];

struct StressSweep<'a> {
    flow: &'a Solved,
    pairs: Range<usize>,
    monitor: &'a dyn Monitor,
}

impl Kernel for StressSweep<'_> {
    type Output = Result<Vec<CellStress>>;

    fn run<V: Lanes>(self, zero: V) -> Self::Output {
        let transport = self.flow.transport();
        let tests = |speeds: &[(Complex, Complex)]| {
            let normal = |part: usize| {
                per_speed(zero, speeds, |s, w| w * Radial::new(s).normal_stress[part])
            };
            [per_speed(zero, speeds, |s, w| w * Radial::new(s).shear), normal(0), normal(1)]
        };
        let tests: Vec<_> = transport.rule.speeds.chunks(V::COUNT).map(tests).collect();
        let mut sweeper = Sweeper::new(transport, zero);
        let mut stress = vec![CellStress::default(); transport.cells.len()];
        for direction in self.pairs.flat_map(|pair| [pair, transport.rule.opposite(pair)]) {
            self.monitor.check()?;
            sweeper.keep(direction, self.flow.source());
            let (n, share) = transport.rule.directions[direction];
            zero.accelerate(
                #[inline(always)]
                || {
                    for (index, stress) in stress.as_flattened_mut().iter_mut().enumerate() {
                        let [mut shear, mut normal] = [ComplexLanes::zero(zero); 2];
                        for (values, test) in sweeper.cell(index / BASIS).iter().zip(&tests) {
                            let [a, b] = values[index % BASIS];
                            shear = shear.plus_product(test[0], a);
                            normal = normal.plus_product(test[1], a).plus_product(test[2], b);
                        }
                        let [shear, normal] = ComplexLanes::sums(shear, normal);
                        stress[0] += shear * (share * (n.x * n.x - n.y * n.y));
                        stress[1] += shear * (share * 2.0 * n.x * n.y);
                        stress[2] += normal * share;
                    }
                },
            );
        }
        Ok(stress)
    }
}

pub fn fields(flow: &Solved, monitor: &dyn Monitor) -> Result<Fields> {
    let transport = flow.transport();
    let shares =
        over_pairs(transport, |pairs| transport.simd.run(StressSweep { flow, pairs, monitor }))?;
    let carried = flow.next().moments;
    Ok(Fields::new(transport.mesh.clone(), |cell, point| {
        let mut sum = [ZERO; ALL];
        for (a, value) in ELEMENT.basis(point).into_iter().enumerate() {
            (0..CARRIED).for_each(|m| sum[m] += carried[cell][a][m] * value);
            for stress in &shares {
                (CARRIED..ALL).for_each(|m| sum[m] += stress[cell][a][m - CARRIED] * value);
            }
        }
        moments::physical(sum)
    }))
}
