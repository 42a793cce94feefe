//! GSIS in increment form: the synthetic equations give the error that a sweep's residual drives.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::element::{BASIS, DEGREE, ELEMENT, Order};
use super::local::{Equations, Link, SCALARS, WeakGradient};
use super::transport::{CellMoments, Iterate, Transport};
use crate::base::{Complex, Monitor, Result, ZERO};
use crate::kinetic::moments::{self, CONSERVED, FLUX, HEAT_FLUX, PARITY, TEMPERATURE};
use crate::kinetic::quadrature::maxwellian_moment;
use crate::kinetic::{EDGE_MODES, Law};
use crate::linalg::{Factorisation, FrontMatrix, Graph, Ordering, Panel, Quad, Symmetry};
use crate::mesh::{Across, Mesh};

/// In cells narrower than this many mean free paths, sweeps damp the quadratic part of the error
/// themselves, and linear synthetic equations do at a third of the cost.
const LINEAR_BELOW: f64 = 2.0;

pub struct Synthetic {
    /// The mesh that it was built on.
    pub mesh: Mesh,
    order: Order,
    links: Vec<[Option<Link>; 3]>,
    /// The two (cell, side) of each global edge.
    sides: Vec<[(usize, usize); 2]>,
    cells: Vec<OnceLock<Condensed>>,
    traces: Factorisation,
}

/// A cell with its own unknowns eliminated.
struct Condensed {
    panel: Panel,
    gradient: WeakGradient,
}

/// The conserved moments of each scalar unknown of a cell.
type Local = [Quad; SCALARS];

/// The right side of one scalar's equations, whose rows carry their parity.
fn signed(moment: impl Fn(usize) -> Complex) -> Quad {
    std::array::from_fn(|n| moment(n) * PARITY[n]).into()
}

/// The interior edges, periodic ones included.
fn interior_edges(transport: &Transport) -> Vec<[(usize, usize); 2]> {
    let mesh = &transport.mesh;
    let other = |(cell, side): (usize, usize)| match mesh.across(cell)[side] {
        Across::Cell { cell, side } => Some((cell, side)),
        Across::Boundary(edge) => match transport.edges[edge].law {
            Law::Periodic { twin } => {
                Some((mesh.boundary_edges()[twin].cell, mesh.boundary_edges()[twin].side))
            }
            _ => None,
        },
    };
    let sides = (0..transport.cells.len()).flat_map(|cell| (0..3).map(move |side| (cell, side)));
    sides.filter_map(|own| Some([own, other(own).filter(|&other| own < other)?])).collect()
}

impl Synthetic {
    pub fn new(transport: &Transport, monitor: &dyn Monitor) -> Result<Self> {
        let widest = transport
            .mesh
            .cells()
            .iter()
            .map(|cell| cell.longest_side(transport.mesh.nodes()))
            .fold(0.0, f64::max);
        let order = if transport.conditions.delta * widest < LINEAR_BELOW {
            Order::Linear
        } else {
            transport.order
        };
        let equations = Equations::new(transport.conditions, transport.mesh.extent(), order);
        let sides = interior_edges(transport);
        let mut links = vec![[None; 3]; transport.cells.len()];
        for (edge, pair) in sides.iter().enumerate() {
            for (&(cell, side), reversed) in pair.iter().zip([false, true]) {
                links[cell][side] = Some(Link { edge, reversed });
            }
        }
        let edges_of = |cell: usize| links[cell].iter().flatten().map(|link: &Link| link.edge);
        let graph: Graph = sides
            .iter()
            .map(|pair| pair.iter().flat_map(|side| edges_of(side.0)).collect())
            .collect();
        let ordering = Ordering::of(graph)?;

        let (own, block) = (CONSERVED * order.basis(), CONSERVED * order.edge_modes());
        let cells: Vec<OnceLock<Condensed>> = links.iter().map(|_| OnceLock::new()).collect();
        let condense = |cell: usize| -> Result<_> {
            let (mut matrix, gradient) = equations.assemble(transport, cell, &links[cell]);
            let panel = matrix.eliminate(own, Symmetry::Symmetric, monitor)?;
            cells[cell].get_or_init(|| Condensed { panel, gradient });
            matrix.mirror_from(own);
            Ok(matrix)
        };
        // Each cell joins the front of whichever of its edges is eliminated first.
        let assemble = |edge: usize, front: &mut FrontMatrix| {
            for &(cell, _) in &sides[edge] {
                let first = edges_of(cell).min_by_key(|&edge| ordering.position(edge));
                if first != Some(edge) || cells[cell].get().is_some() {
                    continue;
                }
                let matrix = condense(cell)?;
                let linked = || {
                    links[cell]
                        .iter()
                        .enumerate()
                        .filter_map(|(side, link)| Some((own + side * block, (*link)?.edge)))
                };
                for ((row_start, row), (column_start, column)) in
                    linked().flat_map(|a| linked().map(move |b| (a, b)))
                {
                    front.add(row, column, |j| &matrix.column(column_start + j)[row_start..]);
                }
            }
            Ok(())
        };
        let traces =
            Factorisation::new(ordering.clone(), block, Symmetry::Symmetric, &assemble, monitor)?;
        (0..cells.len())
            .filter(|&cell| cells[cell].get().is_none())
            .try_for_each(|lone| condense(lone).map(drop))?;
        Ok(Self { mesh: transport.mesh.clone(), order, links, sides, cells, traces })
    }

    /// Turns the change that a sweep made into the whole update.
    pub fn correct(&self, transport: &Transport, change: &mut [Complex]) {
        let (own, block) = (self.order.basis(), self.order.edge_modes());
        let (size, residual) = (own + 3 * block, transport.parts(change));
        let forward = |cell: usize| {
            let mut local = self.right_side(transport, cell, residual);
            self.cells[cell].wait().panel.forward(&mut local[..size]);
            local
        };
        let mut locals: Vec<Local> =
            (0..self.cells.len()).into_par_iter().with_min_len(64).map(forward).collect();

        let mut traces = vec![Quad::default(); self.sides.len() * block];
        traces.par_chunks_mut(block).zip(&self.sides).with_min_len(256).for_each(|(sum, pair)| {
            for &(cell, side) in pair {
                sum.iter_mut()
                    .zip(&locals[cell][own + side * block..])
                    .for_each(|(sum, part)| sum.add(part));
            }
        });
        self.traces.solve(&mut traces);

        let update = transport.parts_mut(change);
        let cells = locals.par_iter_mut().zip(update.moments).enumerate().with_min_len(64);
        cells.for_each(|(cell, (local, moments))| {
            for (target, link) in local[own..size].chunks_mut(block).zip(self.links[cell]) {
                link.inspect(|link| target.copy_from_slice(&traces[link.edge * block..][..block]));
            }
            self.cells[cell].wait().panel.backward(&mut local[..size]);
            self.add_correction(transport, cell, local, moments);
        });
        if !transport.relays.is_empty() {
            transport
                .add_relayed(&arriving_correction(transport, self.order, &locals), update.relayed);
        }
    }

    /// δ κ_q / (Pr δ + iS): the heat flux that its own residual drives.
    fn heat_gain(&self, transport: &Transport) -> Complex {
        transport.conditions.gains()[HEAT_FLUX[0]] / transport.conditions.relaxation(HEAT_FLUX[0])
    }

    fn right_side(&self, transport: &Transport, cell: usize, residual: Iterate) -> Local {
        let mut local = Local::default();
        let (change, basis) = (&residual.moments[cell], self.order.basis());
        let collisions = transport.conditions.delta * transport.cells[cell].area;
        for (a, change) in change.iter().enumerate().take(basis) {
            local[a] = signed(|n| change[n] * collisions);
        }
        let factor = self.heat_gain(transport) * conduction();
        let [along_x, along_y] = &self.cells[cell].wait().gradient;
        for b in 0..SCALARS {
            let divergence = |a: usize| {
                change[a][HEAT_FLUX[0]] * along_x[(a, b)]
                    + change[a][HEAT_FLUX[1]] * along_y[(a, b)]
            };
            let heating =
                local[b].get(TEMPERATURE) + factor * (0..BASIS).map(divergence).sum::<Complex>();
            local[b].set(TEMPERATURE, heating);
        }
        for (side, across) in transport.mesh.across(cell).iter().enumerate() {
            let Across::Boundary(edge) = *across else { continue };
            for mode in 0..self.order.edge_modes() {
                let inflow = inflow_residual(transport, edge, mode, residual);
                for a in (0..basis).filter(|&a| DEGREE[a] >= mode) {
                    local[a].add(&signed(|n| inflow[n] * ELEMENT.trace[side][mode][a]));
                }
            }
        }
        local
    }

    fn add_correction(
        &self,
        transport: &Transport,
        cell: usize,
        local: &Local,
        moments: &mut CellMoments,
    ) {
        let gradient = &self.cells[cell].wait().gradient;
        let conductivity = conduction()
            / (transport.conditions.relaxation(HEAT_FLUX[0]) * transport.cells[cell].area);
        let amplification = 1.0 + self.heat_gain(transport);
        for (a, moments) in moments.iter_mut().enumerate().take(self.order.basis()) {
            (0..CONSERVED).for_each(|n| moments[n] += local[a].get(n));
            for (gradient, q) in gradient.iter().zip(HEAT_FLUX) {
                let slope: Complex =
                    (0..SCALARS).map(|b| local[b].get(TEMPERATURE) * gradient[(a, b)]).sum();
                moments[q] = moments[q] * amplification - conductivity * slope;
            }
        }
    }
}

/// Aₓ[qₓ][τ]
fn conduction() -> f64 {
    FLUX[0][(HEAT_FLUX[0], TEMPERATURE)]
}

/// The conserved moments that the change of a boundary's inflow carries into the gas.
fn inflow_residual(
    transport: &Transport,
    index: usize,
    mode: usize,
    residual: Iterate,
) -> [Complex; CONSERVED] {
    let edge = &transport.edges[index];
    let momentum = -edge.normal / 8_f64.sqrt();
    let energy = edge.flux * (maxwellian_moment(3) / maxwellian_moment(1) - 1.0) / 1.5_f64.sqrt();
    let density = residual.densities[index][mode] * edge.law.diffuse();
    let mut inflow = [edge.flux, momentum.x, momentum.y, energy].map(|moment| density * moment);
    if let Some(relay) = edge.relay {
        transport.for_each_relayed(relay, mode, |flux, speed, n, at| {
            let [a, b] = at.map(|at| residual.relayed[at] * flux * edge.law.relayed());
            inflow
                .iter_mut()
                .zip(moments::conserved(speed, -n))
                .for_each(|(sum, e)| *sum += e[0] * a + e[1] * b);
        });
    }
    inflow
}

/// The equilibrium of the correction, as it arrives at the relays.
fn arriving_correction(transport: &Transport, order: Order, locals: &[Local]) -> Vec<Complex> {
    let mut arriving = vec![ZERO; transport.relayed_len()];
    for (relay, index) in transport.relays.iter().map(|relay| relay.edge).enumerate() {
        let edge = &transport.mesh.boundary_edges()[index];
        for mode in 0..EDGE_MODES {
            let trace = |n: usize| -> Complex {
                let terms = ELEMENT.trace[edge.side][mode].iter().enumerate().take(order.basis());
                terms.map(|(a, trace)| locals[edge.cell][a].get(n) * trace).sum()
            };
            let state: [Complex; CONSERVED] = std::array::from_fn(trace);
            transport.for_each_relayed(relay, mode, |_, speed, n, at| {
                for (e, moment) in moments::conserved(speed, n).iter().zip(state) {
                    arriving[at[0]] += e[0] * moment;
                    arriving[at[1]] += e[1] * moment;
                }
            });
        }
    }
    arriving
}
