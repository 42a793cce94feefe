// One of the paper's two optimisation tables, as `run(device, ..)`.

import "common" as common;
import "std/objectives" as objectives;

// `published` holds [delta, reduction in per cent].
fn run(name, device, strouhal, published, options) {
    let pictures = [];
    let rows = [];
    let deltas = param("deltas", [1, 10, 100]);
    for entry in published.filter(|entry| entry[0] in deltas) {
        let setup = common::conditions(device, entry[0], strouhal);
        let evaluations = param("evaluations", if common::full() { 60 } else { 30 });
        let best = optimize(ffd(device.mesh, device.lattice), options + #{ objective: objectives::amplitude(setup), max_evaluations: evaluations });
        let initial = solve(device.mesh, setup).force;
        let reduction = |squared| 100 * (1 - sqrt(squared) / abs(initial));
        rows.push(#{
            delta: entry[0], initial: initial, optimised: solve(best.mesh, setup).force,
            percent: reduction.call(best.objective), on_fresh_mesh: reduction.call(best.fresh_objective), paper: entry[1],
        });
        pictures.push(#{ picture: plot_design(`${name}_${entry[0]}.png`, best.design, #{ title: `δ = ${entry[0]}` }) });
    }
    common::show(name, `The optimised ${name}`, rows, ["delta", "initial", "optimised", "percent", "on_fresh_mesh", "paper"]) + pictures
}
