// Varied searches with the default options. Most must converge, and none may lose to a restart.
// The restart gets the shape alone, and nothing that the first search has learnt.
import "std/constraints" as rules;

fn room(x, y) { rect(#{ x: x, y: y }).named("box") }

fn coarse(gas, size) { triangulate(gas, #{ size: size, sizes: #{ box: 3 * size }, corner: 0.5, gap_cells: 1.5, growth: 0.6 }) }

fn gas(delta, strouhal, motion, others) {
    #{
        delta: delta, strouhal: strouhal, check_mesh: false, velocities: polar(#{ speeds: 4, directions: 12 }),
        boundaries: #{ body: wall(motion), box: wall() } + others,
    }
}

fn damping(setup) { |shape| -solve(shape, setup).force.re }

fn gain(setup) { |shape| solve(shape, setup).force.re }

fn squared(setup) { |shape| abs2(solve(shape, setup).force) }

fn held(mesh) {
    let area = mesh.body_area("body");
    |shape| shape.body_area("body") - area
}

fn search(name, mesh, lattice, objective, options) {
    #{ name: name, design: ffd(mesh, #{ boundary: "body" } + lattice), options: #{ objective: objective, verify: false } + options }
}

let along = #{ velocity: [1, 0] };
let across = #{ velocity: [0, 1] };
let ring = coarse(circle(#{ radius: 4 }).named("box") - circle(#{}).named("body"), 0.3);
let disc = coarse(room([-5, 5], [-3, 3]) - circle(#{}).named("body"), 0.3);
let square = coarse(room([-4, 4], [-3, 3]) - rect(#{ x: [-1, 1], y: [-1, 1] }).named("body"), 0.4);
let tilted = coarse(room([-4, 4], [-3, 3]) - ellipse(#{ radii: [1.2, 0.7], center: [0.4, 0.3] }).rotate(0.6).named("body"), 0.3);
let plate = coarse(room([-5, 5], [0, 3]) - rect(#{ x: [-2, 2], y: [0.5, 1.3] }).named("body"), 0.4);
let half = coarse(room([-5, 5], [0, 4]).name_side("even", |x, y| y == 0) - circle(#{}).named("body"), 0.3);
let quarter = coarse(room([0, 5], [0, 4]).name_side("even", |x, y| y == 0).name_side("odd", |x, y| x == 0) - circle(#{}).named("body"), 0.25);
let bump = coarse(room([-4, 4], [0, 2]).name_side("lid", |x, y| y == 2) - ellipse(#{ radii: [1.5, 0.7] }).named("body"), 0.3);
let posts = triangulate(rect(#{ x: [-2, 2], y: [-2, 2] }) - circle(#{ radius: 0.9 }).named("body"), #{ size: 0.4, growth: 0.6, periodic: [["left", "right"], ["bottom", "top"]] });
let pair = coarse(room([-5, 5], [-3, 3]) - circle(#{ center: [-1.6, 0], radius: 0.8 }).named("body") - circle(#{ center: [1.6, 0], radius: 0.8 }).named("other"), 0.35);
let block = triangulate(room([0, 3], [0, 3]).name_side("even", |x, y| y == 0).name_side("odd", |x, y| x == 0).extrude([0, 2]) - circle(#{}).extrude([-1, 1]).named("body"), #{ size: 1, growth: 1, corner: 1, gap_cells: 0 });

let kept = |mesh| #{ constraints: [rules::keep_area(mesh, "body")] };
let built = |mesh, width| #{ constraints: [rules::keep_area(mesh, "body"), rules::min_width("body", width)] };
let apart = |mesh, gap| #{ equalities: [held(mesh)], constraints: [rules::min_width("body", 0.5), rules::min_gap("body", "box", gap)] };
let mirrors = #{ even: symmetry(), odd: antisymmetry() };
let slow = gas(100, 0.01, along, #{});
let thin = gas(0.5, 0.5, along, #{});
let middle = gas(5, 0.3, along, #{});
let cell = gas(10, 0.5, along, #{});
cell.boundaries = #{ body: wall(along), left: periodic("right"), bottom: periodic("top") };
let turned = gas(5, 0.3, across, #{});
let limit = 1.1 * damping(turned).call(disc);

let searches = [
    search("ring, slip", ring, #{ points: 4, mirror: "xy" }, squared(gas(10, 1, along, #{})), kept.call(ring)),
    search("ring, free lattice", ring, #{ points: 5 }, squared(gas(10, 1, along, #{})), kept.call(ring)),
    search("ring, thin gas", ring, #{ points: 5, mirror: "xy" }, damping(thin), built.call(ring, 0.4)),
    search("ring, default lattice", ring, #{}, damping(middle), kept.call(ring)),
    search("ring, bounded bends", ring, #{ points: 6, mirror: "xy" }, squared(middle), #{ constraints: [rules::keep_area(ring, "body"), rules::curvature(0.4)] }),
    search("disc, continuum", disc, #{ points: 4, max_move: 1.5 }, damping(slow), kept.call(disc)),
    search("disc, fine lattice", disc, #{ points: 8, mirror: "xy" }, damping(slow), built.call(disc, 0.3)),
    search("disc, two pressures", disc, #{ points: 4, mirror: "xy" }, |shape| ln(damping(thin).call(shape)) + ln(damping(slow).call(shape)), kept.call(disc)),
    search("disc, bound on another mode", disc, #{ points: 4, mirror: "xy" }, damping(middle), #{ constraints: [rules::keep_area(disc, "body"), |shape| damping(turned).call(shape) - limit] }),
    search("disc, bounded size", disc, #{ points: 5, mirror: "y" }, damping(middle), #{ constraints: [rules::keep_area(disc, "body"), rules::max_size("body", [2.6, 3])] }),
    search("disc, penalty for area", disc, #{ points: 4, mirror: "xy" }, |shape| damping(slow).call(shape) * (1 + 5 * (shape.body_area("body") / 3 - 1)^2), #{}),
    search("disc, mma", disc, #{ points: 4, mirror: "xy" }, damping(middle), kept.call(disc) + #{ algorithm: "mma" }),
    search("disc, slsqp", disc, #{ points: 5, mirror: "xy" }, squared(slow), #{ equalities: [held(disc)], algorithm: "slsqp" }),
    search("disc, added mass", disc, #{ points: 4, mirror: "xy" }, |shape| -solve(shape, gas(50, 0.3, along, #{})).force.im, built.call(disc, 0.5)),
    search("square, least", square, #{ points: 5, mirror: "xy" }, damping(middle), kept.call(square)),
    search("square, most", square, #{ points: 4, max_move: 3, mirror: "xy" }, gain(gas(5, 0.05, along, #{})), apart.call(square, 0.5)),
    search("square, rotation", square, #{ points: 5, mirror: "xy" }, damping(gas(20, 0.1, #{ rotation: 1 }, #{})), kept.call(square)),
    search("square, grown", square, #{ points: 4, mirror: "xy" }, damping(slow), #{ constraints: [|shape| 6 - shape.body_area("body")] }),
    search("tilted, centred", tilted, #{ points: 4 }, damping(slow), #{ equalities: [held(tilted), |shape| shape.centroid("body")] }),
    search("tilted, slipping wall", tilted, #{ points: 4 }, damping(gas(3, 0.5, along + #{ accommodation: 0.7 }, #{})), built.call(tilted, 0.4)),
    search("tilted, perimeter", tilted, #{ points: 6 }, |shape| shape.perimeter("body"), #{ equalities: [held(tilted)] }),
    search("plate, squeezed", plate, #{ points: [5, 3], mirror: "x", max_move: 0.6 }, damping(gas(20, 0.1, across, #{})), built.call(plate, 0.4)),
    search("plate, most", plate, #{ points: [5, 2], mirror: "x" }, gain(gas(10, 0.1, across, #{})), apart.call(plate, 0.3)),
    search("half, continuum", half, #{ points: 4, max_move: 1.5 }, damping(gas(200, 0.001, along, #{ even: symmetry() })), kept.call(half)),
    search("half, fine lattice", half, #{ points: [7, 4], mirror: "x" }, squared(gas(8, 0.5, along, #{ even: symmetry() })), built.call(half, 0.3)),
    search("quarter, continuum", quarter, #{ points: 4, max_move: 1.5 }, damping(gas(200, 0.001, along, mirrors)), kept.call(quarter)),
    search("quarter, transition", quarter, #{ points: 3 }, squared(gas(2, 1, along, mirrors)), #{ equalities: [held(quarter)] }),
    search("bump under a lid", bump, #{ points: [5, 3], mirror: "x", y_bounds: [-0.2, 1.8] }, damping(gas(10, 0.1, #{}, #{ lid: wall(along) })), built.call(bump, 0.2)),
    search("periodic posts", posts, #{ points: 4, mirror: "xy", max_move: 0.8 }, damping(cell), kept.call(posts)),
    search("beside another body", pair, #{ points: 4, mirror: "y" }, damping(gas(10, 0.2, along, #{ other: wall() })), kept.call(pair)),
    search("open gas", disc, #{ points: 4, mirror: "xy" }, damping(gas(3, 1, along, #{ box: open_space() })), built.call(disc, 0.4)),
    search("quarter post in space", block, #{ points: 2, max_move: 0.7 }, damping(gas(3, 0.3, #{ velocity: [1, 0, 0] }, mirrors + #{ floor: symmetry(), ceiling: wall() }) + #{ velocities: polar(#{ speeds: 4, directions: 8 }) }), kept.call(block)),
];

let only = param("only", "");
let results = sweep(searches.filter(|one| only in one.name), |one| {
    let best = optimize(one.design, one.options);
    let shape = best.design.with_variables(best.design.variables);
    let again = optimize(shape, one.options);
    let loss = (best.objective - again.objective) / abs(best.objective);
    print(`${one.name}: ${best.status} at ${format(best.objective, 6)} after ${best.evaluations} with ${best.remeshes} remeshes; a restart gains ${format(loss, 2)} in ${again.evaluations}`);
    #{ converged: best.status == "converged", evaluations: best.evaluations, again: again.evaluations, loss: loss }
});
let converged = results.filter(|result| result.converged);
let mean = |key| fixed(converged.reduce(|sum, result| sum + result[key], 0) / converged.len(), 1);
let worst = max(results.map(|result| result.loss));
print(`${converged.len()} of ${results.len()} converge, in ${mean.call("evaluations")} evaluations and again in ${mean.call("again")} on average; restarts gain at most ${format(worst, 2)}`);
assert(converged.len() >= 0.8 * results.len() && worst <= 1e-3);
