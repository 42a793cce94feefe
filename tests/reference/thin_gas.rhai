// Plates over an endless substrate in open air at 0.1 Pa, against test molecules. The wide one needs
// molecules that fly nearly level.
import "cases" as cases;

for plate in [["small_plate", [12, 8], 4, 2e5], ["wide_plate", [100, 100], 6, 2e4]] {
    let half = plate[1];
    let room = rect(#{ x: [0, half[0] + 10], y: [0, half[1] + 10] }).extrude([0, 15]).named("sky")
        .name_side("substrate", "floor").name_side("mirror", |x, y, z| x == 0 || y == 0);
    let body = rect(#{ x: [0, half[0]], y: [0, half[1]] }).extrude([2, plate[2]]).named("plate");
    let flow = solve(room - body, #{
        gas: "air", pressure: 0.1, frequency: plate[3], length: 1e-6, accuracy: 0.02,
        boundaries: #{ plate: wall(#{ velocity: [0, 0, 1] }), substrate: wall(), mirror: symmetry(), sky: open_space() },
    });
    let error = cases::miss_in_vacuum(plate[0], 4 * flow.force);
    print(`${plate[0]}: error ${format(error, 2)}, estimate ${format(flow.error, 2)}, ${flow.mesh.cells} prisms, ${flow.velocities.count} velocities`);
    // The test molecules have a standard error of up to 5e-4 themselves.
    assert(error <= flow.error + 5e-4 && flow.error <= 0.02);
}
