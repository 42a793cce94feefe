//! What has left through the lone mirror planes in a sweep.

use std::ops::Range;

use super::source::Mirrored;
use super::sweeper::Sweeper;
use crate::base::ZERO;
use crate::linalg::simd::{ComplexLanes, Summable};
use crate::solver::dg::transport::Transport;

impl Mirrored {
    /// A direction must be swept after those of the earlier stages. The first plane counts least,
    /// so that presweeps through it find what the others have sent.
    pub fn stage(transport: &Transport, direction: usize) -> usize {
        let n = transport.rule.directions[direction].0;
        let planes = transport.lone_mirrors.iter().enumerate();
        planes.map(|(index, plane)| usize::from(plane.sends(n)) << index).sum()
    }

    /// Keeps the outflow of the direction that has just been swept.
    pub fn keep<V: Summable>(&self, sweeper: &Sweeper<V>, direction: usize) {
        let n = sweeper.transport.rule.directions[direction].0;
        let planes = sweeper.transport.lone_mirrors.iter().zip(&self.0[direction]);
        for (plane, kept) in planes.filter(|(plane, _)| !plane.sends(n)) {
            let (layout, batches) = (&sweeper.transport.layout, sweeper.batches());
            let modes =
                || plane.faces.iter().flat_map(|&face| sweeper.boundary(face).chunks(batches));
            let mut values = vec![ZERO; modes().count() * layout.per_mode];
            for (mode, values) in modes().zip(values.chunks_mut(layout.per_mode)) {
                for (batch, h) in mode.iter().enumerate() {
                    h.store(&mut values[in_mode::<V>(sweeper.transport, batch)]);
                }
            }
            kept.get_or_init(|| values);
        }
    }

    /// Makes the outflow of a direction's images its inflow.
    pub fn reflect<V: Summable>(&self, sweeper: &mut Sweeper<V>, direction: usize) {
        let transport = sweeper.transport;
        for (index, plane) in transport.lone_mirrors.iter().enumerate() {
            // There is none if the image comes from the plane.
            let Some(kept) = self.0[plane.images[direction]][index].get() else { continue };
            let (zero, batches) = (sweeper.zero, sweeper.batches());
            let mut modes = kept.chunks(transport.layout.per_mode);
            for &face in &plane.faces {
                let sign = zero.splat(transport.outlets[face].law.specular());
                for (mode, values) in sweeper.boundary_mut(face).chunks_mut(batches).zip(&mut modes)
                {
                    for (batch, h) in mode.iter_mut().enumerate() {
                        *h = ComplexLanes::load(zero, &values[in_mode::<V>(transport, batch)])
                            .scale(sign);
                    }
                }
            }
        }
    }
}

/// Where a batch lies among the values of one mode.
#[inline(always)]
fn in_mode<V: Summable>(transport: &Transport, batch: usize) -> Range<usize> {
    let parts = transport.model.parts;
    transport.in_batch([0, batch % parts, batch / parts], V::COUNT)
}
