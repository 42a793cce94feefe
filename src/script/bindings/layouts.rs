//! Masks and mode shapes from other programs.

use std::sync::Arc;

use rhai::Dynamic;

use super::files::{decimal, extension};
use crate::base::{Result, bail, ensure, invalid};
use crate::design::Shape;
use crate::kinetic::{Boundary, Motion};
use crate::layout::{self, BoxSide, Choice, ReadOptions, Unfolding};
use crate::mesh::Vector;
use crate::mesh::geometry::{Region, Side};
use crate::modes::{self, ModeOptions, SampledField, Wanted};
use crate::script::native::registry::{Call, Registry};
use crate::script::values::arguments::{
    Components, FromScript, Options, Several, choose, mismatch,
};

/// The µm in each.
const UNITS: [(&str, f64); 8] = [
    ("nm", 1e-3),
    ("um", 1.0),
    ("µm", 1.0),
    ("mm", 1e3),
    ("cm", 1e4),
    ("m", 1e6),
    ("mil", 25.4),
    ("in", 25_400.0),
];

/// A layer's number or name.
struct LayerName(String);

impl FromScript for LayerName {
    fn read(value: &Dynamic, name: &str) -> Result<Self> {
        let text = String::read(value, name)
            .or_else(|_| usize::read(value, name).map(|number| number.to_string()));
        text.map(Self).map_err(|_| mismatch(name, "a layer's number or name", value))
    }
}

impl FromScript for Wanted {
    fn read(value: &Dynamic, name: &str) -> Result<Self> {
        match value.is_array() {
            true => Vec::read(value, name).map(Self::Columns),
            false => String::read(value, name).map(Self::Containing),
        }
    }
}

pub fn register(registry: &mut Registry) {
    masks(registry);
    registry.define(
        r#"read_mode(path, options?) -> motion
        A wall's `velocity` from points with displacements: a table, as COMSOL, Ansys, Abaqus and ParaView
        export it, a .vtu or .vtk file, or CalculiX's .frd. The points may lie on the surface or fill the
        body. A solve says when its walls lie outside them, or seem to be in another unit.
        - field = the only displacement: a part of its name, as "mode 2", or its columns' names in an array
        - coordinates = those named like x, y and z: their columns' names in an array
        - scale = 1: multiplies the coordinates, to give the mesh's unit; 1e6 from m to µm
        - offset = [0, 0, 0]: is then added to them
        - normalize = false: scale the largest displacement to 1; the modal mass must match
        - decimal = from the file: "." or ","
        > let turning = [[-2, -2], [2, -2], [2, 2], [-2, 2]].map(|p| #{ x: p[0], y: p[1], u: -p[1], v: p[0] });
        > wall(#{ velocity: read_mode(write_csv("mode.csv", turning)) })"#,
        |call| {
            let options = call.options(1)?;
            let (field, coordinates) = (options.optional("field")?.unwrap_or_default(), options.optional("coordinates")?);
            let wanted = ModeOptions { field, coordinates, decimal: decimal(&options)? };
            let (scale, Components::<f64>(offset, _)) = (options.get::<f64>("scale")?, options.get("offset")?);
            let normalize: bool = options.get("normalize")?;
            ensure!(scale > 0.0, "`scale` must be positive, not {scale}");
            let field = Arc::new(call.read(0, |bytes| {
                let mut samples = modes::read(bytes, &wanted, call)?;
                samples.points.iter_mut().for_each(|point| *point = *point * scale + offset);
                if normalize {
                    samples.normalize();
                }
                SampledField::new(&samples)
            })?);
            let surveyor = field.clone();
            let motion = Motion::new(move |point, dimension| Ok(field.at(point, dimension)))
                .surveyed(move |walls: &[Vector], dimension| surveyor.survey(walls, dimension));
            Ok(Boundary::wall(Some(motion)))
        },
    );
}

fn masks(registry: &mut Registry) {
    registry.define(
        r#"read_layout(path, options?) -> region
        A mask from a GDSII, OASIS or DXF file, plain or packed by gzip, in µm. Overlapping shapes merge,
        and in DXF an outline within another is a hole. Curves drawn as many tiny edges become arcs of the
        same area.
        - layer = the only one: its number or name, or several in an array
        - datatype = the only one: the second number of a GDSII or OASIS layer
        - cell = the top cell: a cell, or a DXF block
        - unit = from the file: that of a DXF file, as "nm", "um", "mm", "cm", "m", "mil" or "in"
        - tolerance = 0.002, or more on a coarse grid: how far, in µm, an arc may lie from the drawn
          curve; 0 keeps every edge
        > let plate = rect(#{ x: [0, 40], y: [0, 20] }) - circle(#{ radius: 3, center: [10, 10] });
        > read_layout(write_layout("plate.gds", plate), #{ layer: 1 }).area"#,
        |call| {
            let options = call.options(1)?;
            let layers = options.optional::<Several<LayerName>>("layer")?.map_or(vec![], |layers| layers.0);
            let choice = Choice {
                cell: options.optional("cell")?,
                layers: layers.into_iter().map(|layer| layer.0).collect(),
                datatype: options.optional("datatype")?,
            };
            let (unit, tolerance) = (options.optional_choice("unit", &UNITS)?, options.optional("tolerance")?);
            call.read(0, |bytes| layout::read(bytes, &ReadOptions { choice, unit, tolerance }, call))
        },
    );
    registry.define(
        r#"write_layout(path, drawing, options?) -> path
        Writes a region, or what a mesh's boundaries enclose, as a mask in µm. The extension picks the
        format: .gds or .dxf. Of a mesh in space, it writes the upright walls as seen from above.
        - layer = 1: its number, or in DXF also a name
        - datatype = 0: the second number of a GDSII layer
        - boundary = every body in the gas: the names of a mesh's boundaries
        - mirror = []: the sides of a mesh across which its bodies are mirrored, of "left", "right", "bottom" and "top"
        - repeat = [1, 1]: how many copies of the mesh, with those images, lie side by side along x and y
        - grid = 0.001: GDSII's database unit, in µm
        > write_layout("post.gds", mesh, #{ boundary: "inner", layer: 2 })"#,
        |call| {
            let (path, options): (String, _) = (call.get(0)?, call.options(2)?);
            let (loops, layer) = (loops(call, &options)?, options.get::<LayerName>("layer")?.0);
            let bytes = match extension(&path).as_str() {
                "gds" | "gds2" | "gdsii" => {
                    let number = |text: &str, name: &str| {
                        text.parse().map_err(|_| invalid!("in GDSII, `{name}` must be a number from 0 to 65535, not `{text}`"))
                    };
                    let datatype = options.get::<usize>("datatype")?.to_string();
                    let layer = [number(&layer, "layer")?, number(&datatype, "datatype")?];
                    layout::write_gdsii(&loops, layer, options.get("grid")?, call)?
                }
                "dxf" => {
                    ensure!(!options.has("grid") && !options.has("datatype"), "DXF has neither `grid` nor `datatype`");
                    layout::write_dxf(&loops, &layer)?
                }
                _ => bail!("the path must end in .gds or .dxf"),
            };
            call.host.write(&path, &bytes)
        },
    );
}

fn loops(call: &Call, options: &Options) -> Result<Vec<Vec<Side>>> {
    let (drawing, names): (Dynamic, _) =
        (call.get(1)?, options.optional::<Several<String>>("boundary")?);
    match (drawing.read_lock::<Region>(), drawing.read_lock::<Shape>()) {
        (Some(region), _) => {
            ensure!(names.is_none(), "`boundary` chooses from a mesh; a region is written whole");
            ensure!(
                !options.has("mirror") && !options.has("repeat"),
                "`mirror` and `repeat` unfold a mesh; a region has functions of its own for that"
            );
            Ok(region.loops.clone())
        }
        (_, Some(shape)) => {
            let names = names.as_ref().map(|names| &names.0[..]);
            layout::mask_of(&shape.mesh, names, &unfolding(options)?, call)
        }
        _ => Err(mismatch("drawing", "a region or a mesh", &drawing)),
    }
}

fn unfolding(options: &Options) -> Result<Unfolding> {
    let sides = [("left", 0, false), ("right", 0, true), ("bottom", 1, false), ("top", 1, true)]
        .map(|(name, axis, is_upper)| (name, BoxSide { axis, is_upper }));
    let names = options.get::<Several<String>>("mirror")?.0;
    let mirrors = names.iter().map(|name| choose("side", name, &sides)).collect::<Result<_>>()?;
    let copies: [usize; 2] = options.get("repeat")?;
    ensure!(!copies.contains(&0), "`repeat` must be at least 1 along x and y");
    Ok(Unfolding { mirrors, copies })
}
