//! Reading and writing data.

use std::path::Path;

use rhai::{Dynamic, Map, Position};

use super::data::{Rows, from_table, table};
use crate::base::text::{Legacy, decode, decode_typed};
use crate::base::{Result, bail, ensure};
use crate::design::Shape;
use crate::mesh::formats::write_gmsh;
use crate::output::{outline, vtu};
use crate::script::native::registry::{Call, Registry, script_error};
use crate::script::values::arguments::{Options, Several, mismatch};
use crate::script::values::json::{from_json, to_json, to_json_line};
use crate::script::values::modes::elastic_mode;
use crate::study::SolvedFlow;
use crate::table::{
    CsvOptions, Decimal, read_csv, read_outline, read_quoted, warn_of_stray_text, write_csv,
};

fn write(call: &Call, content: impl AsRef<[u8]>) -> Result<String> {
    call.host.write(&call.get::<String>(0)?, content.as_ref())
}

pub fn decimal(options: &Options) -> Result<Option<Decimal>> {
    options.optional_choice("decimal", &[(".", Decimal::Point), (",", Decimal::Comma)])
}

pub fn extension(name: &str) -> String {
    Path::new(name).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn register(registry: &mut Registry) {
    tables(registry);
    registry.define(
        "write_vtu(path, flow) -> path
        Writes the real and imaginary parts of all fields for ParaView, the displacement of an elastic
        mode, or the cells of a mesh.
        > write_vtu(\"flow.vtu\", flow)",
        |call| {
            let value: Dynamic = call.get(1)?;
            if let Some(mode) = elastic_mode(&value) {
                return write(call, vtu::of_mode(&mode)?);
            }
            match (value.read_lock::<SolvedFlow>(), value.read_lock::<Shape>()) {
                (Some(flow), _) => write(call, vtu::of_flow(&super::probes::solved(&flow, call)?)),
                (_, Some(shape)) => write(call, vtu::of_mesh(&shape.mesh)),
                _ => Err(mismatch("flow", "a flow, an elastic mode or a mesh", &value)),
            }
        },
    );
    registry.define(
        "write_mesh(path, mesh) -> path
        Writes Gmsh 2.2 text, with the boundaries as physical groups.
        > write_mesh(\"ring.msh\", mesh)",
        |call| write(call, write_gmsh(call.get::<Shape>(1)?.planar()?)),
    );
    registry.define(
        "write_outline(path, mesh, names?) -> path
        Writes boundaries, all by default, in the mesh's units. The extension picks the format: .csv
        for the points of one outline, .dxf with a layer for each boundary, or .geo, a Gmsh script of the whole gas.
        Of a mesh in space, it writes the outlines of the masks.
        > write_outline(\"body.dxf\", mesh, \"inner\")",
        |call| {
            let (mesh, names) = (call.get::<Shape>(1)?.mesh, call.optional::<Several<String>>(2)?);
            let boundaries =
                mesh.boundaries(names.as_ref().map_or(mesh.boundary_names(), |names| &names.0))?;
            match extension(&call.get::<String>(0)?).as_str() {
                "csv" => write(call, outline::csv(&mesh, &boundaries)?),
                "dxf" => write(call, outline::dxf(&mesh, &boundaries)),
                "geo" => {
                    ensure!(
                        names.is_none(),
                        "a .geo file holds the whole gas, so it takes no `names`"
                    );
                    write(call, outline::geo(mesh.planar("a .geo file")?))
                }
                _ => bail!("the path must end in .csv, .dxf or .geo"),
            }
        },
    );
    registry.define(
        r#"read_outline(path, options?) -> region
        A region from a text file with two columns of numbers, or with columns named x and y. Takes
        airfoils in Selig's and Lednicer's formats, titles and notes. An outline within another is a hole.
        - decimal = from the file: "." or ","
        > read_outline(write_outline("body.csv", mesh, "inner")).area"#,
        |call| {
            let decimal = decimal(&call.options(1)?)?;
            call.read(0, |bytes| read_outline(&decode(bytes, Legacy::Tolerate)?, decimal, call))
        },
    );
}

fn tables(registry: &mut Registry) {
    registry.define(
        "write_csv(path, rows, options?) -> path
        Writes an array of maps with full precision. A complex column becomes `name_re` and
        `name_im`. A case that a sweep has skipped is left out. Like every file, it goes under the output folder, and replaces an old one at once.
        - columns = all keys, sorted: which to write, in order. By default, keys that hold only functions, flows or modes are left out
        > write_csv(\"forces.csv\", [#{ delta: 10, force: flow.force }])",
        |call| {
            write(
                call,
                write_csv(&table(&call.get::<Rows>(1)?.0, call.options(2)?.optional("columns")?)?)?,
            )
        },
    );
    registry.define(
        r#"read_csv(path, options?) -> array
        A map for each row under the header, which may stand behind # or %. Takes any usual encoding and
        delimiter, and decimal commas. Titles, comments, units, totals and a column that counts the
        rows are left out; what is ambiguous is an error. An empty cell is ().
        - decimal = from the file: "." or ","
        - header_line = from the file: the line that names the columns
        - keep_totals = false: read rows such as "Total" as data
        > read_csv(write_csv("cases.csv", [#{ delta: 1.5, strouhal: 1 }]))"#,
        |call| {
            let options = call.options(1)?;
            let options = CsvOptions { decimal: decimal(&options)?, header_line: options.optional("header_line")?, keep_totals: options.get("keep_totals")? };
            let guessed = |bytes: &[u8]| {
                let table = read_csv(&decode_typed(bytes, call)?, &options, call);
                table.inspect(|table| warn_of_stray_text(table, call))
            };
            let quoted = |bytes: &[u8]| read_quoted(bytes).filter(|_| options.header_line.is_none_or(|line| line == 1));
            call.read(0, |bytes| quoted(bytes).map_or_else(|| guessed(bytes), Ok)).map(from_table)
        },
    );
    registry.define(
        r#"write_json(path, value) -> path
        Writes any value with full precision. A complex number becomes {"re", "im"}; NaN and
        infinities become "NaN", "inf" and "-inf"; a boundary condition keeps its numbers; a mesh, flow or design becomes its summary.
        > write_json("result.json", #{ force: flow.force })"#,
        |call| write(call, to_json(&call.get(1)?)?),
    );
    registry.define(
        "read_json(path) -> value
        Reads JSON, with those conventions. It also takes NaN and Infinity without quotes, as Python writes them.
        > read_json(write_json(\"z.json\", 1 + I)).im",
        |call| call.read(0, |bytes| from_json(&decode_typed(bytes, call)?)),
    );
    registry.define(
        r#"write_text(path, text) -> path
        Writes the text as it is, in UTF-8.
        > write_text("forces.tex", table([#{ force: flow.force }], #{ format: "latex", digits: 3 }))"#,
        |call| write(call, call.get::<String>(1)?),
    );
    // Rhai's own would write the names of our types.
    registry.engine.register_fn("to_json", |map: Map| {
        to_json_line(&map.into()).map_err(|error| script_error("to_json", error, Position::NONE))
    });
}
