// Reshapes the oscillating cylinder for the least force at the same area, and nowhere thinner than a
// fifth of its diameter.

import "std/constraints" as constraints;

let mesh = annulus(#{ inner: 1, outer: 4, around: param("around", 64), across: param("across", 10) });
let setup = #{
    delta: param("delta", 10),
    strouhal: param("strouhal", 1),
    boundaries: #{ inner: wall(#{ velocity: [1, 0] }), outer: wall() },
};

let design = ffd(mesh, #{ boundary: "inner", x: [-1.5, 1.5], y: [-1.5, 1.5], points: [5, 5], max_move: 2, mirror: "xy" });
let area = mesh.body_area("inner");
let best = optimize(design, #{
    objective: |shape| abs2(solve(shape, setup).force),
    constraints: [constraints::keep_area(mesh, "inner"), constraints::min_width("inner", 0.4)],
    max_evaluations: param("evaluations", 30),
});

let before = solve(mesh, setup).force;
let flow = solve(best.mesh, setup);
let reduction = |amplitude| fixed(100 * (1 - amplitude / abs(before)), 1);
print(`force:     ${format(before, 4)} at first, ${format(flow.force, 4)} after ${best.evaluations} evaluations (${best.status})`);
print(`reduction: ${reduction.call(abs(flow.force))} %, and ${reduction.call(sqrt(best.fresh_objective))} % on a fresh, finer mesh`);
print(`area:      ${format(best.mesh.body_area("inner") / area)} of the original`);

save_design("cylinder.json", best.design);
write_outline("cylinder.dxf", best.mesh, "inner");
write_report("cylinder.html", "The optimised cylinder", [
    `The force falls by ${reduction.call(abs(flow.force))} %, from ${format(before, 4)} to ${format(flow.force, 4)}.`,
    #{ picture: plot_design("cylinder_shape.png", best.design), caption: "The shape, and the lattice that makes it." },
    #{ picture: plot_field("cylinder_pressure.png", flow, "pressure", #{ arrows: true }), caption: "Pressure and velocity in phase with the wall." },
    #{ picture: plot_history("cylinder_history.png", best), caption: "|J|² at each evaluation." },
]);
