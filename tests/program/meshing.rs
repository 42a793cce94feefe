//! Solids, graded meshes, and solving from a drawing.

use crate::Folder;

studies!(drawings, estimates, hairlines, precision, random_drawings, random_stacks, solids);

#[test]
fn the_names_of_solids_keep_working() {
    Folder::new().script("tests/fixtures/meshing_1.rhai", &[]).ok();
}

#[test]
fn a_drawing_past_max_cells_warns_with_what_it_reached() {
    let run = Folder::new().eval(
        "let gas = circle(#{ radius: 4 }).named(\"outer\") - circle(#{}).named(\"inner\");
        let walls = #{ inner: wall(#{ velocity: [1, 0] }), outer: wall() };
        let flow = solve(gas, #{ delta: 100, strouhal: 1, boundaries: walls, max_cells: 600 });
        assert(flow.error > 1e-3 && flow.mesh.cells <= 600);",
    );
    assert!(run.err.contains("could not be reached") && run.err.contains("`max_cells`"), "{run:?}");
    run.ok();
}

#[test]
#[ignore = "slow"]
fn drawings_and_solids_meet_their_accuracy() {
    for script in ["tests/reference/drawings.rhai", "tests/reference/solids.rhai"] {
        Folder::new().script(script, &[]).ok();
    }
}
