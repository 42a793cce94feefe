// A solve stops once its force has converged, and goes on when more is asked of it.
import "common" as common;

let mesh = common::ring();
for delta in [1, 100] {
    let exact = solve(mesh, common::cylinder(delta) + #{ tol: 1e-10 });
    let flow = solve(mesh, common::cylinder(delta));
    let force = flow.force;
    let first = flow.iterations;
    assert(abs(force - exact.force) < 4e-6 * abs(exact.force.re));
    assert(first < solve(mesh, common::cylinder(delta) + #{ tol: 1e-6 }).iterations);

    assert_close(flow.force_on("outer", [1, 0]), exact.force_on("outer", [1, 0]), 1e-5);
    assert(flow.iterations > first && flow.residual < 1e-6 && flow.force == force);
    assert_close(solve(mesh, common::cylinder(delta)).at([2, 1]).ux, exact.at([2, 1]).ux, 1e-5);
}

fn film(width) { rectangle(#{ width: width, height: 1, nx: 32, ny: 4, grading: [0, 2] }) }
let squeezed = #{ strouhal: 0, check_mesh: false,
    boundaries: #{ bottom: wall(#{ velocity: [0, 1] }), top: wall(), left: far_field(), right: far_field() } };

// In a thin gas, sweeps alone would creep along a gap, by steps far smaller than the error.
let thin = squeezed + #{ delta: 0.002 };
assert_close(solve(film(100), thin).force, solve(film(100), thin + #{ tol: 1e-10 }).force, 4e-6);
for delta in [0, 0.002, 0.05, 1] { assert(solve(film(500), thin + #{ delta: delta }).iterations <= 12); }

// Factors in single precision misjudge the pressure along so long a gap, and take many iterations.
let long = solve(film(1e5), squeezed + #{ delta: 40 });
assert(long.iterations <= 16, `${long.iterations} iterations`);

// Rounding keeps the residual of so dense a gas far above this tolerance.
let hopeless = common::cylinder(1e6) + #{ strouhal: 0, tol: 1e-14, check_mesh: false };
common::fails(|| solve(mesh, hopeless), "stalled");
assert(solve(mesh, hopeless + #{ keep_unconverged: true }).iterations < 300);

// In a thin gas, the chambers before and behind a sliding wedge even out far more slowly than all else.
// A solve that stops early must have seen that.
let wedge = polygon([[-95, -3], [95, -3], [95, -1.2], [-95, 3]]).named("body");
let boxed = triangulate(rect(#{ x: [-99, 99], y: [-5, 7] }).named("box") - wedge, #{ size: 4 });
for pressure in [3, 30, 100] {
    let walls = #{ body: wall(#{ velocity: [1, 0] }), box: wall() };
    let air = #{ pressure: pressure, frequency: 1.8e4, length: 1e-6, depth: 1, velocities: polar(#{ directions: 64 }), boundaries: walls };
    assert_close(solve(boxed, air).force, solve(boxed, air + #{ tol: 1e-10 }).force, 1e-5);
}

// So do those above and below a bar, of which the first steps show nothing.
let bar = rect(#{ x: [-15, 15], y: [-0.9, 0.9] }).fillet(0.54).named("body");
let sealed = triangulate(rect(#{ x: [-21.7, 21.7], y: [-2, 7.6] }).named("box") - bar, #{ size: 2 });
let rare = #{ pressure: 1.5, frequency: 1.4e4, length: 1e-6, depth: 1, accuracy: 3e-3, boundaries: #{ body: wall(#{ velocity: [0, 1] }), box: wall() } };
assert_close(solve(sealed, rare).stiffness, solve(sealed, rare + #{ tol: 1e-10 }).stiffness, 1e-2);
