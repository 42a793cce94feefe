//! Unbounded gas, resonators, curves, and the warnings about slips.

use crate::Folder;

studies!(close_rooms, open_gas, resonators);

#[test]
fn the_script_with_these_names_still_runs() {
    Folder::new().script("tests/fixtures/open_gas_1.rhai", &[]).ok();
}

const RING: &str = "let mesh = annulus(#{ around: 16, across: 4 });
let walls = #{ inner: wall(#{ velocity: [1, 0] }), outer: wall() };
let air = #{ pressure: 1e4, frequency: 1e5, length: 1e-6, depth: 1e-4, boundaries: walls };
let far = #{ boundaries: walls + #{ outer: far_field() } };
let open = #{ boundaries: walls + #{ outer: open_space() } };
let moving = |motion| air + #{ boundaries: walls + #{ inner: wall(motion) } };
";

/// What the code writes to standard error, after [`RING`].
fn warnings(code: &str) -> String {
    let run = Folder::new().eval(&format!("{RING}{code}"));
    assert_eq!(run.status, Some(0), "{run:#?}");
    run.err
}

#[test]
fn slips_draw_a_warning() {
    for (code, warning) in [
        ("solve(mesh, far + #{ delta: 100, strouhal: 0.001 })", "use open_space()"),
        ("solve(mesh.scale(1e-6), air)", "smaller than a few molecules"),
        ("solve(mesh, air + #{ length: 1, pressure: 0.01, frequency: 1 })", "larger than a room"),
        ("solve(mesh, air + #{ depth: () }).quality_factor(1e-12)", "`depth` is left out"),
        ("resonance(mesh, air + #{ depth: () }, #{ mass: 1e-8 })", "`depth` is left out"),
        ("solve(mesh, moving.call(#{ velocity: [0.01, 0] })).quality_factor(1e-12)", "like m/s"),
        ("solve(mesh, moving.call(#{ rotation: 50 })).quality_factor(1e-22)", "like m/s"),
        ("solve(mesh, air).quality_factor(1e-15)", "which quality_factor leaves out"),
        ("solve(mesh, air).frequency_shift(1e-15)", "first order"),
        ("resonance(mesh, air, #{ mass: 1e-15 })", "overdamped"),
        (
            "solve(mesh, air + open + #{ scheme: \"fv\", velocities: cubic(#{ points: 16, max: 4 }) })",
            "far",
        ),
    ] {
        assert!(warnings(code).contains(warning), "{code}");
    }
}

#[test]
fn sound_setups_draw_none() {
    let code = "solve(mesh, far + #{ delta: 0.001, strouhal: 1 });
        solve(mesh, air + #{ depth: 1 }).quality_factor(1e-7);
        solve(mesh, air).frequency_shift(1e-11);
        solve(mesh, moving.call(#{ rotation: 1 })).quality_factor(1e-22);
        solve(mesh, moving.call(#{ velocity: |x, y| [0, 5 * x] })).quality_factor(1e-10);";
    assert_eq!(warnings(code), "");
}

#[test]
fn what_has_no_unbounded_flow_is_refused_with_the_place() {
    let square = "let square = rectangle(#{ nx: 2, ny: 2 });
        let sides = #{ left: wall(), right: wall(), bottom: wall(#{ velocity: [0, 1] }), top: open_space() };
        let on = |mesh, more| solve(mesh, #{ delta: 1, strouhal: 1, boundaries: sides + more });";
    for (code, cause) in [
        ("solve(mesh, open + #{ delta: 1 })", "Stokes's paradox"),
        (
            "mode_matrix(mesh, open + #{ delta: 1 }, [#{ inner: wall(#{ rotation: 1 }) }, #{ inner: [1, 0] }])",
            "Stokes's paradox",
        ),
        (
            "mode_matrix(mesh, open + #{ delta: 1 }, [#{ inner: wall(#{ rotation: 1 }) }, #{ inner: |x, y| [x, y] }])",
            "must come first",
        ),
        ("solve(square, #{ delta: 1, boundaries: sides })", "unbounded pressure"),
        (
            "solve(mesh, #{ delta: 1, strouhal: 1, boundaries: #{ inner: open_space(), outer: walls.inner } })",
            "`inner` surrounds a hole at (",
        ),
        (
            "on.call(square.name_boundary(\"lid\", |x, y| y == 1 && x < 0.5), #{ lid: wall() })",
            "`top` cannot be continued outward at (0.5, 1)",
        ),
        (
            "let funnel = polygon([[0, 0], [4, 0], [3, 1], [1, 1]], [\"bottom\", \"right\", \"top\", \"left\"]);
            on.call(triangulate(funnel, #{ size: 1 }), #{})",
            "close the gas in at (2, 2)",
        ),
    ] {
        Folder::new().eval(&format!("{RING}{square}{code}")).fails(1, cause);
    }
}
