// The quality factor of a silicon beam over a substrate, from 1 Pa to 1 atm.

import "std/devices" as devices;
import "std/ranges" as ranges;
import "std/studies" as studies;

// The section, in µm. The beam is taken to move as a whole, so its length cancels.
let section = #{ width: 10, thickness: 2, gap: 2 };
let device = devices::plate(section + #{ size: param("size", 0.4) });
let mass_per_metre = 2330 * section.width * section.thickness * 1e-12;
let setup = #{ gas: param("gas", "air"), frequency: param("frequency", 2e5), length: 1e-6, boundaries: device.boundaries };

let pressures = ranges::logarithmic(1, 101325, param("count", 11));
let rows = studies::against_pressure(device.mesh, setup, pressures, mass_per_metre);

let columns = ["pressure", "knudsen", "quality_factor", "frequency_shift"];
print(table(rows, #{ columns: columns, digits: 4 }));
write_csv("quality_factor.csv", rows);
write_report("quality_factor.html", "A beam over a substrate", [
    "Gas damping alone. In high vacuum, other losses limit a real beam long before these values.",
    #{ picture: plot("quality_factor.svg", rows, #{ x: "pressure", y: "quality_factor", log: "xy", x_label: "pressure, Pa", y_label: "quality factor" }) },
    #{ table: rows, columns: columns, digits: 4, caption: "Pressure in Pa, mean free path in µm, shift in Hz." },
    #{ heading: "The mesh" },
    #{ picture: plot_mesh("beam_mesh.png", device.mesh) },
]);
