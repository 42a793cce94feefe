// A scanning mirror that twists on two hinges, over a cavity that is etched in the wafer below it.
let radius = param("radius", 400);    // in µm
let depth = param("depth", 60);       // of the cavity

let end = radius + 200;
let mirror = circle(#{ radius: radius }) + rect(#{ x: [-end, end], y: [-4, 4] });
let opening = circle(#{ radius: radius + 25 }) + rect(#{ x: [-end, end], y: [-25, 25] });
let wafer = rect(#{ x: [-end - 400, end + 400], y: [-end - 400, end + 400] }) - opening;

let solids = #{ moving: mirror.extrude([0, 20]), still: wafer.extrude([-depth, 20]), substrate: -depth, material: "silicon" };
let found = device(solids, #{ pressure: param("pressure", 101325), length: 1e-6, accuracy: param("accuracy", 0.01) });
print(`${format(found.frequency, 4)} Hz, Q = ${format(found.quality_factor, 3)}, within ${format(100 * found.error, 2)} %`);
plot_field("mode.png", found.mode);
plot_field("loss.png", found.flow, "dissipation", #{ boundaries: "moving" });
