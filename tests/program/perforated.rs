//! The study of perforated plates.

use crate::Folder;

const PLATE: &str = r#"import "std/perforated" as perforated;
let plate = #{ holes: [1, 1], pitch: 2, hole: 1, thickness: 1, gap: 1, strips: [1, 2, 3] };
let setup = #{ delta: 15, strouhal: 0.001, accuracy: 0.02 };
"#;

#[test]
fn the_names_keep_working() {
    Folder::new().script("tests/fixtures/perforated_1.rhai", &[]).ok();
}

#[test]
fn a_plate_that_is_too_small_is_warned_of() {
    let run = Folder::new()
        .eval(&format!("{PLATE} perforated::damping(setup + #{{ accuracy: 0.012 }}, plate)"));
    assert!(run.err.contains("the plate is too small"), "{run:?}");
    run.ok();
}

#[test]
fn a_wrong_plate_is_refused_with_the_cause() {
    for (changes, cause) in [
        ("holes: 36", "needs `holes`"),
        ("hole: 2", "the holes would merge"),
        ("gap: ()", "needs a `gap`"),
        ("gap: 1e-6", "in one unit"),
        ("strips: [4, 2, 8]", "three rising"),
    ] {
        let code = format!("{PLATE} perforated::damping(setup, plate + #{{ {changes} }})");
        Folder::new().eval(&code).fails(1, cause);
    }
}

#[test]
fn a_small_plate_is_solved_directly() {
    let code = "plate.remove(\"strips\");
        let quarter = perforated::quarter(plate);
        let flow = solve(quarter.solid, setup + #{ boundaries: quarter.boundaries });
        let found = perforated::damping(setup, plate);
        assert(found.force == 4 * flow.force && found.error == flow.error && found.reach > 0);";
    Folder::new().eval(&format!("{PLATE} {code}")).ok();
}
