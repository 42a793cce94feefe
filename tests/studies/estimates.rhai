// Estimates that once fell short, each against a solve that is finer where it was weak.
import "../reference/drawn_at_random" as devices;

// How many times its estimate a device's force changes, on its mesh as `finer` makes it.
fn shortfall(seed, finer, more_directions) {
    let device = devices::planar(seed);
    let flow = solve(device.gas, device.setup);
    let setup = device.setup + #{ velocities: polar(#{ directions: more_directions * flow.velocities.directions }), check_mesh: false };
    setup.remove("accuracy");
    abs(flow.force / solve(finer.call(flow.mesh), setup).force - 1) / flow.error
}

// The rays round an ellipse in a box show only on the last mesh.
assert(shortfall(15142, |mesh| mesh, 4) < 1);

// In free flight, a squeezed gas and a sliding bar converge slowly.
assert(shortfall(14038, |mesh| mesh.refine(), 1) < 1);
assert(shortfall(16171, |mesh| mesh.refine(), 1) < 1.5);

// Two meshes of under 220 prisms gave a disc in a box the same force, which was 4 % too high.
let disc = devices::spatial(18024);
let usual = solve(disc.gas, disc.setup);
assert(abs(usual.force / solve(disc.gas, disc.setup + #{ accuracy: 0.006 }).force - 1) < usual.error);

// The usual collar and a coarser one gave a long wedge the same force, which a wide margin does not.
let wedge = devices::planar(19104);
let close = solve(wedge.gas, wedge.setup);
assert(abs(close.force / solve(wedge.wide, wedge.setup + #{ accuracy: 4e-4 }).force - 1) < 1.5 * close.error);

// Twice the directions gave a wedge in a near vacuum the same force, which four times as many do not.
assert(shortfall(20113, |mesh| mesh, 4) < 1.5);

// A refined collar showed the rays of a rule that the usual one had passed, and the force was 1e-3 off.
let bar = devices::planar(20197);
let rays = |directions, accuracy| solve(bar.gas, bar.setup + #{ accuracy: accuracy, velocities: polar(#{ directions: directions }) });
let few = rays.call(64, 7.5e-5);
let many = rays.call(128, 1e-3);
assert(abs(few.force / many.force - 1) < few.error + many.error);
