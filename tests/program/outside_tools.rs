//! Gmsh and meshio read what we write, and we read what Gmsh writes.

use crate::{Folder, Run, SMALL, assert_same_numbers, numbers};

fn tool(folder: &Folder, program: &str, arguments: &[&str]) -> String {
    Run::from(folder.tool(program, arguments).output().unwrap()).ok()
}

#[test]
#[ignore = "needs gmsh and ../shared"]
fn a_ring_from_gmsh_gives_the_reference_force_in_every_format() {
    let folder = Folder::new();
    folder.write(
        "ring.geo",
        "SetFactory(\"OpenCASCADE\");\nCircle(1) = {0, 0, 0, 1};\nCircle(2) = {0, 0, 0, 4};\nCurve Loop(1) = {2};\nCurve Loop(2) = {1};\n\
         Plane Surface(1) = {1, 2};\nMeshSize{1} = 0.05;\nMeshSize{2} = 0.25;\n\
         Physical Curve(\"inner wall\") = {1};\nPhysical Curve(\"outer\") = {2};\nPhysical Surface(\"gas\") = {1};\n",
    );
    let code = format!(
        "let row = read_json(\"{}/reference.json\").find(|row| row.delta == 10);
        let boundaries = #{{ \"inner wall\": wall(#{{ velocity: [1, 0] }}), outer: wall() }};
        let flow = solve(read_mesh(\"ring.msh\"), #{{ delta: 10, strouhal: row.S, boundaries: boundaries }});
        abs(flow.force / complex(row.re, row.im) - 1)",
        crate::shared()
    );
    for format in [
        &["msh22"][..],
        &["msh22", "-bin"],
        &["msh41", "-order", "2"],
        &["msh41", "-bin", "-string", "Mesh.RecombineAll=1;"],
    ] {
        tool(&folder, "gmsh", &[&["ring.geo", "-2", "-o", "ring.msh", "-format"], format].concat());
        let error = numbers(&folder.eval(&code).ok())[0];
        assert!(error < 2e-3, "{format:?}: {error}");
    }
}

#[test]
#[ignore = "needs gmsh"]
fn gmsh_meshes_our_geo_and_reads_our_msh() {
    let folder = Folder::new();
    let facts = |mesh: &str| {
        folder
            .eval(&format!(
                "let m = {mesh}; [m.area, m.body_area(\"shuttle\"), m.perimeter(\"far\")]"
            ))
            .ok()
    };
    folder.eval("import \"std/devices\" as d; let m = d::accelerometer(#{ fillet: 0.1 }).mesh; write_outline(\"a.geo\", m); write_mesh(\"a.msh\", m);").ok();
    for (input, action) in [("out/a.geo", "-2"), ("out/a.msh", "-save")] {
        tool(&folder, "gmsh", &[input, action, "-o", "b.msh"]);
        assert_same_numbers(
            &facts("read_mesh(\"b.msh\")"),
            &facts("read_mesh(\"out/a.msh\")"),
            1e-9,
        );
    }
}

#[test]
#[ignore = "needs meshio"]
fn meshio_reads_the_fields_of_a_vtu() {
    let folder = Folder::new();
    folder.eval(&format!("{SMALL} let flow = solve(mesh, setup); write_vtu(\"a.vtu\", flow); write_vtu(\"b.vtu\", mesh);")).ok();
    // A quadratic triangle has −1/9 of each corner and 4/9 of each side's middle at its centre.
    let script = "import meshio, numpy
m = meshio.read('out/a.vtu')
cell, weights = m.cells_dict['triangle6'][37], numpy.array([-1, -1, -1, 4, 4, 4]) / 9
at = lambda name: weights @ m.point_data[name][cell]
assert len(meshio.read('out/b.vtu').cells_dict['quad']) == 96
print(*(weights @ m.points[cell])[:2], *at('pressure_im'), at('velocity_re')[1], *at('stress_xy_re'))";
    let read = tool(&folder, &std::env::var("PYTHON").unwrap_or("python3".into()), &["-c", script]);
    let point = &numbers(&read)[..2];
    let probed = folder.eval(&format!("{SMALL} let f = solve(mesh, setup).at({point:?}); {point:?} + [f.pressure.im, f.uy.re, f.stress_xy.re]"));
    assert_same_numbers(&read, &probed.ok(), 1e-9);
}
