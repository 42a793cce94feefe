//! `make bench`: times, errors and peak memory, side by side in one run.
//!
//! Each measurement is a fresh process. Name sections to run only those:
//! `cargo bench --bench speed -- points kernel`. With `BASELINE` set to an earlier binary, that
//! runs the cases that it can beside this one.

mod accelerometer;
mod devices;
mod elastic;
mod parameters;
mod process;
mod whole;

use std::hint::black_box;
use std::time::Instant;

use process::{HEADER, Run, eval, median, on_baseline, on_one_and_two, row, run};

/// (δ, S, J) from a mesh-free method, converged to 1e-7 or better.
const POINTS: [(f64, f64, &str); 4] = [
    (1.0, 1.0, "complex(-8.656336592, -1.538066441)"),
    (10.0, 1.0, "complex(-10.78924196, -5.084827854)"),
    (100.0, 1.0, "complex(-5.618712801, -12.63911871)"),
    (1000.0, 1e-5, "complex(-0.02488747654, -0.0001836710685)"),
];

/// Floating-point operations of the sweep at order 2 with real speeds, for one triangle and
/// velocity: gain 120, solution 382, inverses 54, moments 144. What all speeds of a direction share
/// is not counted.
const TRIANGLE_FLOPS: f64 = 700.0;

/// Each cell of the annulus is a quadrilateral, and is swept as two triangles.
const ANNULUS_FLOPS: f64 = 2.0 * TRIANGLE_FLOPS;

/// A prism is three slices of one part each: gain 132, floor and ceiling 56, solution 191,
/// inverses 54, moments 144.
const PRISM_FLOPS: f64 = 3.0 * 577.0;

/// Of each optimisation.
const EVALUATIONS: usize = 30;

fn setup(point: usize, options: &str) -> String {
    let (delta, strouhal, _) = POINTS[point];
    format!(
        "#{{ delta: {delta:?}, strouhal: {strouhal:?}, boundaries: #{{ inner: wall(#{{ velocity: [1, 0] }}), outer: wall() }}, {options} }}"
    )
}

fn cylinder(mesh: &str, point: usize, options: &str) -> String {
    format!(
        "let flow = solve(annulus(#{{ {mesh} }}), {});
        flow.seconds + #{{ error: abs(flow.force / {} - 1), cells: flow.mesh.cells, iterations: flow.iterations, velocities: flow.velocities.count }}",
        setup(point, options),
        POINTS[point].2
    )
}

fn points() {
    println!("{HEADER}");
    for (point, (delta, strouhal, _)) in POINTS.into_iter().enumerate() {
        let fv = eval(
            &cylinder("around: 200, across: 100, grading: 2.5", point, "scheme: \"fv\""),
            2,
            1,
        );
        let dg = eval(&cylinder("", point, ""), 2, 9);
        row(&format!("fv ({delta}, {strouhal:?})"), &fv);
        row(&format!("dg, {:.0} times as fast (200)", fv.seconds / dg.seconds), &dg);
        on_baseline(&cylinder("", point, ""), 9).inspect(|run| row("dg, baseline", run));
        let air = eval(&cylinder("", point, "molecule: \"air\""), 2, 9);
        println!(
            "| dg in air, {:.2} times as long | {:.3} | {:.0} | | {} | | | | | |",
            air.seconds / dg.seconds,
            air.seconds,
            air.megabytes,
            air.get("iterations")
        );
    }
}

/// Ten independent chains of fused multiply-adds on the widest vectors.
struct Peak;

impl pulp::WithSimd for Peak {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) -> f64 {
        const ROUNDS: usize = 100_000_000;
        let (factor, term) = (simd.splat_f64s(black_box(0.999)), simd.splat_f64s(black_box(1e-3)));
        let (mut chains, start) = (black_box([term; 10]), Instant::now());
        for _ in 0..ROUNDS {
            for chain in &mut chains {
                *chain = simd.mul_add_e_f64s(*chain, factor, term);
            }
        }
        black_box(chains);
        (ROUNDS * 20 * S::F64_LANES) as f64 / start.elapsed().as_secs_f64() / 1e9
    }
}

/// The sweeps' share of the peak, in a solve on one thread that gives its `cells`.
fn share_of_peak(name: &str, code: &str, path: Option<&str>, flops: f64) {
    // The machine's pace drifts, so each rate is paired with a peak measured next to it.
    let mut pairs = [(); 5].map(|()| {
        let run = run(&["eval", code, "--threads", "1"], path);
        // One sweep starts the iteration, and in the plane one checks its end.
        let sweeps = run.get("iterations") + if flops == PRISM_FLOPS { 1.0 } else { 2.0 };
        let work = run.get("cells") * run.get("velocities") * sweeps;
        (flops * work / run.get("sweeps") / 1e9, pulp::Arch::new().dispatch(Peak))
    });
    pairs.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    match pairs[2] {
        (rate, _) if rate.is_nan() => println!("| {name} | not on this processor | | |"),
        (rate, peak) => {
            println!("| {name} | {rate:.1} | {peak:.1} | {:.0} % |", 100.0 * rate / peak)
        }
    }
}

fn kernel() {
    println!("| | Gflop/s | peak of the widest path | share |\n|---|--:|--:|--:|");
    for (path, speeds) in
        [("portable", 8), ("avx2", 4), ("avx2", 8), ("avx2", 16), ("avx512", 8), ("avx512", 16)]
    {
        let rule = format!("velocities: polar(#{{ speeds: {speeds}, directions: 32 }}), tol: 1e-6");
        let name = format!("{path}, {speeds} speeds");
        share_of_peak(&name, &cylinder("", 0, &rule), Some(path), ANNULUS_FLOPS);
    }
    share_of_peak("the default rule", &cylinder("", 0, "tol: 1e-6"), None, ANNULUS_FLOPS);
    for (name, options) in [("double", "tol: 1e-3"), ("single", "")] {
        let code = devices::swept_plate("delta: 1, strouhal: 0.1", options);
        share_of_peak(
            &format!("the default rule in space, {name} precision"),
            &code,
            None,
            PRISM_FLOPS,
        );
    }
}

fn growth() {
    println!("{HEADER}");
    for (name, mesh, options) in [
        ("1280 triangles", "", ""),
        ("more velocities", "", "velocities: polar(#{ speeds: 8, directions: 32 })"),
        ("still more", "", "velocities: polar(#{ speeds: 16, directions: 160 })"),
        ("12 800 triangles", "around: 200, across: 32", ""),
    ] {
        row(name, &eval(&cylinder(mesh, 2, options), 2, if mesh.is_empty() { 9 } else { 3 }));
    }
    let [one, two] = on_one_and_two(&cylinder("around: 250, across: 40", 2, ""), 3);
    row("20 000 triangles", &two);
    row(&format!("on 1 thread, {:.2} times as long", one.seconds / two.seconds), &one);
}

/// The cylinder's `mesh`, `design` and `setup`.
fn cylinder_design(point: usize) -> String {
    let lattice =
        "#{ boundary: \"inner\", x: [-1.5, 1.5], y: [-1.5, 1.5], points: [8, 8], max_move: 2 }";
    format!(
        "let mesh = annulus(); let design = ffd(mesh, {lattice}); let setup = {};",
        setup(point, "")
    )
}

fn optimisation(point: usize, evaluations: usize) -> String {
    format!(
        "{} let best = optimize(design, #{{ objective: |shape| abs2(solve(shape, setup).force), max_evaluations: {evaluations},
            constraints: [|shape| mesh.body_area(\"inner\") - shape.body_area(\"inner\")] }});
        #{{ reduction: 100 - 100 * sqrt(best.objective / best.history[0]) }}",
        cylinder_design(point)
    )
}

fn summary(run: &Run) -> String {
    format!("{:.1} s, {:.2} % less", run.seconds, run.get("reduction"))
}

fn design() {
    println!(
        "| δ | force and gradient, in solves | cylinder optimisation | accelerometer optimisation, s |\n|--:|--:|--:|--:|"
    );
    for (point, (delta, ..)) in POINTS.into_iter().enumerate().take(3) {
        let gradient = "let times = [0, 0];
            for k in 0..8 {
                let t = timestamp(); solve(mesh, setup).force; times[0] += t.elapsed;
                let t = timestamp(); gradient(design, |shape| abs2(solve(shape, setup).force)); times[1] += t.elapsed;
            }
            #{ ratio: times[1] / times[0] }";
        let ratio = eval(&format!("{}{gradient}", cylinder_design(point)), 2, 1).get("ratio");
        let cylinder = eval(&optimisation(point, EVALUATIONS), 2, 1);
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/accelerometer.rhai");
        let accelerometer =
            run(&["run", script, "--threads", "2", "--set", &format!("delta={delta}")], None);
        println!(
            "| {delta} | {ratio:.2} | {} | {:.1} |",
            summary(&cylinder),
            accelerometer.seconds
        );
    }
}

/// The baseline's optimisations beside ours: with as many evaluations, and with the fewest that
/// reduce the force as far.
fn searches() {
    println!(
        "| δ | baseline | as many evaluations | the fewest (in half the time) |\n|--:|--:|--:|--:|"
    );
    for (point, (delta, ..)) in POINTS.into_iter().enumerate().take(3) {
        let Some(baseline) = on_baseline(&optimisation(point, EVALUATIONS), 1) else {
            return println!("set BASELINE to compare");
        };
        let ours = |evaluations, repeats| eval(&optimisation(point, evaluations), 2, repeats);
        let whole = ours(EVALUATIONS, 1);
        let counts: Vec<usize> = (1..EVALUATIONS).collect();
        let too_few = |&count: &usize| ours(count, 1).get("reduction") < baseline.get("reduction");
        let fewest = 1 + counts.partition_point(too_few);
        println!(
            "| {delta} | {} | {} | {fewest}: {} |",
            summary(&baseline),
            summary(&whole),
            summary(&ours(fewest, 1))
        );
    }
}

fn tools() {
    println!("| | seconds | MB |\n|---|--:|--:|");
    let show =
        |name: &str, run: Run| println!("| {name} | {:.3} | {:.0} |", run.seconds, run.megabytes);
    show("start-up of the REPL", median(21, || run(&[], None)));
    let sweep = |cases: usize| {
        let case = format!("solve(mesh, {} + #{{ delta: 10 + k }}).force", setup(1, ""));
        format!("let mesh = annulus(); sweep(0..{cases}, |k| {case});")
    };
    let [one, two] = on_one_and_two(&sweep(40), 3);
    let slower = format!("on 1 thread, {:.2} times as long", one.seconds / two.seconds);
    show("a sweep of 40 cases", two);
    show(&slower, one);
    show("a sweep of 160 cases", eval(&sweep(160), 2, 1));
    for size in [0.075, 0.0237] {
        let mesh = format!(
            "triangulate(circle(#{{ radius: 4 }}) - circle(#{{ radius: 1 }}), #{{ max_size: {size} }})"
        );
        let cells = eval(
            &format!("let mesh = {mesh}; write_mesh(\"a.msh\", mesh); #{{ cells: mesh.cells }}"),
            2,
            1,
        )
        .get("cells");
        show(&format!("meshing {cells} cells"), eval(&format!("{mesh};"), 2, 3));
        show(
            "reading them",
            eval(concat!("read_mesh(\"", env!("CARGO_TARGET_TMPDIR"), "/bench/a.msh\");"), 2, 3),
        );
    }
}

fn main() {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let sections: [(&str, fn()); _] = [
        ("points", points),
        ("kernel", kernel),
        ("sweeps", devices::sweeps),
        ("growth", growth),
        ("design", design),
        ("searches", searches),
        ("drawings", devices::drawings),
        ("curve", devices::curve),
        ("space", devices::space),
        ("prisms", devices::prisms),
        ("perforated", devices::perforated),
        ("whole", whole::devices),
        ("threads", whole::threads),
        ("accelerometer", accelerometer::at_one_atmosphere),
        ("pressures", accelerometer::over_pressure),
        ("meshing", whole::meshing),
        ("modes", elastic::modes),
        ("mask", elastic::from_mask),
        ("parameters", parameters::gradients),
        ("tools", tools),
    ];
    for (name, section) in sections
        .into_iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|one| one == name))
    {
        println!("\n## {name}\n");
        section();
    }
}
