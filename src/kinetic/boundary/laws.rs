//! What each boundary face does with the molecules that reach it.

use std::collections::BTreeMap;

use super::condition::{Accommodation, Boundary};
use super::{mirrors, seams};
use crate::base::text::list;
use crate::base::{Result, bail, ensure};
use crate::mesh::grid::Grid;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Law {
    Wall(Accommodation),
    /// Molecules leave for good. Open space is that too, until a collar is put round it.
    FarField,
    /// h(c) = sign · h(c*)
    Mirror {
        sign: f64,
    },
    /// Joined to another boundary face.
    Periodic {
        twin: usize,
    },
}

impl Law {
    /// The tangential and normal accommodation of a wall that is neither Maxwell's nor fully diffuse.
    pub fn scattering(self) -> Option<[f64; 2]> {
        let Self::Wall(Accommodation { tangential, normal }) = self else { return None };
        Some([tangential, normal?]).filter(|&both| both != [1.0; 2])
    }

    /// The fraction of the arriving mass that is re-emitted in equilibrium.
    pub fn diffuse(self) -> f64 {
        match self {
            _ if self.scattering().is_some() => 1.0,
            Self::Wall(accommodation) => accommodation.tangential,
            _ => 0.0,
        }
    }

    /// The factor on the part of the inflow that is passed on velocity by velocity.
    pub fn passed_on(self) -> f64 {
        if self.scattering().is_some() { 1.0 } else { self.specular() }
    }

    /// The fraction of the momentum along the face that molecules keep.
    pub fn specular(self) -> f64 {
        match self {
            Self::Wall(accommodation) => 1.0 - accommodation.tangential,
            Self::FarField => 0.0,
            Self::Mirror { sign } => sign,
            Self::Periodic { .. } => 1.0,
        }
    }

    pub fn is_wall(self) -> bool {
        matches!(self, Self::Wall(_))
    }

    fn lets_gas_through(self) -> bool {
        self == Self::FarField || self.specular() < 0.0
    }
}

#[derive(Clone, PartialEq)]
pub struct Laws {
    /// One for each boundary face.
    pub faces: Vec<Law>,
}

impl Laws {
    pub fn new(grid: &Grid, boundaries: &BTreeMap<String, Boundary>) -> Result<Self> {
        let mut laws: Vec<Option<Law>> = vec![None; grid.faces.len()];
        for (name, boundary) in boundaries {
            let faces = faces_of(grid, name)?;
            let mirror = |sign: f64| {
                mirrors::check_straight(grid, name, &faces).map(|()| Law::Mirror { sign })
            };
            let law = match boundary {
                Boundary::Wall { accommodation, .. } => Law::Wall(*accommodation),
                Boundary::FarField(_) | Boundary::OpenSpace => Law::FarField,
                Boundary::Symmetry => mirror(1.0)?,
                Boundary::Antisymmetry => mirror(-1.0)?,
                Boundary::Periodic(other) => {
                    let twins = seams::twins(grid, [name, other], [faces, faces_of(grid, other)?])?;
                    let joins_back = |boundary: &Boundary| matches!(boundary, Boundary::Periodic(back) if back == name);
                    ensure!(
                        boundaries.get(other).is_none_or(joins_back),
                        "`{other}` is periodic with `{name}`, so it takes no condition of its own"
                    );
                    for [face, twin] in twins {
                        ensure!(
                            laws[twin].is_none_or(|law| law == Law::Periodic { twin: face }),
                            "`{other}` is periodic with two boundaries"
                        );
                        laws[face] = Some(Law::Periodic { twin });
                        laws[twin] = Some(Law::Periodic { twin: face });
                    }
                    continue;
                }
            };
            faces.into_iter().for_each(|face| laws[face] = Some(law));
        }
        let mut bare = BTreeMap::new();
        for (face, _) in grid.faces.iter().zip(&laws).filter(|(_, law)| law.is_none()) {
            bare.entry(grid.name(face)).or_insert(face);
        }
        if let Some((name, face)) = bare.first_key_value() {
            bail!(
                "no condition for the boundary {}; `{name}` passes through {}; add one to \
                 `boundaries`, such as wall() or open_space()",
                list(&bare.keys().collect::<Vec<_>>()),
                grid.place(face)
            );
        }
        Ok(Self { faces: laws.into_iter().flatten().collect() })
    }

    /// The pairs of boundary faces that are joined, each once.
    pub fn twins(&self) -> Vec<[usize; 2]> {
        let joined = |(face, law): (usize, &Law)| match *law {
            Law::Periodic { twin } if face < twin => Some([face, twin]),
            _ => None,
        };
        self.faces.iter().enumerate().filter_map(joined).collect()
    }

    /// For each cell, a label shared by the sealed cavity that it is in, if it is in one.
    pub fn cavities(&self, grid: &Grid) -> Vec<Option<usize>> {
        let bridges = self.twins().into_iter().map(|twins| twins.map(|face| grid.faces[face].cell));
        let components = grid.components(bridges);
        let mut open = vec![false; components.len()];
        for (face, law) in grid.faces.iter().zip(&self.faces) {
            open[components[face.cell]] |= law.lets_gas_through();
        }
        components.into_iter().map(|component| (!open[component]).then_some(component)).collect()
    }
}

fn faces_of(grid: &Grid, name: &str) -> Result<Vec<usize>> {
    let boundary = grid.domain.boundary(name)?;
    Ok((0..grid.faces.len()).filter(|&face| grid.faces[face].boundary == boundary).collect())
}
