//! The optimiser's verdicts and warnings, and design rules.

use crate::{Folder, numbers};

studies!(design_rules, optimality, masks, mask_gradients, random_gradients, seams, steps, verdicts);

#[test]
fn the_names_of_rules_keep_working() {
    Folder::new().script("tests/fixtures/rules_1.rhai", &[]).ok();
}

/// The rules are checked here, with no help from the program's own measures.
#[test]
fn a_comb_finger_doubles_its_damping_within_the_rules() {
    let printed = numbers(&Folder::new().script("tests/studies/comb_rules.rhai", &[]).ok());
    let points: Vec<&[f64]> = printed[1..].chunks(2).collect();
    let edges: Vec<_> = points.iter().zip(points.iter().cycle().skip(1)).collect();
    let area: f64 = edges.iter().map(|(a, b)| (a[0] * b[1] - a[1] * b[0]) / 2.0).sum();
    let gap = points.iter().map(|p| (10.0 - p[0].abs()).min(2.5 - p[1].abs())).fold(9.0, f64::min);
    let along = |a: &[f64], b: &[f64], t: f64| [0, 1].map(|k| a[k] + t * (b[k] - a[k]));
    let heading = |a: &[f64], b: &[f64]| (b[1] - a[1]).atan2(b[0] - a[0]);
    let mut width = f64::INFINITY;
    for ((a, b), (c, d)) in
        edges.iter().flat_map(|first| edges.iter().map(move |second| (first, second)))
    {
        // Edges within 60° of opposite face each other.
        if (heading(a, b) - heading(c, d)).cos() < -0.5 {
            let places = (0..=50).map(|k| along(c, d, f64::from(k) / 50.0));
            width = places.map(|q| (q[0] - a[0]).hypot(q[1] - a[1])).fold(width, f64::min);
        }
    }
    assert!(printed[0] > 2.0 && (area.abs() / 24.0 - 1.0).abs() < 1e-5, "{} {area}", printed[0]);
    assert!(gap > 0.99 * 0.8 && width > 0.99 * 1.2, "{gap} {width}");
}

#[test]
fn doubtful_results_draw_warnings() {
    let design = "let room = rect(#{ x: [-5, 5], y: [-3, 3] }).named(\"room\");
        let mesh = triangulate(room - rect(#{ x: [-3, 3], y: [-1, 1] }).named(\"bar\"), #{ size: 1 });
        let design = ffd(mesh, #{ boundary: \"bar\", points: [3, 2], mirror: \"xy\", max_move: [0, 5] });";
    let run = |options: &str| {
        Folder::new().eval(&format!("{design} optimize(design, #{{ {options} }});"))
    };
    run("objective: |s| s.area, max_evaluations: 1").fails(0, "the result is the start");
    run("objective: |s| -s.area").fails(0, "`bar` has pinched shut");
    run("objective: |s| s.area").fails(0, "`bar` has closed a gap");
    assert_eq!(run("objective: |s| 1 + (s.body_area(\"bar\") - 10)^2").err, "");
}

#[test]
fn a_knife_edge_draws_a_warning() {
    let code = "let mesh = annulus(#{ around: 16, across: 3 });
        let tip = |s| s.outline(\"inner\").reduce(|sum, p| sum + p[1]^2 * (p[0] + 3)^4, 0);
        let design = ffd(mesh, #{ boundary: \"inner\", points: 2, mirror: \"y\", max_move: [0, 2], fixed: [[0, 0]] });
        optimize(design, #{ objective: tip, verify: false });";
    Folder::new().eval(code).fails(0, "`inner` has a knife edge");
}

#[test]
fn a_trial_that_fails_is_named() {
    let search = |objective: &str| {
        let code = format!(
            "optimize(#{{ x: [0, 4, 1.9] }}, #{{ objective: |p| {objective} }}).parameters.x"
        );
        Folder::new().eval(&code)
    };
    for undefined in ["0 * sqrt(2.5 - p.x)", "0 * circle(#{ radius: 2.5 - p.x }).area"] {
        let run = search(&format!("(p.x - 2.2)^2 + {undefined}"));
        assert!((numbers(&run.out)[0] - 2.2).abs() < 1e-3, "{run:?}");
        run.fails(0, "stepped back from the trial with x = 2.7, which has no value");
    }
    for fault in ["throw \"stop\"", "assert(false)", "p.x.missing()"] {
        search(&format!("{{ if p.x > 2.5 {{ {fault}; }} -p.x }}"))
            .fails(1, "the trial with x = 2.7");
    }
}

#[test]
fn the_history_marks_infeasible_points_and_the_result() {
    let folder = Folder::new();
    let plot = |name: &str, bound: &str| {
        let options =
            format!("#{{ objective: |p| (p.x - 1)^2, constraints: [|p| p.x - {bound}] }}");
        folder
            .eval(&format!("plot_history({name:?}, optimize(#{{ x: [-2, 2] }}, {options}))"))
            .ok();
        ["infeasible", "returned"].map(|label| folder.read(&format!("out/{name}")).contains(label))
    };
    assert_eq!([plot("held.svg", "0.5"), plot("free.svg", "3")], [[true, true], [false, true]]);
}
