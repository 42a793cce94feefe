// Adjoint gradients meet central differences, for bodies, sides, laws and motions drawn at random.
import "common" as common;

fn pick(draw, choices) { choices[floor(draw.call() * choices.len())] }

fn between(draw, low, high) { low + (high - low) * draw.call() }

fn vector(draw, axes) { [1, 2, 3].extract(0, axes).map(|axis| between(draw, -1, 1)) }

fn surface(draw) {
    let share = between(draw, 0.2, 1);
    pick(draw, [#{}, #{ accommodation: share }, #{ accommodation: share, normal_accommodation: 1.2 - share }])
}

// The conditions on two opposite sides.
fn pair(draw, low, high, may_repeat) {
    let sides = #{};
    if may_repeat && draw.call() < 0.25 {
        sides[low] = periodic(high);
        return sides;
    }
    let resting = || wall(surface(draw));
    let stream = far_field(#{ density: pick(draw, [0, 0.4]), temperature: pick(draw, [0, 0.3]) });
    sides[low] = pick(draw, [symmetry(), symmetry(), antisymmetry(), antisymmetry(), resting.call(), open_space(), stream]);
    sides[high] = pick(draw, [resting.call(), resting.call(), open_space(), stream, pick(draw, [symmetry(), antisymmetry()])]);
    sides
}

// In the room from (0, 0) to (4, 4): clear of its sides, on one, in a corner, or from side to side.
fn outline(draw, repeats) {
    let size = [between(draw, 0.7, 1.2), between(draw, 0.7, 1.2)];
    if draw.call() < 0.15 {
        let y = between(draw, 1.6, 2.4);
        return polygon([[-1, y - 0.4], [1, y - 0.4], [2, y - size[0]], [3, y - 0.4], [5, y - 0.4], [5, y + 0.4], [-1, y + 0.4]]);
    }
    let corners = pick(draw, [5, 6, 7]);
    let body = pick(draw, [
        rect(#{ x: [-size[0], size[0]], y: [-size[1], size[1]] }),
        ellipse(#{ radii: size }).rotate(pick(draw, [0, draw.call()])),
        polygon([0, 1, 2, 3, 4, 5, 6].extract(0, corners).map(|k| [size[0] * cos(2 * PI * k / corners + 0.2), size[1] * sin(2 * PI * k / corners + 0.2)])),
    ]).translate([0, 1].map(|axis| pick(draw, [0, 0, between(draw, 1.7, 2.3)])));
    for shift in repeats { body += body.translate(shift); }
    body
}

fn motion(draw, axes) {
    let a = vector(draw, axes);
    let b = vector(draw, axes);
    pick(draw, [
        #{ velocity: a },
        #{ velocity: a.map(|u, axis| u + I * b[axis]) },
        if axes == 2 { #{ rotation: 1, about: a } } else { #{ rotation: b, about: a } },
        #{ velocity: if axes == 2 { |x, y| [a[0] + b[0] * y, a[1] + I * b[1] * x^2] } else { |x, y, z| [a[0] * z, a[1] + b[0] * x * y, a[2] + I * b[1] * x] } },
    ])
}

fn device(draw, axes) {
    let sides = pair(draw, "left", "right", true) + pair(draw, "bottom", "top", true);
    let joined = [["left", "right", [4, 0]], ["bottom", "top", [0, 4]]].filter(|both| !(both[1] in sides));
    let room = rect(#{ x: [0, 4], y: [0, 4] });
    let body = outline(draw, joined.map(|both| both[2]));
    if axes == 3 {
        sides += pair(draw, "floor", "ceiling", false);
        room = room.extrude([0, 3]);
        body = body.extrude([pick(draw, [-1, 1]), 2]);
    }
    let sizes = #{ size: 0.75 * axes, corner: 1, gap_cells: 0, growth: 1, periodic: joined.map(|both| both.extract(0, 2)) };
    let mesh = triangulate(room - body.named("body"), sizes);
    sides.body = wall(motion(draw, axes) + surface(draw));
    #{ mesh: mesh, boundaries: sides }
}

fn check(draw, axes) {
    let drawn = device(draw, axes);
    let setup = #{
        boundaries: drawn.boundaries, check_mesh: false,
        delta: pick(draw, [0.05, 0.5, 3, 20, 100]) * between(draw, 0.5, 1), strouhal: between(draw, 0.1, 1.5),
        molecule: pick(draw, ["monatomic", "air"]), order: if axes == 2 { pick(draw, [2, 2, 2, 1]) } else { 2 },
        velocities: polar(#{ speeds: 4, directions: if axes == 2 { pick(draw, [8, 12, 16]) } else { 8 } }),
    };
    setup.collisions = pick(draw, ["shakhov", "fitted"]);
    let test = motion(draw, axes);
    let quantity = pick(draw, [|flow| flow.force, |flow| flow.power, |flow| flow.force_on("body", wall(test))]);
    let phase = exp(I * between(draw, 0, 6));
    let design = ffd(drawn.mesh, #{ boundary: "body", points: 2, fixed: if axes == 2 { [] } else { [[0, 0], [1, 1]] } });
    design = design.with_variables(design.variables.map(|x| between(draw, -0.1, 0.1)));
    if draw.call() < 0.25 { design = design.remesh(); }
    let found = check_gradient(design, |shape| (phase * quantity.call(solve(shape, setup))).re);
    assert(found.rel_error < 1e-5 && found.differences.some(|slope| slope != 0), `${found.rel_error} at delta ${setup.delta} with ${setup.boundaries}`);
    found.rel_error
}

// Not every drawing is a device: a wall may meet open space at a sharp angle, or a move may be too large.
fn check_some(seed) {
    let draw = common::generator(seed);
    for attempt in 0..5 {
        try {
            return check(draw, if seed % 5 == 4 { 3 } else { 2 });
        } catch (error) {
            if !["cannot be continued outward", "flattens the cell"].some(|text| text in `${error}`) { throw; }
        }
    }
    throw "five drawings in a row were refused";
}

let first = param("seed", 5);
let errors = sweep(first..first + param("count", 9), check_some);
print(`${errors.len()} gradients are within ${format(max(errors), 2)} of their differences`);
