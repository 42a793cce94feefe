// The optimiser, on problems whose answers are known.
import "common" as common;
import "std/constraints" as constraints;

let mesh = annulus(#{ around: 32, across: 6 });
let design = ffd(mesh, common::lattice() + #{ points: [4, 4], max_move: 1.5 });
let keep_area = constraints::keep_area(mesh, "inner");

// Of all shapes with one area, the regular polygon has the shortest outline.
for algorithm in ["mma", "slsqp"] {
    let options = #{ objective: |shape| shape.perimeter("inner"), constraints: [keep_area], algorithm: algorithm, max_evaluations: 300, tol: 1e-8 };
    let best = optimize(common::bent(design, 0.4), options);
    assert_close(best.objective, mesh.perimeter("inner"), 2e-4);
    assert(best.constraints[0] <= 0 && best.history.len() == best.evaluations, algorithm);
    assert_close(best.fresh_objective, best.objective);
}

// The scale of the objective does not matter.
let setup = common::cylinder(10);
let shapes = [1, 1e6, 1e-6].map(|scale| {
    let objective = |shape| scale * abs2(solve(shape, setup).force);
    optimize(design, #{ objective: objective, constraints: [keep_area], max_evaluations: 8, verify: false })
});
assert(shapes[0].status == "evaluation limit" && shapes[0].evaluations <= 8 && shapes[0].objective < 0.7 * shapes[0].history[0]);
for other in shapes {
    assert_close(other.mesh.extent("inner").width, shapes[0].mesh.extent("inner").width, 1e-4);
}

// Steps that tangle the mesh are shortened, and a degraded mesh is replaced.
let wide = ffd(mesh, common::lattice() + #{ points: [2, 2], max_move: 20 });
for algorithm in ["mma", "slsqp"] {
    let grown = optimize(wide, #{ objective: |shape| shape.area, step: 15, max_evaluations: 40, algorithm: algorithm });
    print(`${algorithm}: ${grown.status}, ${grown.remeshes} remeshes, gas area ${format(grown.objective)}`);
    assert(grown.mesh.area < 0.25 * mesh.area && grown.mesh.area > 0 && grown.status != "converged");
    assert_close(grown.mesh.area, grown.objective);
}

// The status is honest.
let length = |shape| shape.perimeter("inner");
let impossible = optimize(design, #{ objective: length, constraints: [|shape| 1000 - shape.body_area("inner")], verify: false, max_evaluations: 10 });
assert(impossible.status == "infeasible" && impossible.constraints[0] > 0);
let settled = optimize(design, #{ objective: |shape| 1 + (shape.area - value(shape.area))^2, verify: false });
assert(settled.status == "no progress" && settled.objective == 1);
let bounded = optimize(ffd(mesh, common::lattice() + #{ max_move: 0.1 }), #{ objective: |shape| shape.centroid("inner")[0] });
assert(bounded.status == "converged");
assert(bounded.objective < -0.1 + 1e-6);

// Mirrors, bounds, fixed points and several bodies.
let held = ffd(mesh, common::lattice() + #{ points: [4, 5], mirror: "y", x_bounds: [-1.6, 1.7], fixed: [[0, 0]] });
assert(held.variables.len() == 4 * 2 * 2 + 4 - 2);
let pushed = optimize(held, #{ objective: |shape| -shape.centroid("inner")[0], constraints: [constraints::curvature(0.2)], algorithm: "slsqp" });
let points = pushed.design.control_points;
assert(points[0] == [-1.5, -1.5] && points[16] == [-1.5, 1.5] && points.all(|point| point[0] <= 1.7 + 1e-12));
assert(abs(pushed.mesh.centroid("inner")[1]) < 1e-12 && pushed.mesh.second_differences.all(|d| abs(d) <= 0.2 + 1e-6));
let pair = rect(#{ x: [-4, 4], y: [-2, 2] }) - circle(#{ center: [-2, 0] }).named("a") - circle(#{ center: [2, 0] }).named("b");
let two = ffd(triangulate(pair, #{ size: 0.5 }), [#{ boundary: "a", points: 2 }, #{ boundary: "b", points: 2 }]);
let moved = two.with_variables(two.variables.map(|x, k| if k < 8 && k % 2 == 0 { 0.3 } else { 0 })).mesh;
assert_close(moved.centroid("a")[0], -1.7);
assert_close(moved.centroid("b")[0], 2);

// A saved design is the same design, also after remeshing.
for saved in [pushed.design, pushed.design.remesh()] {
    let loaded = load_design(save_design("design.json", saved));
    assert(loaded.variables == saved.variables && loaded.mesh.outline("inner") == saved.mesh.outline("inner"));
    assert(loaded.mesh.cells == saved.mesh.cells);
}

// Plain parameters.
let found = optimize(#{ x: [0, 4], y: [0, 4, 1] }, #{ objective: |p| p.x^2 + p.y^2, constraints: [|p| 2 - p.x - p.y], max_evaluations: 300, tol: 1e-10 });
assert_close(found.parameters.x, 1, 1e-3);
let gap = optimize(#{ gap: [1e-6, 9e-6], fillet: [0, 1] }, #{ objective: |p| 1 + (p.gap / 3e-6 - 1)^2 + p.fillet^2, algorithm: "bobyqa", tol: 1e-10 });
assert_close(gap.parameters.gap, 3e-6, 1e-3);

// An area held from both sides has the optimum of one that is only kept from shrinking.
{
    let ring = common::ring();
    let kept = ring.body_area("inner");
    let excess = |shape| shape.body_area("inner") / kept - 1;
    let least = |constraint| optimize(ffd(ring, common::lattice() + #{ mirror: "xy" }), #{
        objective: |shape| abs2(solve(shape, common::cylinder(1)).force), constraints: [constraint], max_evaluations: 25, verify: false,
    }).objective;
    let expected = least.call(|shape| -excess.call(shape));
    assert_close(least.call(|shape| [excess.call(shape), -excess.call(shape)]), expected, 0.01);
    assert_close(least.call(|shape| abs(excess.call(shape)) - 0.001), expected, 0.01);
}
