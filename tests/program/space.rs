//! Three dimensions.

use crate::Folder;

studies!(continuous, space, stopping);

const BOX: &str = r#"let mesh = triangulate(rect(#{ x: [0, 1], y: [0, 1] }).extrude([0, 1]).named("box").name_side("lid", |x, y, z| z == 1), #{ size: 2 });
let lid = |options| #{ lid: wall(options), box: wall() };
let setup = #{ delta: 5, strouhal: 1, boundaries: lid.call(#{ velocity: [1, 0, 0] }) };
"#;

#[test]
fn what_has_no_meaning_in_space_is_refused_by_name() {
    let si = "delta: (), strouhal: (), pressure: 1e5, frequency: 1e5, length: 1e-6";
    for (changes, cause) in [
        ("scheme: \"fv\"".to_owned(), "\"fv\" needs a planar mesh"),
        ("order: 1".into(), "`order` must be 2 in space"),
        (format!("{si}, depth: 1e-4"), "`depth` is the extent of a planar section"),
        ("boundaries: lid.call(#{ velocity: [0, 1] })".into(), "must have three components"),
        ("boundaries: lid.call(#{ rotation: 1 })".into(), "`rotation` must have three"),
    ] {
        Folder::new().eval(&format!("{BOX} solve(mesh, setup + #{{ {changes} }})")).fails(1, cause);
    }
}

#[test]
fn every_simd_path_and_thread_count_agrees() {
    let (folder, code) =
        (Folder::new(), format!("{BOX} solve(mesh, setup + #{{ tol: 1e-9 }}).force"));
    let expected = folder.eval(&code).ok();
    assert_eq!(folder.run(&["eval", &code, "--threads", "3"]).ok(), expected);
    let portable =
        folder.tool(crate::BINARY, &["eval", &code]).env("KGSCRIPT_SIMD", "portable").output();
    crate::assert_same_numbers(&crate::Run::from(portable.unwrap()).ok(), &expected, 1e-8);
}

#[test]
fn plates_in_a_near_vacuum_meet_test_molecules() {
    Folder::new().script("tests/reference/thin_gas.rhai", &[]).ok();
}

#[test]
#[cfg(target_os = "linux")]
fn a_solid_that_is_too_large_is_refused_with_what_would_fit() {
    let limited = |holes: usize, accuracy: f64| {
        let code = format!(
            "import \"std/perforated\" as perforated;
            let quarter = perforated::quarter(#{{ holes: [{holes}, {holes}], pitch: 10, hole: 5, thickness: 6, gap: 2 }});
            solve(quarter.solid, #{{ delta: 10, strouhal: 1e-3, accuracy: {accuracy}, boundaries: quarter.boundaries }})"
        );
        let line = "ulimit -d 900000; exec \"$0\" eval \"$1\" --threads 1";
        let output = Folder::new().tool("sh", &["-c", line, crate::BINARY, &code]).output();
        crate::Run::from(output.unwrap())
    };
    limited(8, 0.003).fails(1, "along the outlines of `plate` (100 %); `accuracy: 0.0");
    let run = limited(40, 0.02);
    assert!(!run.err.contains("symmetry()"), "it has mirror planes already: {run:?}");
    run.fails(1, "no `accuracy` would fit");
}

/// This search tries the factors of a distant shape, gives up on them, and starts again.
#[test]
fn a_search_recovers_from_factors_that_no_longer_fit() {
    let run = Folder::new().script("tests/reference/searches.rhai", &["only=quarter post in"]);
    assert!(!run.err.contains("internal error"), "{}", run.err);
    run.ok();
}

#[test]
fn two_meshes_of_few_prisms_are_not_trusted_on_a_blade() {
    Folder::new().script("scripts/evidence/blade.rhai", &["waves=0.5,1"]).ok();
}
