//! What each boundary edge does with the molecules that reach it.

use std::collections::BTreeMap;

use super::Boundary;
use crate::base::text::list;
use crate::base::{Result, bail, ensure};
use crate::mesh::{Mesh, Point, angle_between, place, unit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Law {
    Wall {
        accommodation: f64,
    },
    FarField,
    /// h(c) = sign · h(c*)
    Mirror {
        sign: f64,
    },
    /// Joined to another boundary edge, which runs the other way.
    Periodic {
        twin: usize,
    },
}

impl Law {
    /// The fraction of arriving molecules that is re-emitted in equilibrium.
    pub fn diffuse(self) -> f64 {
        if let Self::Wall { accommodation } = self { accommodation } else { 0.0 }
    }

    /// The factor on the part of the inflow that is passed on velocity by velocity.
    pub fn relayed(self) -> f64 {
        match self {
            Self::Wall { accommodation } => 1.0 - accommodation,
            Self::FarField => 0.0,
            Self::Mirror { sign } => sign,
            Self::Periodic { .. } => 1.0,
        }
    }

    pub fn is_wall(self) -> bool {
        matches!(self, Self::Wall { .. })
    }

    fn lets_gas_through(self) -> bool {
        self == Self::FarField || self.relayed() < 0.0
    }
}

#[derive(Clone, PartialEq)]
pub struct Laws {
    /// One for each boundary edge.
    pub edges: Vec<Law>,
}

impl Laws {
    pub fn new(mesh: &Mesh, boundaries: &BTreeMap<String, Boundary>) -> Result<Self> {
        let mut laws: Vec<Option<Law>> = vec![None; mesh.boundary_edges().len()];
        for (name, boundary) in boundaries {
            let edges = edges_of(mesh, name)?;
            let law = match boundary {
                Boundary::Wall { accommodation, .. } => Law::Wall { accommodation: *accommodation },
                Boundary::FarField(_) => Law::FarField,
                Boundary::Symmetry => mirror(mesh, name, &edges, 1.0)?,
                Boundary::Antisymmetry => mirror(mesh, name, &edges, -1.0)?,
                Boundary::Periodic(other) => {
                    let twins = twins(mesh, [name, other])?;
                    let joins_back = |boundary: &Boundary| matches!(boundary, Boundary::Periodic(back) if back == name);
                    ensure!(
                        boundaries.get(other).is_none_or(joins_back),
                        "`{other}` is periodic with `{name}`, so it takes no condition of its own"
                    );
                    for [edge, twin] in twins {
                        ensure!(
                            laws[twin].is_none_or(|law| law == Law::Periodic { twin: edge }),
                            "`{other}` is periodic with two boundaries"
                        );
                        laws[edge] = Some(Law::Periodic { twin });
                        laws[twin] = Some(Law::Periodic { twin: edge });
                    }
                    continue;
                }
            };
            edges.into_iter().for_each(|edge| laws[edge] = Some(law));
        }
        let bare = mesh.boundary_edges().iter().zip(&laws).filter(|(_, law)| law.is_none());
        let mut bare: Vec<_> =
            bare.map(|(edge, _)| &mesh.boundary_names()[edge.label.boundary]).collect();
        bare.sort();
        bare.dedup();
        ensure!(
            bare.is_empty(),
            "no condition for the boundary {}; add one to `boundaries`, such as wall() or far_field()",
            list(&bare)
        );
        Ok(Self { edges: laws.into_iter().flatten().collect() })
    }

    /// The pairs of boundary edges that are joined, each once.
    pub fn twins(&self) -> Vec<[usize; 2]> {
        let pair = |(edge, law): (usize, &Law)| match *law {
            Law::Periodic { twin } if edge < twin => Some([edge, twin]),
            _ => None,
        };
        self.edges.iter().enumerate().filter_map(pair).collect()
    }

    /// For each cell, a label shared by the sealed cavity that it is in, if it is in one.
    pub fn cavities(&self, mesh: &Mesh) -> Vec<Option<usize>> {
        let edges = mesh.boundary_edges();
        let bridges: Vec<_> =
            self.twins().iter().map(|pair| pair.map(|edge| edges[edge].cell)).collect();
        let components = mesh.components(&bridges);
        let mut open = vec![false; components.len()];
        for (edge, law) in edges.iter().zip(&self.edges) {
            open[components[edge.cell]] |= law.lets_gas_through();
        }
        components.into_iter().map(|component| (!open[component]).then_some(component)).collect()
    }
}

fn edges_of(mesh: &Mesh, name: &str) -> Result<Vec<usize>> {
    let (boundary, edges) = (mesh.boundary(name)?, mesh.boundary_edges());
    Ok((0..edges.len()).filter(|&edge| edges[edge].label.boundary == boundary).collect())
}

/// A plane may come in several pieces, or turn a corner of 30° or more, but it cannot curve.
fn mirror(mesh: &Mesh, name: &str, edges: &[usize], sign: f64) -> Result<Law> {
    let curved = edges
        .iter()
        .map(|&edge| &mesh.boundary_edges()[edge])
        .find(|edge| mesh.curve(edge).is_some());
    let mut bend = curved.map(|edge| mesh.midpoint(edge.nodes));
    for chain in mesh.chains(&[mesh.boundary(name)?]) {
        let bends = |nodes: &&[usize]| {
            let [before, after] = [0, 1].map(|k| mesh.normal([nodes[k], nodes[k + 1]]));
            let turn = angle_between(before, after);
            turn.abs() > 1e-5 && turn < 0.52
        };
        bend = bend.or(chain.windows(3).find(bends).map(|nodes| mesh.nodes()[nodes[1]]));
    }
    match bend {
        Some(point) => {
            bail!("the symmetry plane `{name}` is not straight: it bends at {}", place(point))
        }
        None => Ok(Law::Mirror { sign }),
    }
}

/// Pairs the edges of two boundaries that differ by a translation.
fn twins(mesh: &Mesh, names: [&str; 2]) -> Result<Vec<[usize; 2]>> {
    ensure!(names[0] != names[1], "`{}` cannot be periodic with itself", names[0]);
    let (own, mut other) = (edges_of(mesh, names[0])?, edges_of(mesh, names[1])?);
    let mismatch = format!("the periodic sides `{}` and `{}` do not match", names[0], names[1]);
    let advice = "their nodes must differ by one translation (see `periodic` in triangulate)";
    ensure!(
        own.len() == other.len(),
        "{mismatch}: they have {} and {} edges; {advice}",
        own.len(),
        other.len()
    );
    let nodes = |edge: usize| mesh.boundary_edges()[edge].nodes;
    let middle = |edge: usize| mesh.midpoint(nodes(edge));
    let centre = |edges: &[usize]| {
        edges.iter().map(|&edge| middle(edge)).sum::<Point>() / edges.len() as f64
    };
    let shift = centre(&other) - centre(&own);
    let key = |point: Point| point.dot(&unit(0.9));
    other.sort_by(|&a, &b| key(middle(a)).total_cmp(&key(middle(b))));
    let pair = |&edge: &usize| {
        let (normal, target) = (mesh.normal(nodes(edge)), middle(edge) + shift);
        let tolerance = 1e-6 * normal.norm();
        let first = other.partition_point(|&twin| key(middle(twin)) < key(target) - tolerance);
        let fits = |&&twin: &&usize| {
            (middle(twin) - target).norm() + (mesh.normal(nodes(twin)) + normal).norm() < tolerance
        };
        match other[first..].iter().find(fits) {
            Some(&twin) => Ok([edge, twin]),
            None => bail!("{mismatch} near {}; {advice}", place(middle(edge))),
        }
    };
    own.iter().map(pair).collect()
}
