//! The upwind order of the cells for one direction. Read backward, it serves the opposite one.

use super::transport::CellGeometry;
use crate::base::{Result, ensure};
use crate::mesh::{Across, Mesh, Point};

#[derive(Clone, Copy)]
pub struct Step {
    pub cell: u32,
    /// Where the trace on each side is kept. Boundary edge b owns slot b; interior edges share the
    /// later slots, each only while the front passes it, so the traces stay in cache.
    pub slots: [u32; 3],
}

pub struct Schedule {
    pub steps: Vec<Step>,
    pub slots: usize,
}

impl Schedule {
    pub fn new(mesh: &Mesh, cells: &[CellGeometry], direction: Point) -> Result<Self> {
        let flux = |cell: usize, side: usize| cells[cell].normals[side].dot(&direction);
        let upwind_neighbours = |cell: usize| {
            (0..3)
                .filter(|&side| mesh.across(cell)[side].cell().is_some() && flux(cell, side) < 0.0)
                .count()
        };
        let mut waiting: Vec<usize> = (0..cells.len()).map(upwind_neighbours).collect();
        let mut ready: Vec<usize> = (0..cells.len()).filter(|&cell| waiting[cell] == 0).collect();
        let mut slots = vec![[0_u32; 3]; cells.len()];
        let mut schedule =
            Self { steps: Vec::with_capacity(cells.len()), slots: mesh.boundary_edges().len() };
        let mut free = vec![];
        while let Some(cell) = ready.pop() {
            // A cell reads all its inflow before it writes, so it may reuse those slots.
            let interior = |side: &usize| mesh.across(cell)[*side].cell().is_some();
            free.extend(
                (0..3)
                    .filter(interior)
                    .filter(|&side| flux(cell, side) < 0.0)
                    .map(|side| slots[cell][side]),
            );
            for (side, across) in mesh.across(cell).iter().enumerate() {
                match *across {
                    Across::Boundary(edge) => slots[cell][side] = edge as u32,
                    Across::Cell { cell: next, side: back } if flux(cell, side) > 0.0 => {
                        let slot = free.pop().unwrap_or_else(|| {
                            schedule.slots += 1;
                            schedule.slots as u32 - 1
                        });
                        (slots[cell][side], slots[next][back]) = (slot, slot);
                        waiting[next] -= 1;
                        ready.extend((waiting[next] == 0).then_some(next));
                    }
                    Across::Cell { .. } => {}
                }
            }
            schedule.steps.push(Step { cell: cell as u32, slots: slots[cell] });
        }
        ensure!(
            schedule.steps.len() == cells.len(),
            "the cells have no upwind order; some overlap"
        );
        Ok(schedule)
    }
}
