//! The accelerometer of the example `from_mask`, with its elastic mode: alone, in a picture
//! and over pressure.

use crate::process::{Run, eval, on_baseline};
use crate::whole::{ATMOSPHERE, plate};

/// `found` is the device at this `pressure`, and `start` the time before it.
fn device(pressure: &str, result: &str) -> String {
    format!(
        r#"import "std/devices" as devices; import "std/ranges" as ranges;
        let masks = devices::comb_masks();
        let film = masks.film.offset(-0.1);
        let mass = film.piece_at([0, 0]);
        let still = [(film - mass).extrude([2, 12]), masks.anchors.extrude([0, 2])];
        let solids = #{{ moving: mass.extrude([2, 12]), still: still, substrate: 0, material: "polysilicon" }};
        let pressures = ranges::logarithmic(1, 101325, 20);
        let start = timestamp();
        let found = device(solids, #{{ pressure: {pressure}, length: 1e-6, accuracy: 0.02 }}, #{{ mode: "x" }});
        {result}"#
    )
}

fn gigabytes(run: &Run) -> f64 {
    run.megabytes * 1048576e-9
}

/// Targets are in brackets.
pub fn at_one_atmosphere() {
    let alone = eval(&device("101325", "#{ q: found.quality_factor }"), 2, 1);
    println!("Q = {:.4} in {:.1} s and {:.2} GB", alone.get("q"), alone.seconds, gigabytes(&alone));
    if let Some(unit) = on_baseline(&plate([8, 8], ATMOSPHERE), 1) {
        println!(
            "that is {:.2} times the time and {:.2} times the memory of the baseline's 8 × 8 holes (1 and 1): {:.1} s",
            alone.seconds / unit.seconds,
            alone.megabytes / unit.megabytes,
            unit.seconds
        );
    }
    let picture = r#"let solving = start.elapsed;
        plot_field("loss.png", found.flow, "dissipation", #{ boundaries: "moving" });
        #{ solving: solving, picture: start.elapsed - solving }"#;
    let run = eval(&device("101325", picture), 2, 1);
    println!("a picture takes {:.1} s after {:.1} s", run.get("picture"), run.get("solving"));
}

/// Of the twenty pressures, those that are also solved alone. The dearest of all are at least as dear.
const ALONE: [usize; 6] = [0, 2, 6, 9, 12, 16];

pub fn over_pressure() {
    let all = "let all = #{}; for (row, k) in found { all[`q${k}`] = row.quality_factor; all[`error${k}`] = row.error; } all";
    let curve = eval(&device("pressures", all), 2, 1);
    println!(
        "| Pa | seconds alone | Q alone | Q on the curve | its estimate |\n|--:|--:|--:|--:|--:|"
    );
    let mut seconds = ALONE.map(|k| {
        let result = format!("#{{ q: found.quality_factor, pressure: pressures[{k}] }}");
        let alone = eval(&device(&format!("pressures[{k}]"), &result), 2, 1);
        println!(
            "| {:.1} | {:.0} | {:.2} | {:+.2} % | {:.1} % |",
            alone.get("pressure"),
            alone.seconds,
            alone.get("q"),
            100.0 * (curve.get(&format!("q{k}")) / alone.get("q") - 1.0),
            100.0 * curve.get(&format!("error{k}"))
        );
        alone.seconds
    });
    seconds.sort_by(|a, b| b.total_cmp(a));
    println!(
        "\n20 pressures take {:.0} s and {:.2} GB, {:.2} times the three dearest (1)",
        curve.seconds,
        gigabytes(&curve),
        curve.seconds / seconds[..3].iter().sum::<f64>()
    );
}
