// Solving from a drawing, against closed forms and identities.
import "common" as common;

// Stokes's layer on a wall in a deep, dense gas: J = −2 √(iS / 2δ) / (1 + slip √(2iδS) / δ).
let channel = rect(#{ x: [0, 30], y: [0, 10] });
let walls = #{ bottom: common::moving([1, 0]), top: wall(), left: periodic("right") };
let setup = #{ delta: 1e4, strouhal: 0.01, boundaries: walls };
let flow = solve(channel, setup);
let k = sqrt(2 * I * 100);
assert_close(flow.force, -30 * k / 1e4 / (1 + 1.016 * k / 1e4), 1e-3);
assert(flow.error <= 1e-3 && flow.mesh.cells < 1000);

// A gas spring, whose damping is a small part of its force. Reynolds's equation gives it but for the ends.
let film = rect(#{ x: [0, 2000], y: [0, 1] });
let squeezed = #{ top: common::moving([0, 1]), bottom: wall(), left: symmetry(), right: far_field() };
let spring = #{ delta: 10, strouhal: 0.003, boundaries: squeezed };
let loose = solve(film, spring + #{ accuracy: 3e-3 });
let tight = solve(film, spring + #{ accuracy: 2e-4 });
assert(abs(tight.force.re) < 0.05 * abs(tight.force));
assert_close(loose.force.re, tight.force.re, 3e-3);
assert(loose.error_estimate().damping > loose.error_estimate().total);

// Every mode of a matrix is resolved, the rippled one too.
let slot = rect(#{ x: [0, 40], y: [0, 1] });
let resting = #{ delta: 5, strouhal: 0.01, boundaries: #{ top: wall(), bottom: wall(), left: periodic("right") } };
let ripple = |x, y| [0, cos(PI * x / 4)];
let matrix = mode_matrix(slot, resting, [#{ top: [1, 0] }, #{ top: ripple }]).force;
let wave = resting + #{ accuracy: 1e-4, boundaries: #{ top: common::moving(ripple), bottom: wall(), left: symmetry(), right: symmetry() } };
assert_close(matrix[1][1], 10 * solve(rectangle(#{ width: 4, nx: 6, ny: 6, grading: [0, 2] }), wave).force, 1e-3);

// The check of the velocities starts from the solution, and finds what solves from rest find.
let cell = rectangle(#{ nx: 3, ny: 4 });
let ruled = |speeds, directions| solve(cell, #{
    delta: 2, strouhal: 0.5, velocities: polar(#{ speeds: speeds, directions: directions }),
    boundaries: #{ bottom: common::moving([1, 1]), top: wall(#{ accommodation: 0.8 }), left: periodic("right") },
});
let few = ruled.call(4, 8);
let changes = common::total([ruled.call(8, 8), ruled.call(4, 16)], |finer| abs(finer.force / few.force - 1));
assert_close(few.error_estimate().velocities, 1.5 * changes, 0.01);

// A section stood on end between periodic sides and mirror planes gives the planar force.
let section = rect(#{ x: [0, 6], y: [0, 3] }) - rect(#{ x: [1, 4], y: [1, 2] }).named("body");
let around = #{ top: wall(), bottom: wall(), left: periodic("right") };
let planar = solve(section, #{ delta: 10, strouhal: 0.1, boundaries: around + #{ body: common::moving([0, 1]) } });
let ends = #{ body: common::moving([0, 1, 0]), floor: symmetry(), ceiling: symmetry() };
let upright = solve(section.extrude([0, 2]), #{ delta: 10, strouhal: 0.1, boundaries: around + ends });
assert_close(upright.force, 2 * planar.force, 0.01);
assert(upright.error <= 0.01);

// A whole hole is four times its quarter, although few triangles span it.
let pierced = |from| {
    let pitch = rect(#{ x: [from, 5], y: [from, 5] }).named("side");
    let plate = (pitch - rect(#{ x: [-2.5, 2.5], y: [-2.5, 2.5] })).extrude([2, 8]).named("plate");
    pitch.extrude([0, 13]).name_side("substrate", "floor").name_side("sky", "ceiling") - plate
};
let lifted = #{ plate: common::moving([0, 0, 1]), substrate: wall(), side: symmetry(), sky: open_space() };
let dense = #{ delta: 14, strouhal: 3e-4, boundaries: lifted };
assert_close(solve(pierced.call(-5), dense + #{ accuracy: 0.02 }).force, 4 * solve(pierced.call(0), dense).force, 0.02);

common::fails(|| solve(channel, setup + #{ scheme: "fv" }), "needs a mesh");
common::fails(|| solve(channel, setup + #{ boundaries: walls + #{ left: periodic("rigth") } }), "`right`");
common::fails(|| solve(channel, setup + #{ max_cells: 3 }), "`max_cells`");
common::fails(|| solve(3, setup), "a mesh, a region or a solid");
common::fails(|| solve(common::ring(), common::cylinder(1)).error, "error_estimate()");
