// The paper's scheme, against the default one.
import "common" as common;

let fv = #{ scheme: "fv", velocities: cubic(#{ points: 16, max: 4 }) };
let mesh = annulus(#{ around: 48, across: 24, grading: 2.3 });
for conditions in [#{ delta: 1 }, #{ delta: 100 }, #{ delta: 1000, strouhal: 1e-5 }, #{ delta: 30, strouhal: 0 }] {
    let setup = common::cylinder(0) + conditions;
    let flow = solve(mesh, setup + fv);
    let expected = solve(annulus(), setup);
    print(`${conditions}: ${format(abs(flow.force / expected.force - 1), 2)} in ${flow.iterations} iterations`);
    assert_close(flow.force, expected.force, 0.02);
    assert_close(flow.at([1.5, 0.4]).ux, expected.at([1.5, 0.4]).ux, 0.04);
    assert(flow.iterations <= 40);
}

// CIS is slow near the continuum, and far from it in the limit.
let small = annulus(#{ around: 16, across: 8 });
let setup = common::cylinder(100) + fv;
let gsis = solve(small, setup);
let cis = solve(small, setup + #{ method: "cis", max_iterations: 100 * gsis.iterations, keep_unconverged: true });
assert(!cis.converged);
let stokes = -4 * PI / (ln(4) - 15 / 17) / 1000;
let limit = setup + #{ delta: 1000, strouhal: 1e-5 };
assert_close(solve(small, limit).force, stokes, 0.1);
assert(abs(solve(small, limit + #{ method: "cis", max_iterations: 1000, keep_unconverged: true }).force / stokes) > 2);

// The surface form of the sensitivity, with its terms in area and normal.
let design = ffd(annulus(#{ around: 64, across: 32, grading: 3 }), common::lattice() + #{ mirror: "xy", points: [4, 3] });
let setup = common::cylinder(10) + fv;
assert(check_gradient(design, |shape| abs2(solve(shape, setup).force), #{ step: 1e-3 }).rel_error < 0.03);
let coarse = common::cylinder(1) + fv;
let best = optimize(ffd(small, common::lattice()), #{ objective: |shape| abs2(solve(shape, coarse).force), max_evaluations: 4, verify: false });
assert(best.objective < 0.8 * best.history[0]);
