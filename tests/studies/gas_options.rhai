// How a setup chooses its gas and its molecule, and what it refuses.
import "common" as common;
import "std/devices" as devices;

let gap = devices::gap(#{ velocity: [0, 1], cells: 4 });
let si = #{ pressure: 1e5, frequency: 1e7, length: 1e-6, tol: 1e-9, boundaries: gap.boundaries };
let force = |options| solve(gap.mesh, si + options).force;

// Formulas and spellings name the same gases, and no two gases are alike.
let forces = [];
for names in [
    ["air", "Air"], ["nitrogen", "N2"], ["oxygen", "O2"], ["hydrogen", "h2"], ["carbon dioxide", "CO2"], ["carbon_dioxide", "Carbon-Dioxide"],
    ["helium", "He"], ["neon", "Ne"], ["argon", "Ar"], ["krypton", "Kr"], ["xenon", "Xe"],
] {
    let found = force.call(#{ gas: names[0] });
    assert(force.call(#{ gas: names[1] }) == found, names[0]);
    if !(found in forces) { forces.push(found); }
}
assert(forces.len() == 10);

// In SI a gas brings its molecule; without units there is none.
let air = solve(gap.mesh, si);
let bare = #{ delta: air.delta, strouhal: air.strouhal, tol: 1e-9, boundaries: gap.boundaries };
let monatomic = solve(gap.mesh, bare).force;
assert_close(solve(gap.mesh, bare + #{ molecule: "air" }).force, air.force, 1e-12);
assert_close(force.call(#{ molecule: "monatomic" }), monatomic, 1e-12);
assert(monatomic.re / air.force.re > 1.2);
assert("internal_temperature" in air.mean && !("internal_temperature" in solve(gap.mesh, bare).mean));

// A gas of one's own is monatomic until it has internal degrees.
let own = #{ molar_mass: 28.96546e-3, viscosity: 18.523e-6 };
let rotor = #{ internal_dof: 2, bulk_ratio: 0.6 };
assert_close(force.call(#{ gas: gas(own) }), monatomic, 1e-12);
assert_close(force.call(#{ gas: gas(own + rotor + #{ prandtl: 0.706 }) }), air.force, 1e-12);
assert_close(force.call(#{ gas: gas(own + rotor) }), force.call(#{ molecule: rotor + #{ prandtl: 14 / 19 } }), 1e-12);

// `prandtl` changes air's own. Where air cannot have that value, and with "fv", it is monatomic.
assert_close(force.call(#{ prandtl: 0.72 }), force.call(#{ molecule: rotor + #{ prandtl: 0.72 } }), 1e-12);
assert(force.call(#{ prandtl: 1 }).re < 0);
assert_close(force.call(#{ prandtl: 1.5 }), solve(gap.mesh, bare + #{ prandtl: 1.5 }).force, 1e-12);
let fv = si + #{ scheme: "fv", tol: 1e-6, velocities: cubic(#{ points: 16, max: 4 }), boundaries: common::cylinder(0).boundaries };
assert(solve(common::ring(), fv).force == solve(common::ring(), fv + #{ molecule: "monatomic" }).force);
common::fails(|| solve(common::ring(), fv + #{ molecule: "air" }), "fv");
common::fails(|| solve(common::ring(), fv + #{ collisions: "fitted" }), "\"fitted\"");
common::fails(|| force.call(#{ collisions: "fited" }), "`fitted`");
common::fails(|| wall(#{ normal_accommodation: 1.2 }), "`normal_accommodation`");

for wrong in [
    [#{ internal_dof: -1 }, "`internal_dof`"],
    [#{ internal_dof: 2 }, "`bulk_ratio`"],
    [#{ internal_dof: 2, bulk_ratio: -0.5 }, "`bulk_ratio`"],
    [#{ internal_dof: 2, bulk_ratio: 0 }, "`bulk_ratio`"],
    [rotor + #{ prandtl: 1.5 }, "`prandtl`"],
    [#{ prandtl: 0 }, "`prandtl`"],
    [#{ internal_dofs: 2 }, "`internal_dof`"],
] {
    common::fails(|| force.call(#{ molecule: wrong[0] }), wrong[1]);
    common::fails(|| gas(own + wrong[0]), wrong[1]);
}
common::fails(|| force.call(#{ molecule: "oxigen" }), "`oxygen`");
common::fails(|| force.call(#{ molecule: 2 }), "`molecule`");
common::fails(|| force.call(#{ prandtl: 0.7, molecule: #{ prandtl: 0.7 } }), "not in both");
