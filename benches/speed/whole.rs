//! Whole devices, each against its budget. Times count in T, which `BASELINE` takes for a quarter of
//! 8 × 8 holes; without one, T is this binary's own time for that, and the budgets say nothing.

use crate::process::{Run, eval, on_baseline, on_one_and_two, run};

const HEADER: &str = "| | seconds | in T | budget | GB | budget | prisms | KB a prism | estimate |\n\
                      |---|--:|--:|--:|--:|--:|--:|--:|--:|";

/// The quarter of a plate in open air.
pub fn plate([along, across]: [usize; 2], pressure: f64) -> String {
    format!(
        r#"import "std/perforated" as perforated;
        let quarter = perforated::quarter(#{{ holes: [{along}, {across}], pitch: 10, hole: 5, thickness: 6, gap: 2 }});
        let flow = solve(quarter.solid, #{{ gas: "air", pressure: {pressure:?}, frequency: 2e4, length: 1e-6,
            boundaries: quarter.boundaries, accuracy: 0.02 }});
        #{{ cells: flow.mesh.cells, estimate: flow.error, damping: 4 * flow.damping }}"#
    )
}

const CUBE: &str = r#"fn cube(half) { rect(#{ x: [-half, half], y: [-half, half] }).extrude([-half, half]) }
    let flow = solve(cube(1.5).named("sky") - cube(0.5).named("cube"), #{ delta: 1000, accuracy: 0.01,
        boundaries: #{ cube: wall(#{ velocity: [0, 0, 1] }), sky: open_space() } });
    #{ cells: flow.mesh.cells, estimate: flow.error }"#;

pub const ATMOSPHERE: f64 = 101_325.0;

fn accelerometer(pressure: f64, is_whole: bool) -> Run {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/reference/accelerometer.rhai");
    let settings = [format!("pressure={pressure:?}"), format!("whole={is_whole}")];
    run(&["run", script, "--threads", "2", "--set", &settings[0], "--set", &settings[1]], None)
}

pub fn devices() {
    let small = eval(&plate([8, 8], ATMOSPHERE), 2, 1);
    let unit = on_baseline(&plate([8, 8], ATMOSPHERE), 1).map_or(small.seconds, |run| run.seconds);
    println!("T is {unit:.1} s\n\n{HEADER}");
    let show = |name: &str, run: Run, [time, memory]: [&str; 2]| {
        let (seconds, cells, bytes) = (run.seconds, run.get("cells"), run.megabytes * 1048576.0);
        if cells.is_nan() {
            println!("| {name} | failed or was refused | | {time} | | {memory} | | | |");
            return run;
        }
        println!(
            "| {name} | {seconds:.1} | {:.2} | {time} | {:.2} | {memory} | {cells} | {:.0} | {:.1e} |",
            seconds / unit,
            bytes / 1e9,
            bytes / 1e3 / cells,
            run.get("estimate")
        );
        run
    };
    show("a quarter of 8 × 8 holes", small, ["0.2", "0.8"]);
    show("a cube in steady open flow", eval(CUBE, 2, 1), ["0.33", "1.5"]);
    let quarter =
        show("the accelerometer's quarter", accelerometer(ATMOSPHERE, false), ["2.5", "4"]);
    for pressure in [100.0, 0.1] {
        show(&format!("the same at {pressure} Pa"), accelerometer(pressure, false), ["7", "6"]);
    }
    let whole = show("the whole accelerometer", accelerometer(ATMOSPHERE, true), ["12", "12"]);
    let mut notes = vec![format!(
        "the whole is {:.4} of four quarters",
        whole.get("damping") / quarter.get("damping")
    )];
    for (pressure, budget) in [(ATMOSPHERE, ["5", "7"]), (1000.0, ["", ""])] {
        let [tenth, large] = [([11, 8], ["", ""]), ([36, 24], budget)].map(|(holes, budget)| {
            let name = format!("a quarter of {} × {} holes at {pressure} Pa", holes[0], holes[1]);
            show(&name, eval(&plate(holes, pressure), 2, 1), budget)
        });
        notes.push(format!(
            "{} at {pressure} Pa (15 and 13); {:.4e} N s/m",
            growth(&tenth, &large),
            large.get("damping")
        ));
    }
    notes.iter().for_each(|note| println!("\n{note}"));
}

pub fn threads() {
    let [one, two] = on_one_and_two(&plate([24, 16], ATMOSPHERE), 1);
    let (cells, seconds, gain) = (two.get("cells"), two.seconds, one.seconds / two.seconds);
    println!(
        "{cells} prisms take {seconds:.1} s on two threads, and {gain:.2} times as long on one (1.8)"
    );
}

fn growth(small: &Run, large: &Run) -> String {
    let (time, memory) = (large.seconds / small.seconds, large.megabytes / small.megabytes);
    format!("ten times the holes take {time:.1} times as long, and {memory:.1} times the memory")
}

/// Drawing and meshing 1000 holes and 10 000.
pub fn meshing() {
    for (name, gas, sizes) in [
        ("in the plane", "outline - holes", "size: 5, corner: 0.3, growth: 0.7, gap_cells: 1"),
        (
            "in space",
            "outline.extrude([0, 12]) - (outline - holes).extrude([2, 8]).named(\"plate\")",
            "size: 5, corner: 0.3, gap_cells: 1",
        ),
    ] {
        let [small, large] = [[40, 25], [100, 100]].map(|[along, across]| {
            let code = format!(
                "let holes = rect(#{{ x: [2.5, 7.5], y: [2.5, 7.5] }}).repeat({along}, [10, 0]).repeat({across}, [0, 10]);
                let outline = rect(#{{ x: [0, 10 * {along}], y: [0, 10 * {across}] }});
                #{{ cells: triangulate({gas}, #{{ {sizes} }}).cells }}"
            );
            eval(&code, 2, 5)
        });
        let (cells, seconds) = (large.get("cells"), large.seconds);
        println!("{name}, {} (15 and 12): {cells} cells in {seconds:.1} s", growth(&small, &large));
    }
}
