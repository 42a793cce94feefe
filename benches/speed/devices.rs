//! Devices from their drawings, in the plane and in space.

use crate::process::{Run, eval, on_baseline, on_one_and_two};

const HEADER: &str =
    "| | seconds | MB | cells | iterations | error | estimate |\n|---|--:|--:|--:|--:|--:|--:|";

const SHAPES: &str = "fn block(x, y, z) { rect(#{ x: x, y: y }).extrude(z) }
    fn moving(velocity) { #{ body: wall(#{ velocity: velocity }), box: wall() } }";

const PLATE_IN_BOX: &str = r#"block([-5, 5], [-4, 4], [0, 4]).named("box") - block([-3, 3], [-2, 2], [1, 2]).named("body")"#;

/// Solves, and compares the force with `expected` unless that is `()`.
fn row(name: &str, geometry: &str, setup: &str, expected: &str) {
    let code = format!(
        "{SHAPES} let geometry = {geometry}; let flow = solve(geometry, {setup}); let expected = {expected};
        flow.seconds + #{{ cells: flow.mesh.cells, iterations: flow.iterations,
            estimate: if type_of(geometry) != \"mesh\" {{ flow.error }},
            error: if expected != () {{ abs(flow.force / expected - 1) }} }}"
    );
    show(name, &eval(&code, 2, 1));
}

fn show(name: &str, run: &Run) {
    let [error, estimate] =
        ["error", "estimate"].map(|key| format!("{:.1e}", run.get(key)).replace("NaN", ""));
    let [cells, iterations] =
        ["cells", "iterations"].map(|key| run.get(key).to_string().replace("NaN", ""));
    println!(
        "| {name} | {:.1} | {:.0} | {cells} | {iterations} | {error} | {estimate} |",
        run.seconds, run.megabytes
    );
}

pub fn drawings() {
    println!("{HEADER}");
    let plate = r#"rect(#{ x: [-300, 300], y: [0, 50] }).named("sky").name_side("substrate", |x, y| y == 0)
        - rect(#{ x: [-250, 250], y: [1, 6] }).named("plate")"#;
    for pressure in [101_325.0, 1000.0, 100.0, 0.1] {
        let setup = format!(
            "#{{ pressure: {pressure}, frequency: 1e4, length: 2e-6,
            boundaries: #{{ plate: wall(#{{ velocity: [0, 1] }}), substrate: wall(), sky: open_space() }} }}"
        );
        row(&format!("a plate 500 gaps wide at {pressure} Pa"), plate, &setup, "()");
        let code = format!("#{{ iterations: solve({plate}, {setup}).iterations }}");
        on_baseline(&code, 1).inspect(|run| show("the same on the baseline", run));
    }
}

/// A closed gap, across its first two resonances.
pub fn curve() {
    let code = r#"import "std/ranges" as ranges;
        let mesh = rectangle(#{ nx: 8, ny: 32, grading: [0, 2] });
        let setup = #{ delta: 200, boundaries: #{ bottom: wall(#{ velocity: [0, 1] }), top: wall(), left: periodic("right") } };
        let start = timestamp();
        let curve = response(mesh, setup, #{ strouhal: ranges::linear(1, 7, 300) });
        let whole = start.elapsed;
        let error = 0;
        let start = timestamp();
        for k in range(3, 300, 10) {
            error = max(error, abs(curve[k].force / solve(mesh, setup + #{ strouhal: curve[k].strouhal }).force - 1));
        }
        #{ solves: 30 * whole / start.elapsed, error: error }"#;
    let run = eval(code, 2, 1);
    println!(
        "300 frequencies in the time of {:.0} solves; 30 of them are within {:.1e}",
        run.get("solves"),
        run.get("error")
    );
}

/// The cases of tests/reference/solids.rhai.
pub fn space() {
    println!("{HEADER}");
    let cube = r#"block([-1.5, 1.5], [-1.5, 1.5], [-1.5, 1.5]).named("box") - block([-0.5, 0.5], [-0.5, 0.5], [-0.5, 0.5]).named("body")"#;
    let cell = r#"rect(#{ x: [-2, 2], y: [-2, 2] }).named("side").extrude([0, 6]).name_side("box", |x, y, z| z == 0 || z == 6)
        - (block([-3, 3], [-3, 3], [1, 3]) - block([-1, 1], [-1, 1], [0, 4])).named("body")"#;
    let (lift, slide) = ("moving([0, 0, 1])", "moving([1, 0, 0])");
    for (name, solid, delta, strouhal, boundaries, force) in [
        ("cube in a vacuum", cube, 0, 1.0, lift, "-5.65255 + 0.72093 * I"),
        ("cube at δ = 10", cube, 10, 1.0, lift, "-2.98541 - 1.28538 * I"),
        ("plate, squeezing", PLATE_IN_BOX, 1, 0.1, lift, "-180.85253 + 39.54799 * I"),
        ("plate, sliding", PLATE_IN_BOX, 5, 0.1, slide, "-29.16527 + 3.80839 * I"),
        (
            "perforated cell",
            cell,
            3,
            0.05,
            "moving([0, 0, 1]) + #{ side: symmetry() }",
            "-179.98624 + 86.84062 * I",
        ),
    ] {
        row(
            name,
            solid,
            &format!("#{{ delta: {delta}, strouhal: {strouhal}, boundaries: {boundaries} }}"),
            force,
        );
    }
}

fn boxed_plate(size: f64) -> String {
    format!("triangulate({PLATE_IN_BOX}, #{{ size: {size}, max_size: {} }})", 2.5 * size)
}

/// A solve in space whose time is mostly that of its sweeps. A `tol` among the `options` keeps them in
/// double precision.
pub fn swept_plate(gas: &str, options: &str) -> String {
    format!(
        "{SHAPES} let flow = solve({PLATE_IN_BOX}, #{{ {gas}, accuracy: 0.002, boundaries: moving([0, 0, 1]), {options} }});
        flow.seconds + #{{ cells: flow.mesh.cells, iterations: flow.iterations, velocities: flow.velocities.count }}"
    )
}

/// Millions of prisms and velocities a second, on two threads.
pub fn sweeps() {
    println!(
        "| | velocities | baseline | double precision | single | over the baseline (2) |\n|---|--:|--:|--:|--:|--:|"
    );
    // The baseline's GMRES takes one sweep more than its iterations, to check its end.
    let rate = |run: &Run, more: f64| {
        let sweeps = run.get("iterations") + more;
        1e-6 * run.get("cells") * run.get("velocities") * sweeps / run.get("sweeps")
    };
    for delta in [10.0, 1.0, 0.01] {
        let code = |options| {
            swept_plate(&format!("delta: {delta}, strouhal: 1e-3, molecule: \"air\""), options)
        };
        // These solves are short, so the three take turns, and the round with the median gain counts.
        let mut rounds = [(); 9].map(|()| {
            let baseline =
                on_baseline(&code("tol: 1e-4"), 1).map_or(f64::NAN, |run| rate(&run, 2.0));
            let [double, single] = ["tol: 1e-4", ""].map(|options| eval(&code(options), 2, 1));
            [
                rate(&single, 1.0) / baseline,
                single.get("velocities"),
                baseline,
                rate(&double, 1.0),
                rate(&single, 1.0),
            ]
        });
        rounds.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let [gain, velocities, baseline, double, single] = rounds[4];
        println!(
            "| air at δ = {delta} | {velocities} | {baseline:.1} | {double:.1} | {single:.1} | {gain:.2} |"
        );
    }
}

/// The sliding plate on ever more prisms, and on the most in a dense gas too.
pub fn prisms() {
    println!("{HEADER}");
    let known = "-29.16527 + 3.80839 * I";
    for (size, delta, force) in
        [(0.8, 5, known), (0.35, 5, known), (0.25, 5, known), (0.19, 5, known), (0.19, 100, "()")]
    {
        let setup = format!("#{{ delta: {delta}, strouhal: 0.1, boundaries: moving([1, 0, 0]) }}");
        row(&format!("size {size}, δ = {delta}"), &boxed_plate(size), &setup, force);
    }
}

/// A quarter of a plate with 8 × 8 holes, in open air at one atmosphere.
pub fn perforated() {
    let plate = r#"import "std/perforated" as perforated;
        let plate = #{ holes: [8, 8], pitch: 10, hole: 5, thickness: 6, gap: 2 };
        let setup = #{ gas: "air", pressure: 101325, frequency: 2e4, length: 1e-6 };"#;
    let direct = format!(
        "{plate} let quarter = perforated::quarter(plate);
        let flow = solve(quarter.solid, setup + #{{ boundaries: quarter.boundaries, accuracy: 0.02 }});
        #{{ cells: flow.mesh.cells, iterations: flow.iterations, estimate: flow.error }}"
    );
    println!("{HEADER}");
    let [one, two] = on_one_and_two(&direct, 1);
    show("the quarter, to 2 %", &two);
    show(&format!("on 1 thread, {:.2} times as long", one.seconds / two.seconds), &one);
    let study = "#{ estimate: perforated::damping(setup, plate + #{ holes: [36, 24] }).error }";
    show("the study of 36 × 24 holes", &eval(&format!("{plate} {study}"), 2, 1));
}
