// Devices. Each function gives a map with the `mesh`, its `boundaries`, and the moving `body`.

import "std/options" as options;

/// devices::cylinder(given) -> map
/// The paper's cylinder, moving along x inside one four times as wide. Like every device, it is a
/// map of `mesh`, `boundaries` and the name of the moving `body`; this one also has the paper's
/// `lattice`, for ffd.
/// - around = 64: cells round the ring
/// - across = 10: cells from wall to wall
/// - grading = 2: as for annulus
/// > import "std/devices" as devices;
/// > let device = devices::cylinder(#{});
/// > solve(device.mesh, #{ delta: 1, strouhal: 1, boundaries: device.boundaries }).force
fn cylinder(given) {
    #{
        mesh: annulus(options::with_defaults(given, #{ around: 64, across: 10, grading: 2 })),
        boundaries: #{ inner: wall(#{ velocity: [1, 0] }), outer: wall() },
        body: "inner",
        lattice: #{ boundary: "inner", x: [-1.5, 1.5], y: [-1.5, 1.5], points: [8, 8], max_move: 2 },
    }
}

/// devices::accelerometer(given) -> map
/// The paper's shuttle between two stators, moving along y, in units of the 2.6 µm gap, with the
/// paper's `lattice`. The paper does not state the stators and the far field; this layout is an
/// assumption, chosen because its forces are close to the paper's.
/// - fillet = 0: the radius of the shuttle's corners; the paper optimises with 0.1
/// - size = 0.3: the edge length at the shuttle and the stators
/// > import "std/devices" as devices;
/// > devices::accelerometer(#{ fillet: 0.1 }).mesh
fn accelerometer(given) {
    let o = options::with_defaults(given, #{ fillet: 0, size: 0.3 });
    let top = 19.2 / 2.6;
    let shuttle = rect(#{ x: [4.2 / 2.6, top], y: [-0.75, 0.75] }).fillet(o.fillet).named("shuttle");
    let stator = rect(#{ x: [0, top], y: [1.75, 3.25] }).named("stator");
    let space = rect(#{ x: [0, 10], y: [-5, 5] }).named("far").name_side("substrate", |x, y| x == 0);
    let sizes = #{ far: 4 * o.size, substrate: 2 * o.size };
    #{
        mesh: triangulate(space - shuttle - stator - stator.mirror("y"), #{ size: o.size, sizes: sizes, growth: 0.5, gap_cells: 1 / o.size }),
        boundaries: #{ shuttle: wall(#{ velocity: [0, 1] }), stator: wall(), substrate: wall(), far: far_field() },
        body: "shuttle",
        lattice: #{
            boundary: "shuttle", x: [1.6, 7.4], y: [-0.76, 0.76], points: [6, 6], mirror: "y",
            x_bounds: [0, 7.5], y_bounds: [-1.2, 1.2], max_move: 7.5,
        },
    }
}

/// devices::plate(given) -> map
/// A plate or beam over a substrate, seen in section, in open gas.
/// - width = 10: of the plate
/// - thickness = 1: of the plate
/// - gap = 1: between the plate and the substrate
/// - margin = 1.5: how far the mesh reaches beyond the plate, in widths; the gas goes on from there
/// - size = 0.4: the edge length at the plate, in gaps
/// - motion = "squeeze": "squeeze" toward the substrate, "slide" along it, or "tilt" about the plate's centre
/// > import "std/devices" as devices;
/// > devices::plate(#{ width: 20, motion: "tilt" }).mesh
fn plate(given) {
    let o = options::with_defaults(given, #{ width: 10, thickness: 1, gap: 1, margin: 1.5, size: 0.4, motion: "squeeze" });
    let motions = #{
        squeeze: #{ velocity: [0, 1] },
        slide: #{ velocity: [1, 0] },
        tilt: #{ rotation: 1, about: [0, o.gap + o.thickness / 2] },
    };
    assert_one_of(o.motion, motions.keys(), "motion");
    let half = o.width / 2;
    let reach = o.margin * o.width;
    let body = rect(#{ x: [-half, half], y: [o.gap, o.gap + o.thickness] }).named("plate");
    let space = rect(#{ x: [-half - reach, half + reach], y: [0, o.gap + o.thickness + reach] });
    let gas = space.named("far").name_side("substrate", |x, y| y == 0) - body;
    let sizes = #{ plate: o.size * o.gap, far: o.size * reach, substrate: o.size * reach };
    #{
        mesh: triangulate(gas, #{ sizes: sizes, growth: 0.4, gap_cells: 1 / o.size }),
        boundaries: #{ plate: wall(motions[o.motion]), substrate: wall(), far: open_space() },
        body: "plate",
    }
}

/// devices::beam(given) -> map
/// A beam far from any wall, seen in section, in open gas. It also has the `region` of the gas:
/// solve on that, and the mesh is made to suit the flow.
/// - width = 10: of the beam, along x
/// - thickness = 1: of the beam, along y
/// - size = 0.05: the edge length of `mesh` at the beam, as a share of its larger side
/// - motion = "bend": "bend" along y, "slide" along x, or "twist" about the beam's centre
/// > import "std/devices" as devices;
/// > let device = devices::beam(#{ width: 4, size: 0.2 });
/// > solve(device.mesh, #{ delta: 1, strouhal: 0.1, boundaries: device.boundaries }).force
fn beam(given) {
    let o = options::with_defaults(given, #{ width: 10, thickness: 1, size: 0.05, motion: "bend" });
    let motions = #{ bend: #{ velocity: [0, 1] }, slide: #{ velocity: [1, 0] }, twist: #{ rotation: 1 } };
    assert_one_of(o.motion, motions.keys(), "motion");
    let side = max(o.width, o.thickness);
    let around = |margin| rect(#{ x: [-o.width / 2 - margin, o.width / 2 + margin], y: [-o.thickness / 2 - margin, o.thickness / 2 + margin] });
    let gas = around.call(side / 2).named("far") - around.call(0).named("beam");
    #{
        region: gas,
        mesh: triangulate(gas, #{ sizes: #{ beam: o.size * side, far: max(o.size, 0.3) * side }, growth: 0.4 }),
        boundaries: #{ beam: wall(motions[o.motion]), far: open_space() },
        body: "beam",
    }
}

/// devices::comb_cell(given) -> map
/// One period of an endless comb: a moving finger that slides along x between two fixed ones. Both
/// ends of each finger stand free in the gas, as in the section of a vertical comb drive.
/// - width = 2: of a finger
/// - gap = 1: between the sides of fingers
/// - length = 12: of a finger
/// - overlap = 6: of the moving and the fixed fingers
/// - size = 0.4: the edge length at walls, in gaps
/// > import "std/devices" as devices;
/// > devices::comb_cell(#{ overlap: 4 }).mesh
fn comb_cell(given) {
    let o = options::with_defaults(given, #{ width: 2, gap: 1, length: 12, overlap: 6, size: 0.4 });
    assert(o.overlap < o.length, "the overlap must be less than the length");
    let half = o.width + o.gap;
    let span = 2 * o.length - o.overlap;
    let space = rect(#{ x: [-half, span + half], y: [-half, half] }).name_side("open", "left").name_side("open", "right");
    let rotor = rect(#{ x: [0, o.length], y: [-o.width / 2, o.width / 2] }).named("rotor");
    let stator = rect(#{ x: [span - o.length, span], y: [half - o.width / 2, half] }).named("stator");
    let gas = space - rotor - stator - stator.mirror("y");
    #{
        mesh: triangulate(gas, #{ size: o.size * o.gap, sizes: #{ open: half }, gap_cells: 1 / o.size, periodic: [["bottom", "top"]] }),
        boundaries: #{ rotor: wall(#{ velocity: [1, 0] }), stator: wall(), open: open_space(), bottom: periodic("top") },
        body: "rotor",
    }
}

/// devices::gap(given) -> map
/// Two endless parallel walls a unit apart: `bottom` moves and `top` rests. Forces are for unit length.
/// - velocity = [1, 0]: of the bottom wall; [1, 0] is Couette flow
/// - cells = 24: across the gap
/// - accommodation = 1: of both walls
/// - normal_accommodation: of both walls, as in wall(..)
/// > import "std/devices" as devices;
/// > devices::gap(#{ velocity: [0, 1] }).mesh
fn gap(given) {
    let o = options::with_defaults(given, #{ velocity: [1, 0], cells: 24, accommodation: 1, normal_accommodation: () });
    let resting = #{ accommodation: o.accommodation, normal_accommodation: o.normal_accommodation };
    #{
        mesh: rectangle(#{ nx: 1, ny: o.cells, grading: [0, 2.5] }),
        boundaries: #{ bottom: wall(resting + #{ velocity: o.velocity }), top: wall(resting), left: periodic("right") },
        body: "bottom",
    }
}

/// devices::comb_masks(options?) -> map
/// The two masks of a comb accelerometer, in µm: the `film`, with a perforated mass on four springs between
/// two stators, and the `anchors` under it. The mass holds the origin, and moves along x.
/// - holes = [24, 8]: even counts along x and y, 10 apart. The mass has two fingers fewer on each side
/// - spring = 100: the length of each spring
/// > import "std/devices" as devices;
/// > devices::comb_masks(#{ holes: [8, 4] }).film.pieces().len()
fn comb_masks(given) {
    let o = options::with_defaults(given, #{ holes: [24, 8], spring: 100 });
    let is_even = type_of(o.holes) == "array" && o.holes.len() == 2 && o.holes.all(|n| n >= 2 && n <= 200 && n % 2 == 0);
    assert(is_even && o.holes[0] >= 4, "`holes` must be two even counts up to 200, and at least [4, 2]");
    assert(o.spring >= 70 && o.spring <= 1e4, "`spring` must be from 70 to 10 000, so that it ends beyond the stators");
    let bar = |x, y| rect(#{ x: x, y: y });
    let w = 5 * o.holes[0];
    let h = 5 * o.holes[1];
    let plate = bar.call([0, w], [0, h]) - bar.call([2.5, 7.5], [2.5, 7.5]).repeat(w / 10, [10, 0]).repeat(h / 10, [0, 10]);
    let fingers = bar.call([3.5, 6.5], [h, h + 50]).repeat(w / 10 - 1, [10, 0]) + bar.call([-1.5, 1.5], [h + 5, h + 55]).repeat(w / 10, [10, 0]);
    let anchors = bar.call([0, w - 8.5], [h + 55, h + 65]) + bar.call([w - 6, w + 4], [h + o.spring, h + o.spring + 10]);
    let whole = |quarter| { let half = quarter + quarter.mirror("x"); half + half.mirror("y") };
    #{ film: whole.call(plate + fingers + bar.call([w - 2, w], [h, h + o.spring]) + anchors), anchors: whole.call(anchors) }
}

fn comb_masks() { comb_masks(#{}) }
