// The sharp-cornered accelerometer, against the values of an independent prototype.
import "std/devices" as devices;

let device = devices::accelerometer(#{});
for known in [[1, -73.11 + 54.02 * I], [10, -50.17 + 4.34 * I], [100, -10.39 - 17.14 * I]] {
    let flow = solve(device.mesh, #{ delta: known[0], strouhal: 0.1, boundaries: device.boundaries });
    print(`delta ${known[0]}: ${format(abs(flow.force / known[1] - 1), 2)} on ${device.mesh.cells} cells, ${flow.iterations} iterations`);
    assert_close(flow.force, known[1], 5e-3);
}
