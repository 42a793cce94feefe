// `device` against the same resonators set up by hand.
import "common" as common;

fn bar(x, y) { rect(#{ x: x, y: y }) }

let beam = bar([0, 40], [-4, 4]).extrude([2, 3]);
let post = bar([-4, 0], [-4, 4]).extrude([0, 3]);
let solids = #{ moving: beam, still: [post], substrate: 0, material: "polysilicon" };
let air = #{ gas: "argon", pressure: 3e4, length: 1e-6, accuracy: 0.05 };
let found = device(solids, air);
assert("mirror_y" in found.flow.mesh.boundaries && found.error <= 0.05);

// The whole cantilever, in another room, with the mode as a script's own function.
let mode = elastic_modes(beam, #{ material: "polysilicon", fixed: "left", length: 1e-6, count: 1 })[0];
let room = bar([-10, 48], [-9, 9]).extrude([0, 8]).named("sky").name_side("still", "floor");
let walls = #{ beam: wall(#{ velocity: |x, y, z| mode.velocity.call(x, y, z) }), still: wall(), sky: open_space() };
let by_hand = resonance(room - post.named("still") - beam.named("beam"), air + #{ frequency: mode.frequency, boundaries: walls }, #{ mass: mode.mass });
let doubt = found.error + by_hand.error;
assert_close(found.gas_q, by_hand.quality_factor, doubt);
assert_close(found.damping, by_hand.flow.damping, doubt);
assert_close(found.frequency, by_hand.frequency, 1e-3);
assert_close(found.mass, mode.mass, 1e-3);
assert_close(1 / found.quality_factor, 1 / found.gas_q + 1 / mode.thermoelastic_q, 1e-6);
assert_close(found.noise^2, 4 * 1.380649e-23 * 300 * found.damping, 1e-3);
assert_close(found.mass * (2 * PI)^2 * (mode.frequency^2 - found.frequency^2), -found.stiffness, 0.05);

// Its sideways mode is odd, and a post on one side leaves no mirror plane.
let quick = air + #{ accuracy: 0.2 };
let sideways = device(solids, quick, #{ mode: "y" });
assert(abs(sideways.mode.velocity.call(40, 0, 2.5)[1]) > 0.9 && "mirror_y" in sideways.flow.mesh.boundaries);
let lopsided = device(solids + #{ still: [post, bar([10, 20], [6, 8]).extrude([0, 3])] }, quick);
assert(!("mirror_y" in lopsided.flow.mesh.boundaries) && lopsided.damping > (1 - lopsided.error - found.error) * found.damping);

// Far from any wall, free molecules drag on each face by itself; all three mirror planes hold.
let given = #{ motion: wall(#{ velocity: [0, 0, 1] }), frequency: 1e3, mass: 1e-9 };
let pressures = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 0.03, 0.3];
let curve = device(#{ moving: beam }, #{ gas: "argon", pressure: pressures, length: 1e-6, accuracy: 0.02 }, given);
for (row, k) in curve {
    let drag = 640 * (2 / sqrt(PI) + sqrt(PI) / 2) + 96 / sqrt(PI);
    assert_close(row.damping, drag * 1e-12 * pressures[k] / sqrt(2 * 8.314463 * 300 / 0.039948), row.error);
    assert_close(row.quality_factor, 2 * PI * 1e3 * 1e-9 / row.damping, 1e-6);
}

// Two equal beams across a narrow gap share a frequency, and the gas makes one motion of both: together or
// opposed, as a mirror plane would have it. Two nanometres more on one beam part their modes in a vacuum.
let pair = bar([0, 40], [0.25, 1.25]).extrude([0, 6]) + bar([0, 40], [-1.25, -0.25]).extrude([0, 6]);
let block = bar([-3, 0], [-4, 4]).extrude([-1, 7]);
let both = [0, 1].map(|index| device(#{ moving: pair, still: block, material: "polysilicon" }, quick, #{ mode: index }).gas_q);
let longer = pair + bar([40, 40.002], [0.25, 1.25]).extrude([0, 6]);
let coupled = device(#{ moving: longer, still: block, material: "polysilicon" }, quick);
assert(max(both) > 3 * min(both) && both.some(|quality| abs(coupled.gas_q / quality - 1) < 0.1), `${both} ${coupled.gas_q}`);

let wrong = [
    [solids + #{ still: post.translate([1, 0, 0]) }, air, #{}, "overlaps a still one, from (0, -4, 2) to (1, 4, 3)"],
    [solids + #{ still: [] }, air, #{}, "nothing holds"],
    [solids + #{ substrate: 2.5 }, air, #{}, "past the `substrate`"],
    [solids, air + #{ length: 1 }, #{}, "`length` is the metres"],
    [solids, air + #{ frequency: 1e5 }, #{}, "sets its own `frequency`"],
    [solids, air, #{ mass: 1 }, "all of `motion`, `frequency` and `mass`"],
];
for row in wrong { common::fails(|| device(row[0], row[1], row[2]), row[3]); }

// Still solids may end anywhere, or run far off: what lies beyond the rim changes little, and is no error.
{
    let centred = |x, y| rect(#{ x: [-x, x], y: [-y, y] });
    let damping = |still| {
        let solids = #{ moving: centred.call(10, 6).extrude([1, 3]), still: still.extrude([0, 3]), substrate: 0 };
        device(solids, #{ pressure: 3e4, length: 1e-6, accuracy: 0.3 }, #{ motion: wall(#{ velocity: [0, 0, 1] }), frequency: 1e5, mass: 1e-11 }).damping
    };
    let opening = centred.call(13, 9);
    let wafer = damping.call(centred.call(100, 100) - opening);
    assert_close(damping.call(centred.call(15.5, 100) - opening), wafer, 0.02);
    assert_close(damping.call(centred.call(15, 11) + centred.call(100, 2) - opening), wafer, 0.02);
}

// A table of modes leaves out their functions.
let listed = table(elastic_modes(rect(#{ x: [0, 30], y: [0, 4] }).extrude([0, 2]), #{ material: "gold", fixed: "left", length: 1e-6, count: 1 }));
assert("frequency" in listed && !("velocity" in listed));
