// One shape with little damping at several pressures at once.

import "std/constraints" as constraints;
import "std/devices" as devices;
import "std/objectives" as objectives;

let device = devices::cylinder(#{ around: param("around", 48), across: param("across", 8) });
let resonator = #{ gas: "air", frequency: 1e6, length: 2e-6, boundaries: device.boundaries };
let setups = param("pressures", [5e3, 2e4, 1e5]).map(|pressure| resonator + #{ pressure: pressure });

// Each term starts at 1, so every pressure counts alike.
let terms = setups.map(|setup| objectives::relative(objectives::damping(setup), device.mesh));
let weight = 1 / terms.len();
let best = optimize(ffd(device.mesh, device.lattice + #{ mirror: "xy" }), #{
    objective: objectives::weighted(terms, terms.map(|term| weight)),
    constraints: [constraints::keep_area(device.mesh, "inner")],
    max_evaluations: param("evaluations", 20),
});

print(table(setups.map(|setup, k| #{ pressure: setup.pressure, remaining: terms[k].call(best.mesh) }), #{ digits: 3 }));
print(`mean share of the damping that remains: ${format(best.objective, 3)}`);
plot_design("multi_pressure.png", best.design);
