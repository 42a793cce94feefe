// A paddle in its sealed package: its modes, its Q against pressure, and a search that raises Q. It writes one report.
import "std/ranges" as ranges;

// In µm. The paddle keeps its area, whatever its width.
let bar = |x, width| rect(#{ x: x, y: [-width / 2, width / 2] });
let mask = |p| bar.call([0, p.arm], 4) + bar.call([p.arm, p.arm + 400 / p.width], p.width);
let walls = (bar.call([-10, 90], 60) - bar.call([0, 80], 40)).extrude([0, 10]);
let solids = |p| #{ moving: mask.call(p).extrude([2, 4]), still: walls, substrate: 0, cap: 10, material: "polysilicon" };
let air = #{ pressure: param("pressure", 101325), length: 1e-6, accuracy: 0.03, collisions: "fitted" };
let modes = |p, count| elastic_modes(solids.call(p).moving, #{ material: "polysilicon", fixed: walls, length: 1e-6, count: count });

let start = #{ arm: 30, width: 20 };
let lowest = modes.call(start, 3);
let pressures = ranges::logarithmic(1e3, 1e5, param("pressures", 5));
let curve = device(solids.call(start), air + #{ pressure: pressures });
print(table(curve, #{ columns: ["pressure", "frequency", "quality_factor", "error"], digits: 3 }));

let best = optimize(parameters(#{ arm: [5, 35, start.arm], width: [10, 25, start.width] }), #{
    objective: |p| -device(solids.call(p), air).quality_factor,
    equalities: [|p| ln(modes.call(p, 1)[0].frequency / lowest[0].frequency)],
    max_evaluations: param("evaluations", 10),
});
let designs = [start, best.parameters].map(|p| p + device(solids.call(p), air));
let gain = `Q rises from ${format(designs[0].quality_factor, 3)} to ${format(designs[1].quality_factor, 3)}, at ${format(designs[1].mode.frequency / lowest[0].frequency, 4)} of the frequency.`;
print(gain);

// The per cent of the loss that each wall of the paddle pays for. Normals point into the wall.
let losses = |found| {
    let faces = found.flow.along_wall("moving");
    let power = |is_chosen| ranges::sum(faces.filter(is_chosen).map(|face| face.power * face.area));
    let whole = power.call(|face| true) / 100;
    #{ underside: power.call(|face| face.nz > 0) / whole, top: power.call(|face| face.nz < 0) / whole, sides: power.call(|face| face.nz == 0) / whole }
};
let named = ["first", "best"].map(|name, k| #{ design: name } + designs[k] + losses.call(designs[k]));
let units = #{ pressure: "Pa", frequency: "Hz", mass: "kg", arm: "µm", width: "µm", underside: "%", top: "%", sides: "%" };
let shown = |rows, columns, caption| #{ table: rows, columns: columns, digits: 3, caption: caption, units: units.filter(|key, unit| key in columns) };
print(write_report("resonator.html", "A paddle in its package", [
    `A polysilicon paddle of 400 µm², 2 µm thick and 2 µm over its substrate, in air. ${gain} Each error is an estimate, and relative.`,
    #{ heading: "Modes" },
    shown.call(lowest, ["frequency", "mass", "thermoelastic_q", "error"], "The three lowest, in a vacuum."),
    #{ picture: plot_field("mode.png", lowest[0]), caption: "The lowest mode." },
    #{ heading: "Q against pressure" },
    #{ picture: plot("q.svg", curve, #{ x: "pressure", y: "quality_factor", log: "xy", x_label: "pressure, Pa", y_label: "Q" }) },
    shown.call(curve, ["pressure", "frequency", "quality_factor", "error"], "With the gas's own mass and stiffness."),
    #{ heading: "A better paddle" },
    shown.call(named, ["design", "arm", "width", "frequency", "quality_factor", "error"], `After ${best.evaluations} evaluations: ${best.status}.`),
    shown.call(named, ["design", "underside", "top", "sides"], "The loss by wall."),
    #{ picture: plot_field("loss.png", designs[0].flow, "dissipation", #{ boundaries: "moving" }), caption: "The loss on half of the first paddle." },
    #{ picture: plot_field("better.png", designs[1].flow, "dissipation", #{ boundaries: "moving" }), caption: "On half of the best." },
]));
