// A tuning-fork gyroscope in its sealed package: Q of the drive and of the sense mode.
// Two masses swing against each other along x. A turn about y then lifts one and lowers the other.
let holes = param("holes", [8, 10]);    // in each mass, both even
let bar = |x, y| rect(#{ x: x, y: y });
let whole = |quarter| { let half = quarter + quarter.mirror("x"); half + half.mirror("y") };

// One quadrant, in µm. Two beams join each mass to a crossbar, which is anchored near its middle.
let right = 20 + 20 * holes[0];
let top = 10 * holes[1];
let plate = bar.call([20, right], [0, top]) - bar.call([26, 34], [6, 14]).repeat(holes[0], [20, 0]).repeat(holes[1] / 2, [0, 20]);
let fingers = bar.call([right, right + 30], [6, 10]).repeat(holes[1] / 2, [0, 20]);
let beams = bar.call([20, 24], [top, top + 200]) + bar.call([right - 4, right], [top, top + 200]);
let frame = bar.call([0, right], [top + 200, top + 230]) + bar.call([0, 6], [top + 230, top + 260]);
let anchors = whole.call(bar.call([0, 30], [top + 260, top + 300]));
let combs = whole.call(bar.call([right + 40, right + 60], [0, top]) + bar.call([right + 10, right + 40], [13, 23]).repeat(holes[1] / 2 - 1, [0, 20]));
let fork = whole.call(plate + fingers + beams + frame);

let seal = (whole.call(bar.call([0, right + 200], [0, top + 400])) - whole.call(bar.call([0, right + 60], [0, top + 300]))).extrude([0, 25]);
let solids = #{ moving: fork.extrude([3, 15]), still: [(anchors + combs).extrude([0, 15]), seal], substrate: 0, cap: 25, material: "silicon" };
let modes = elastic_modes(solids.moving, #{ material: "silicon", fixed: solids.still, length: 1e-6, count: 4, accuracy: 0.01 });
let gas = #{ gas: "nitrogen", pressure: param("pressure", 100), length: 1e-6, accuracy: param("accuracy", 0.03), collisions: "fitted" };

plot_mesh("gyroscope.png", fork + anchors + combs);
for name in param("modes", ["drive", "sense"]) {
    // The lowest mode in which the masses move against each other, along x or along z.
    let axis = #{ drive: 0, sense: 2 }[name];
    let index = modes.index_of(|mode| mode.velocity.call(right, 0, 9)[axis] * mode.velocity.call(-right, 0, 9)[axis] < -0.1);
    let found = device(solids, gas, #{ mode: index });
    print(`${name}: ${format(found.frequency, 4)} Hz, Q = ${format(found.quality_factor, 3)}, within ${format(100 * found.error, 2)} %`);
    plot_field(`${name}.png`, found.mode);
    plot_field(`${name}_loss.png`, found.flow, "dissipation", #{ boundaries: "moving" });
}
