// "Converged" is true at saddles and over decades, and a search that is done says so at once.
import "common" as common;
import "std/constraints" as constraints;

let square = #{ x: [-1, 1], y: [-1, 1] };
let cube = square + #{ z: [-1, 1] };
for algorithm in ["cobyla", "bobyqa"] {
    // Ranges, objective and least value. Each starts on a saddle, or spans decades.
    for (known, k) in [
        [square, |p| p.x^2 + p.y^2 + 2.5 * p.x * p.y, -0.5],
        [square, |p| 3 + p.x * p.y, 2],
        [square, |p| (p.x - p.y)^2 + 0.1 * (p.x + p.y)^3 / 8, -0.1],
        [#{ x: [0, 1, 0], y: [0, 1, 0] }, |p| p.x^2 + p.y^2 - 2.5 * p.x * p.y, -0.5],
        [cube, |p| p.x^2 + p.y^2 + p.z^2 - 0.4 * (p.x + p.y + p.z)^2, -0.6],
        [#{ p: [1, 1e5] }, |p| p.p / 30 + 30 / p.p, 2],
        [#{ p: [1e-3, 1e9] }, |p| p.p / 30 + 30 / p.p, 2],
        [#{ p: [-1e7, -1] }, |p| 1 + ln(-p.p / 400)^2, 1],
        [#{ p: [0, 1e5] }, |p| (p.p + 1) / 30 + 30 / (p.p + 1), 2],
        [#{ p: [0, 1e5] }, |p| 1 + ln(p.p / 0.003 + 1e-3)^2, 1],
        [#{ p: [-1e5, 1e5, 5e4] }, |p| 1 + ln(1 + (p.p / 30 - 1)^2), 1],
        [#{ gap: [1e-8, 1e-3], tilt: [-1, 1] }, |p| p.gap / 2e-7 + 2e-7 / p.gap + (p.tilt - 0.3)^2, 2],
    ] {
        let best = optimize(known[0], #{ objective: known[1], algorithm: algorithm, max_evaluations: 400 });
        assert(best.status == "converged" && abs(best.objective / known[2] - 1) < 1e-3, `${algorithm}, ${k}: ${best.status} at ${best.objective}`);
    }
}

// A saddle on a constraint, and a constraint that holds at a small part of the range.
let ridge = optimize(cube, #{ objective: |p| p.x^2 + p.y^2 + 2.5 * p.x * p.y - p.z, constraints: [|p| p.z], max_evaluations: 400 });
assert_close(ridge.objective, -0.5, 1e-3);
let bound = optimize(#{ p: [1, 1e9] }, #{ objective: |p| p.p, constraints: [|p| 50 - p.p], max_evaluations: 400 });
assert_close(bound.parameters.p, 50, 1e-4);

// Constraints that the lattice's symmetry meets change nothing, on a mesh that is not symmetric too.
let mesh = triangulate(circle(#{ radius: 4 }).named("outer") - circle(#{}).named("inner"), #{ size: 0.5, sizes: #{ outer: 2 }, growth: 0.8 });
let design = ffd(mesh, #{ boundary: "inner", points: 4, mirror: "xy" });
let setup = common::cylinder(3) + #{ check_mesh: false, velocities: polar(#{ speeds: 4, directions: 12 }) };
let options = #{ objective: |shape| abs2(solve(shape, setup).force), constraints: [constraints::keep_area(mesh, "inner")], verify: false };
let best = optimize(design, options);
assert(best.status == "converged");
for met in [|shape| shape.centroid("inner"), |shape| solve(shape, setup).force_on("inner", [0, 1]).re] {
    let same = optimize(design, options + #{ equalities: [met] });
    assert(same.status == "converged", same.status);
    assert_close(same.objective, best.objective, 1e-3);
}

// A restart knows the optimum at once; and soon, if it is given the shape alone.
for restart in [[best.design, 3], [load_design(save_design("best.json", best.design)), 8]] {
    let again = optimize(restart[0], options);
    assert(again.status == "converged" && again.evaluations <= restart[1], `${again.status} after ${again.evaluations}`);
    assert_close(again.objective, best.objective, 1e-3);
}

// A shape that has no value is stepped back from.
let area = |shape| shape.body_area("inner");
let grown = optimize(design, #{ objective: |shape| (area.call(shape) - 4)^2 + 0 * sqrt(4.2 - area.call(shape)), step: 1, verify: false });
assert(grown.status == "converged" && abs(area.call(grown.mesh) - 4) < 0.01);
