//! What a sweep starts from.

use std::sync::OnceLock;

use crate::base::Complex;
use crate::kinetic::Drive;
use crate::linalg::simd::Precision;
use crate::solver::dg::element::TriangleModes;
use crate::solver::dg::layout::Iterate;
use crate::solver::dg::transport::Transport;

/// What has left through the lone mirror planes, by direction and plane, and then by face, mode,
/// part and node.
pub struct Mirrored(pub(super) Vec<Vec<OnceLock<Vec<Complex>>>>);

impl Mirrored {
    pub fn new(Transport { rule, lone_mirrors, .. }: &Transport) -> Self {
        Self(vec![vec![OnceLock::new(); lone_mirrors.len()]; rule.directions.len()])
    }
}

#[derive(Clone, Copy)]
pub struct SweepSource<'a> {
    pub x: Iterate<'a>,
    /// None for the homogeneous problem.
    pub drive: Option<&'a Drive>,
    pub mirrored: Option<&'a Mirrored>,
    /// What [`Self::emission`] has given.
    pub emitted: Option<&'a [TriangleModes]>,
    /// Of the distribution in [`super::step`]. Only prisms have the single one.
    pub precision: Precision,
}

impl<'a> SweepSource<'a> {
    pub fn new(x: Iterate<'a>, drive: Option<&'a Drive>) -> Self {
        Self { x, drive, mirrored: None, emitted: None, precision: Precision::Double }
    }

    /// Where the drive has an emission: that, plus what collisions give back.
    pub fn emission(
        self,
        Transport { model, conditions, .. }: &Transport,
    ) -> Option<Vec<TriangleModes>> {
        let mut all = self.drive?.emission.as_ref()?.moments.clone();
        let levels = all.chunks_mut(model.moments.len()).zip(self.x.moments.chunks(model.carried));
        for (sums, carried) in levels {
            for ((sum, row), moment) in sums.iter_mut().zip(carried).zip(&model.moments) {
                let rate = conditions.collision_rate() * moment.gain;
                sum.iter_mut().zip(row).for_each(|(sum, value)| *sum += value * rate);
            }
        }
        Some(all)
    }
}
