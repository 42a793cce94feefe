// What a search spends its evaluations on.

import "std/constraints" as constraints;

// Rules that solve no flow are met before the objective is called, even where the step that heeds
// them would tangle the mesh.
let room = rect(#{ x: [-20, 20], y: [-20, 20] }).named("frame");
let mesh = triangulate(room - rect(#{ x: [-12, 12], y: [-12, 12] }).named("plate"), #{ size: 3 });
let design = ffd(mesh, #{ boundary: "plate", x: [-12, 12], y: [-12, 12], points: 5, mirror: "xy", max_move: 10 });
for width in [6, 8, 10] {
    let best = optimize(design, #{
        objective: |shape| -shape.perimeter("plate"),
        equalities: [|shape| shape.body_area("plate") - 576],
        constraints: [constraints::min_width("plate", width), constraints::min_gap("plate", "frame", 3)],
        max_evaluations: 10,
    });
    assert(best.objective < 1.1 * best.history[0] && max(best.violations) == 0, `${best.violations}`);
}

// Rough solves lead to the same optimum as exact ones, and report its true objective.
let ring = annulus(#{ around: 16, across: 4 });
let design = ffd(ring, #{ boundary: "inner", x: [-1.5, 1.5], y: [-1.5, 1.5], points: 3, mirror: "xy", max_move: 1 });
let setup = #{ delta: 10, strouhal: 1, boundaries: #{ inner: wall(#{ velocity: [1, 0] }), outer: wall() } };
let exactly = setup + #{ tol: 1e-9 };
let optima = [setup, exactly].map(|setup| optimize(design, #{
    objective: |shape| abs2(solve(shape, setup).force),
    equalities: [|shape| shape.body_area("inner") - ring.body_area("inner")],
}));
assert_close(optima[0].objective, optima[1].objective, 1e-4);
assert_close(optima[0].objective, abs2(solve(optima[0].mesh, exactly).force), 1e-4);
assert(optima[0].status == "converged" && optima[0].objective < 0.9 * optima[0].history[0]);
