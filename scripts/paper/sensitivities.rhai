// The cylinder's sensitivities against finite differences, for the control points at x = -0.64.

import "common" as common;
import "std/devices" as devices;
import "std/objectives" as objectives;

let fine = common::fine_cylinder(param("coarse", 1));
let fixed = [];
for i in [0, 1, 3, 4, 5, 6, 7] {
    for j in 0..8 { fixed.push([i, j]); }
}
// That column alone moves, along x; by symmetry its lower half is enough.
let lattice = fine.lattice + #{ fixed: fixed, mirror: "y", max_move: [2, 0] };

let rows = [];
let series = [];
for delta in param("deltas", [1, 10, 100]) {
    let setup = common::conditions(fine, delta, 1);
    let fv = check_gradient(ffd(fine.mesh, lattice), objectives::amplitude(setup + common::fv()), #{ step: 1e-3 });
    let dg = check_gradient(ffd(devices::cylinder(#{}).mesh, lattice), objectives::amplitude(setup));
    rows.push(#{ delta: delta, fv_error: fv.rel_error, dg_error: dg.rel_error });
    let heights = [0, 1, 2, 3].map(|j| -1.5 + 3 * j / 7);
    series.push(#{ x: heights, y: fv.gradient, label: `δ = ${delta}, adjoint`, style: "line" });
    series.push(#{ x: heights, y: fv.differences, label: `δ = ${delta}, differences`, style: "points" });
}

export let items = common::show("sensitivities", "Relative error of the sensitivities", rows, ["delta", "fv_error", "dg_error"]) + [#{
    picture: plot("sensitivities.png", series, #{ x_label: "y of the control point", y_label: "d|J|² / dx, for a mirrored pair" }),
    caption: "The paper's surface formula, on its finite volumes.",
}];
