//! The upwind order of the plan's triangles along one line. Read backward, it serves the opposite
//! direction.

use crate::base::{Result, ensure};
use crate::mesh::grid::Grid;
use crate::mesh::{Across, Point};

#[derive(Clone, Copy)]
pub struct Step {
    pub triangle: u32,
    /// Where the trace on each side is kept. Interior edges share the slots, each only while the
    /// front passes it, so the traces stay in cache. Slot k is scratch for a side k that has no
    /// neighbour.
    pub slots: [u32; 3],
}

impl Step {
    /// True of every triangle on the plan's boundary.
    #[inline(always)]
    pub fn has_scratch(&self) -> bool {
        (self.slots[0] == 0) | (self.slots[1] == 1) | (self.slots[2] == 2)
    }
}

pub struct Schedule {
    pub steps: Vec<Step>,
    pub slots: usize,
}

impl Schedule {
    pub fn new(grid: &Grid, direction: Point) -> Result<Self> {
        let (plan, count) = (grid.plan(), grid.footprints.len());
        let flux =
            |triangle: usize, side: usize| grid.footprints[triangle].normals[side].dot(&direction);
        let upwind = |triangle: usize| {
            let interior = move |side: usize| plan.across(triangle)[side].cell().is_some();
            (0..3).filter(move |&side| interior(side) && flux(triangle, side) < 0.0)
        };
        let mut waiting: Vec<usize> = (0..count).map(|triangle| upwind(triangle).count()).collect();
        let mut ready: Vec<usize> = (0..count).filter(|&triangle| waiting[triangle] == 0).collect();
        let (mut slots, mut free) = (vec![[0, 1, 2]; count], vec![]);
        let mut schedule = Self { steps: Vec::with_capacity(count), slots: 3 };
        while let Some(triangle) = ready.pop() {
            // A cell reads its inflow before it writes, so it may reuse those slots.
            free.extend(upwind(triangle).map(|side| slots[triangle][side]));
            for (side, across) in plan.across(triangle).iter().enumerate() {
                if let Across::Cell { cell: next, side: back } = *across
                    && flux(triangle, side) > 0.0
                {
                    let slot = free.pop().unwrap_or_else(|| {
                        schedule.slots += 1;
                        schedule.slots as u32 - 1
                    });
                    (slots[triangle][side], slots[next][back]) = (slot, slot);
                    waiting[next] -= 1;
                    ready.extend((waiting[next] == 0).then_some(next));
                }
            }
            schedule.steps.push(Step { triangle: triangle as u32, slots: slots[triangle] });
        }
        ensure!(schedule.steps.len() == count, "the cells have no upwind order; some overlap");
        Ok(schedule)
    }
}
