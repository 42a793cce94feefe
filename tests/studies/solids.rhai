// Solids and their meshes, against closed forms.
import "common" as common;

fn block(x, y, z) { rect(#{ x: x, y: y }).extrude(z) }
fn sorted(names) { names.sort(); names }

// Coincident faces, and heights that differ by rounding.
let room = block([0, 10], [0, 8], [0, 5]).named("room").name_side("substrate", "floor");
let step = block([0, 2], [0, 8], [0, 0.1 + 0.2]) + block([0, 1], [0, 8], [0.3, 1]);
assert_close(step.volume, 4.8 + 5.6, 1e-12);
assert_close((room - step).volume, 400 - 10.4, 1e-12);
assert(`${block([0, 1], [0, 1], [0, 1]).named("a") + block([1, 2], [0, 1], [0, 1]).named("a")}`.starts_with("solid of 6 faces"));

// A tool that only touches gives its name to the patch.
let patched = room - circle(#{ radius: 1, center: [5, 4] }).extrude([-1, 0]).named("electrode");
assert(sorted(patched.names) == ["electrode", "room", "substrate"] && patched.volume == room.volume);

// A round, perforated plate on a post, over a slanted stop.
let plate = (circle(#{ radius: 3, center: [5, 4] }) - circle(#{ radius: 0.5, center: [6.5, 4] })).extrude([1, 2]);
let post = circle(#{ radius: 0.5, center: [5, 4] }).extrude([0, 1]);
let stop = rect(#{ x: [-1.5, 1.5], y: [-0.5, 0.5] }).rotate(0.5).translate([2.5, 3]).extrude([0, 0.5]);
let gas = room - (plate + post).named("body") - stop.named("stop");
assert_close(gas.volume, 400 - 9 * PI - 1.5, 1e-12);
let mesh = triangulate(gas, #{ gap_cells: 1, corner: 0.6 });
let finer = mesh.refine();
assert(sorted(mesh.boundaries) == ["body", "room", "stop", "substrate"] && finer.cells == 8 * mesh.cells);
assert_close(mesh.body_volume("stop"), 1.5, 1e-12);
assert_close(mesh.body_volume("body"), 9 * PI, 3e-3);
assert(abs(finer.body_volume("body") - 9 * PI) < 0.4 * abs(mesh.body_volume("body") - 9 * PI));
assert_close(finer.volume + finer.body_volume(["body", "stop"]), 400, 1e-12);

// A body through all layers, and faces that are apart at one height.
assert_close(triangulate(room - block([4, 6], [3, 4], [-1, 6]).named("pillar")).body_volume("pillar"), 10, 1e-12);
let pair = (block([1, 4], [1, 7], [1, 2]) + block([6, 9], [1, 3], [1, 2])).named("west").name_side("east", |x, y, z| x > 5);
let both = triangulate(room - pair);
assert_close(both.body_volume("west"), 18, 1e-12);
assert_close(both.body_volume("east"), 6, 1e-12);
assert_close(both.name_boundary("west", "east").body_volume("west"), 24, 1e-12);

// Cells are long along straight edges: a hundred times the area takes under three times the prisms.
let cells = [40, 400].map(|w| triangulate(block([-w, w], [-w, w], [0, 20]) - block([-w / 2, w / 2], [-w / 2, w / 2], [1, 3])).cells);
assert(cells[1] < 3 * cells[0]);

common::fails(|| room - room, "nothing is left");
common::fails(|| room.name_side("a", "flor"), "unknown face");
common::fails(|| room.translate([1, 2]), "[x, y, z]");
common::fails(|| circle(#{}).extrude([2, 1]), "lower to a higher");
common::fails(|| triangulate(room, #{ sizes: #{ rom: 1 } }), "`room`");
common::fails(|| both.area, "planar mesh");
common::fails(|| common::ring().volume, "use `area`");

// A round hole's polygon must not be the same in both meshes that are compared, or its error is hidden.
{
    let cell = rect(#{ x: [0, 5], y: [0, 5] });
    let room = cell.named("side").extrude([0, 12]).name_side("substrate", "floor").name_side("sky", "ceiling");
    let gas = room - (cell - circle(#{ radius: 1.5 })).extrude([2, 10]).named("plate");
    let boundaries = #{ side: symmetry(), substrate: wall(), sky: open_space(), plate: wall(#{ velocity: [0, 0, 1] }) };
    let flows = [0.02, 0.01, 0.004].map(|accuracy| solve(gas, #{ delta: 13, strouhal: 1e-4, accuracy: accuracy, boundaries: boundaries }));
    for flow in flows.extract(0, 2) { assert_close(flow.force, flows[2].force, flow.error + flows[2].error); }
}
