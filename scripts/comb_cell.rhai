// The damping of one period of a comb drive, against the overlap of its fingers.

import "std/devices" as devices;

let size = param("size", 0.4);
let setup = #{ pressure: param("pressure", 1e5), frequency: 2e4, length: 2e-6, depth: 25e-6 };
let flow_at = |overlap| {
    let device = devices::comb_cell(#{ overlap: overlap, size: size });
    solve(device.mesh, setup + #{ boundaries: device.boundaries })
};

let rows = sweep(param("overlaps", [2, 4, 6, 8, 10]), |overlap| #{ overlap: overlap, damping: flow_at.call(overlap).damping });

print(table(rows, #{ columns: ["overlap", "damping"], digits: 4 }));
plot("comb_damping.png", rows, #{ x: "overlap", y: "damping", x_label: "overlap, in gaps", y_label: "damping of one finger, N s/m" });
plot_field("comb_velocity.png", flow_at.call(6), "ux", #{ arrows: true });
