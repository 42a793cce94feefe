//! A mesh of either dimension, as design files and checkpoints hold it.

use std::collections::{HashMap, HashSet};

use nalgebra::Matrix2;
use serde::{Deserialize, Serialize};

use crate::base::{Result, ensure, invalid};
use crate::mesh::layered::Prism;
use crate::mesh::{Cell, Domain, Ellipse, Label, Layered, MAX_LENGTH, Mesh, Point, Recipe};

#[derive(Clone, Serialize, Deserialize)]
pub struct StoredMesh {
    nodes: Vec<[f64; 2]>,
    cells: Vec<Vec<usize>>,
    names: Vec<String>,
    edges: Vec<StoredEdge>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    periodic: Vec<[String; 2]>,
    /// In space, where a fresh plan needs it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    growth: Option<f64>,
    /// In space, where the other fields hold the plan.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    layers: Option<StoredLayers>,
}

#[derive(Clone, Serialize, Deserialize)]
struct StoredEdge {
    nodes: [usize; 2],
    boundary: usize,
    ellipse: Option<StoredEllipse>,
}

/// The centre, then the two axes.
type StoredEllipse = [[f64; 2]; 3];

#[derive(Clone, Serialize, Deserialize)]
struct StoredLayers {
    heights: Vec<f64>,
    /// For each triangle, the layers that are gas.
    columns: Vec<Vec<usize>>,
    names: Vec<String>,
    /// Triangle, layer, side and boundary.
    faces: Vec<[usize; 4]>,
    masks: Vec<([usize; 2], Option<StoredEllipse>)>,
}

fn store(curve: Ellipse) -> StoredEllipse {
    [curve.centre.into(), curve.axes.column(0).into(), curve.axes.column(1).into()]
}

fn restore([centre, a, b]: StoredEllipse) -> Ellipse {
    Ellipse { centre: centre.into(), axes: Matrix2::from([a, b]) }
}

impl StoredMesh {
    pub fn new(domain: &Domain) -> Self {
        let mesh = domain.plan();
        let edges = mesh.boundary_edges().iter();
        Self {
            nodes: mesh.nodes().iter().map(|&node| node.into()).collect(),
            cells: mesh.cells().iter().map(|cell| cell.corners().to_vec()).collect(),
            names: mesh.boundary_names().to_vec(),
            edges: edges
                .map(|edge| StoredEdge {
                    nodes: edge.nodes,
                    boundary: edge.label.boundary,
                    ellipse: mesh.curve(edge).map(store),
                })
                .collect(),
            periodic: mesh.periodic().to_vec(),
            growth: domain.layered().and(mesh.recipe().growth),
            layers: domain.layered().map(StoredLayers::new),
        }
    }

    pub fn mesh(&self) -> Result<Domain> {
        let plan = self.plan()?;
        match &self.layers {
            Some(layers) => layers.on(&plan).map(Domain::from),
            None => Ok(plan.into()),
        }
    }

    fn plan(&self) -> Result<Mesh> {
        let cells: Option<Vec<_>> =
            self.cells.iter().map(|corners| Cell::from_corners(corners)).collect();
        let cells = cells.ok_or_else(|| invalid!("a cell has neither 3 nor 4 corners"))?;
        let named = !self.names.is_empty()
            && self.edges.iter().all(|edge| edge.boundary < self.names.len());
        ensure!(named, "a boundary edge has no name");
        let label = |nodes: [usize; 2]| {
            let edge = self
                .edges
                .binary_search_by_key(&nodes, |edge| edge.nodes)
                .map(|at| &self.edges[at]);
            edge.map(|edge| Label { boundary: edge.boundary, curve: edge.ellipse.map(restore) })
                .unwrap_or_default()
        };
        let mesh = Mesh::new(
            self.nodes.iter().map(|&node| Point::from(node)).collect(),
            cells,
            &self.names,
            label,
        )?;
        let listed = self
            .edges
            .iter()
            .map(|edge| edge.nodes)
            .eq(mesh.boundary_edges().iter().map(|edge| edge.nodes));
        ensure!(listed, "the boundary edges do not match the cells");
        let is_sane = self.growth.is_none_or(|growth| (1e-3..10.0).contains(&growth));
        ensure!(is_sane, "the growth of the cells is out of range");
        Ok(mesh.with_recipe(Recipe { periodic: self.periodic.clone(), growth: self.growth }))
    }
}

impl StoredLayers {
    fn new(mesh: &Layered) -> Self {
        let column =
            |triangle| mesh.prisms()[mesh.column(triangle)].iter().map(|at| at.layer).collect();
        Self {
            heights: mesh.heights().to_vec(),
            columns: (0..mesh.plan().cells().len()).map(column).collect(),
            names: mesh.boundary_names().to_vec(),
            faces: faces(mesh),
            masks: mesh.masks().iter().map(|&(edge, curve)| (edge, curve.map(store))).collect(),
        }
    }

    fn on(&self, plan: &Mesh) -> Result<Layered> {
        let sides: HashSet<_> = plan.cells().iter().flat_map(|cell| cell.sides()).collect();
        let fits = plan.cells().iter().all(|cell| cell.corners().len() == 3)
            && self.columns.len() == plan.cells().len()
            && self.heights.iter().all(|height| height.abs() <= MAX_LENGTH)
            && self.masks.iter().all(|mask| sides.contains(&mask.0));
        ensure!(fits, "the layers do not match the plan");
        let named =
            !self.names.is_empty() && self.faces.iter().all(|face| face[3] < self.names.len());
        ensure!(named, "a boundary face has no name");
        let labels: HashMap<_, _> = self.faces.iter().map(|face| (&face[..3], face[3])).collect();
        let mesh = Layered::new(
            plan,
            self.heights.clone(),
            &self.names,
            |Prism { triangle, layer }| self.columns[triangle].contains(&layer),
            |Prism { triangle, layer }, side| {
                labels.get(&[triangle, layer, side][..]).copied().unwrap_or_default()
            },
        )?;
        ensure!(faces(&mesh) == self.faces, "the boundary faces do not match the prisms");
        Ok(mesh.with_masks(
            self.masks.iter().map(|&(edge, curve)| (edge, curve.map(restore))).collect(),
        ))
    }
}

fn faces(mesh: &Layered) -> Vec<[usize; 4]> {
    let faces = mesh.faces().iter().map(|face| (mesh.prisms()[face.cell], face));
    faces.map(|(prism, face)| [prism.triangle, prism.layer, face.side, face.boundary]).collect()
}
