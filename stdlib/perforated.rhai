// Plates with a square grid of holes, which move toward a substrate.

import "std/options" as options;

/// perforated::damping(setup, plate) -> map
/// The gas's force on a plate with any number of holes, from one cell, three strips and a plate of
/// 2 × 2 holes. A plate of up to 64 holes is solved directly, unless `strips` are given.
/// The setup is that of `solve`, without `boundaries`. Gives `force`, in SI also
/// `damping` and `stiffness`, the estimated relative `error` of the force or the damping, and the
/// `reach` of the edges into the plate. It warns if the error exceeds three times the `accuracy`.
/// - holes: how many, as [along x, along y]
/// - pitch: from the middle of one hole to that of the next
/// - hole: the side or the diameter of a hole
/// - thickness: of the plate
/// - gap: between the plate and the substrate
/// - shape = "square": of the holes, or "round"
/// - rim = half the bar between holes: from the outermost holes to the plate's edge
/// - accommodation = 1: of all walls
/// - normal_accommodation: of all walls, as in wall(..)
/// - strips = [2, 4, 8]: the holes across each strip; wider ones suit a longer `reach`
/// > import "std/perforated" as perforated;
/// > let plate = #{ holes: [36, 24], pitch: 2, hole: 1, thickness: 1, gap: 1, strips: [1, 2, 3] };
/// > perforated::damping(#{ pressure: 1e5, frequency: 1e5, length: 1e-6, accuracy: 0.5 }, plate).damping
fn damping(setup, plate) {
    let plate = checked(plate, #{ strips: () });
    let strips = plate.strips ?? [2, 4, 8];
    assert(are_counts(strips, 3) && strips[0] < strips[1] && strips[1] < strips[2] && strips[2] <= 64,
        "`strips` must be three rising whole numbers from 1 to 64, not " + strips);
    assert(type_of(setup) == "map", "the setup must be a map, such as #{ pressure: 1e5, frequency: 2e4, length: 1e-6 }");
    assert(setup.get("boundaries") == (), "the study sets its own `boundaries`; leave them out of the setup");
    let accuracy = setup.get("accuracy") ?? 0.01;
    assert(is_finite(accuracy) && accuracy > 0 && accuracy < 1, "`accuracy` must lie between 0 and 1, not " + accuracy);
    // The study itself solves about as many holes.
    if plate.strips == () && plate.holes[0] * plate.holes[1] <= 64 { return directly(setup + #{ accuracy: accuracy }, plate); }

    // The pieces count only as multiples of a cell that is meshed like them, so most of their error
    // cancels, and they may be coarse. One more cell is solved to the full accuracy. Half a hole caps
    // the cells on the plate, or a hole that a mirror plane cuts would be finer than a whole one.
    let corner = max(0.1, min(0.3 * (accuracy / 0.01)^(1 / 3), 1));
    let sizes = #{ size: 100 * plate.pitch, sizes: #{ plate: plate.hole / 2 }, corner: corner, gap_cells: 1, growth: 1 };
    let jobs = [];
    for holes in [[strips[2], ()], [2, 2], [strips[1], ()], [strips[0], ()], [(), ()]] {
        let part = piece(plate, holes);
        let mesh = triangulate(part.solid, sizes);
        let role = if holes[0] == () { "coarse cell" } else { "sample" };
        jobs.push(#{ role: role, geometry: mesh, holes: holes, options: #{ boundaries: part.boundaries, accuracy: (), check_mesh: false } });
    }
    let cell = piece(plate, [(), ()]);
    // The dearest jobs go first.
    jobs.insert(1, #{ role: "fine cell", geometry: cell.solid, options: #{ boundaries: cell.boundaries, accuracy: accuracy } });
    let flows = sweep(jobs, |job| solve(job.geometry, setup + job.options));
    let flow_of = |role| flows[jobs.index_of(|job| job.role == role)];
    let fine = flow_of.call("fine cell");
    let coarse = flow_of.call("coarse cell");

    let samples = [];
    for (job, k) in jobs {
        if job.role == "sample" { samples.push(#{ holes: job.holes, cells: flows[k].force / coarse.force }); }
    }
    let found = extrapolate(samples, plate.holes, fine.force);
    let force = 4 * fine.force * found.cells;

    // The edges' share of the force keeps the coarse meshes' error.
    let edges = abs(1 - found.cells / (plate.holes[0] * plate.holes[1]));
    let by_mesh = fine.error + edges * difference(coarse.force, fine.force);
    // An endless plate sends off a plane wave, whose impedance is under 2; a real one radiates less.
    let flux = coarse.at([plate.pitch / 4, plate.pitch / 4, plate.gap + plate.thickness + plate.pitch / 2]).uz;
    let by_sound = 2 * abs2(flux) * plate.pitch^2 / abs(4 * coarse.force.re);
    let result = #{ force: force, error: found.error + by_mesh + by_sound, reach: abs(found.reach) * plate.pitch };

    if !(result.error <= 3 * accuracy) {
        let cause = if by_sound > max(found.error, by_mesh) {
            "the holes are too tight for this frequency, and the plate radiates sound"
        } else if by_mesh > found.error {
            "the edges bear much of the force, and are meshed coarsely"
        } else if 4 * abs(found.reach) > strips[2] && min(plate.holes) > strips[2] {
            `the holes are so tight that the edges reach ${fixed(abs(found.reach), 1)} pitches in, which needs wider ` + "`strips`"
        } else {
            "the plate is too small for its edges to be told from its middle"
        };
        warn(`the perforated plate's force may be off by ${fixed(100 * result.error, 1)} %: ${cause}; perforated::quarter gives the solid for a direct solve`);
    }
    in_si(result, setup, fine)
}

/// perforated::quarter(plate) -> map
/// The `solid` of gas round a quarter of such a plate, and its `boundaries`, for a direct solve. The
/// plate is described as for `perforated::damping`, without `strips`. Four times the force is the whole.
/// > import "std/perforated" as perforated;
/// > perforated::quarter(#{ holes: [3, 4], pitch: 10, hole: 5, thickness: 6, gap: 2 }).solid
fn quarter(plate) {
    let plate = checked(plate, #{});
    assert(plate.holes[0] * plate.holes[1] <= 1e4, "a direct solve of more than 10 000 `holes` is out of reach; use perforated::damping");
    piece(plate, plate.holes)
}

// The `reach` is what the model needs to give this force from that of an endless plate.
private fn directly(setup, plate) {
    let parts = [piece(plate, plate.holes), piece(plate, [(), ()])];
    let flow = solve(parts[0].solid, setup + #{ boundaries: parts[0].boundaries });
    let cell = solve(parts[1].solid, setup + #{ boundaries: parts[1].boundaries, accuracy: 0.1 });
    let model = fit([#{ holes: plate.holes, cells: flow.force / cell.force }], [complex(0, 0), complex(0.3, 0)]);
    in_si(#{ force: 4 * flow.force, error: flow.error, reach: abs(exp(model[0])) * plate.pitch }, setup, flow)
}

// The result, with its `damping` and `stiffness` if the setup of `flow` is in SI.
private fn in_si(result, setup, flow) {
    if setup.get("length") == () { return result; }
    let newtons = result.force * flow.damping / flow.force.re;
    result + #{ damping: newtons.re, stiffness: -2 * PI * (setup.get("frequency") ?? 0) * newtons.im }
}

private fn is_number(x) { type_of(x) in ["i64", "f64"] && is_finite(x) }

private fn are_counts(counts, length) {
    if type_of(counts) != "array" || counts.len() != length { return false; }
    for count in counts {
        if !is_number(count) || count < 1 || count > 1e6 || count != round(count) { return false; }
    }
    true
}

// The plate with its defaults, of which `more` holds the caller's own.
private fn checked(given, more) {
    let defaults = #{ holes: (), pitch: (), hole: (), thickness: (), gap: (), shape: "square", rim: (), accommodation: 1, normal_accommodation: () };
    let plate = options::with_defaults(given, defaults + more);
    assert(are_counts(plate.holes, 2), "the plate needs `holes`, as two whole numbers from 1 to a million, such as [36, 24]");
    for key in ["pitch", "hole", "thickness", "gap"] {
        assert(is_number(plate[key]) && plate[key] > 0, "the plate needs a `" + key + "`, as a positive number");
    }
    assert(plate.hole < plate.pitch, "`hole` must be less than `pitch`, or the holes would merge");
    plate.rim = plate.rim ?? (plate.pitch - plate.hole) / 2;
    assert(is_number(plate.rim) && plate.rim > 0, "`rim` must be a positive number");
    for key in ["hole", "thickness", "gap", "rim"] {
        let ratio = plate[key] / plate.pitch;
        assert(ratio >= 1e-3 && ratio <= 1e3, "`" + key + "` is " + format(ratio, 2) + " times `pitch`; give all lengths in one unit");
    }
    assert(is_number(plate.accommodation) && plate.accommodation >= 0.01 && plate.accommodation <= 1, "`accommodation` must be from 0.01 to 1");
    assert_one_of(plate.shape, ["square", "round"], "shape");
    plate
}

// A quarter of a plate with so many holes along x and y. Where a count is (), the plate is endless,
// and one pitch of it is taken.
private fn piece(plate, holes) {
    let radius = plate.hole / 2;
    let top = plate.gap + plate.thickness;
    let margin = plate.pitch / 2;
    let axes = holes.map(|count| {
        let last = ((count ?? 1) - 1) * plate.pitch / 2;
        let edge = if count == () { plate.pitch / 2 } else { last + radius + plate.rim };
        #{ last: last, copies: ceil((count ?? 1) / 2), edge: edge, end: if count == () { edge } else { edge + margin } }
    });
    let x = axes[0];
    let y = axes[1];

    let hole = if plate.shape == "round" { circle(#{ radius: radius }) } else { rect(#{ x: [-radius, radius], y: [-radius, radius] }) };
    let grid = hole.translate([x.last, y.last]).repeat(x.copies, [-plate.pitch, 0]).repeat(y.copies, [0, -plate.pitch]);
    let body = (rect(#{ x: [0, x.edge], y: [0, y.edge] }) - grid).extrude([plate.gap, top]).named("plate");
    let plan = rect(#{ x: [0, x.end], y: [0, y.end] }).name_side("mirror", "left").name_side("mirror", "bottom")
        .name_side(if holes[0] == () { "mirror" } else { "sky" }, "right")
        .name_side(if holes[1] == () { "mirror" } else { "sky" }, "top");
    let room = plan.extrude([0, top + margin]).name_side("substrate", "floor").name_side("sky", "ceiling");

    let surface = #{ accommodation: plate.accommodation, normal_accommodation: plate.normal_accommodation };
    #{
        solid: room - body,
        boundaries: #{ plate: wall(surface + #{ velocity: [0, 0, 1] }), substrate: wall(surface), mirror: symmetry(), sky: open_space() },
    }
}

// The relative difference in the force or in the damping, whichever is larger.
private fn difference(force, truth) { max(abs(force / truth - 1), abs(force.re / truth.re - 1)) }

// The plate's force as a number of `cells`, with the `reach` and the `error` of the model. The error
// is the most that leaving out one sample changes, plus the model's miss of the most alike sample.
private fn extrapolate(samples, holes, unit) {
    let best = fit(samples, [complex(0, 0), complex(0.3, 0)]);
    let cells = model(holes, best);
    let spread = 0;
    for left_out in 0..samples.len() {
        let others = samples;
        others.remove(left_out);
        spread = max(spread, difference(unit * model(holes, fit(others, best)), unit * cells));
    }
    let miss = 0;
    for sample in samples {
        // A miss at the edges counts by their length, and one at the corners once.
        let copies = if sample.holes[1] == () { max(holes) } else { 1 };
        if sample.holes[1] == () && sample.holes[0] > 2 * min(holes) { continue; }
        miss = max(miss, difference(unit * (cells + copies * (sample.cells - model(sample.holes, best))), unit * cells));
    }
    #{ cells: cells, reach: exp(best[0]), error: spread + miss }
}

// Reynolds's equation with a leak, λ²∇²p = p − 1, with p = 0 at e beyond each edge. Gives ∫p, with
// the pitch as the unit, for the complex `unknowns` [ln λ, e].
private fn model(holes, unknowns) {
    let reach = exp(unknowns[0]);
    let narrow = if holes[1] == () { holes[0] } else { min(holes) };
    let a = narrow + 2 * unknowns[1];
    let strip = a - lost(a, reach);
    if holes[1] == () { return strip; }

    // The ends take this from each sine across the plate. The terms fall as n⁻², and from
    // n = a / πλ as n⁻⁵.
    let b = max(holes) + 2 * unknowns[1];
    let total = strip * b;
    for n in range(1, min(4 * narrow + 20, 2000), 2) {
        let leak = 1 + (n * PI * reach / a)^2;
        total -= 8 * a / (n * PI)^2 / leak * lost(b, reach / sqrt(leak));
    }
    total
}

// What the two edges of a strip take from its width: 2λ tanh(width / 2λ).
private fn lost(width, reach) {
    let decay = exp(-width / reach);
    2 * reach * (1 - decay) / (1 + decay)
}

// Gauss–Newton on the samples' relative misses. Those of wide samples count for more, as large plates do.
private fn fit(samples, unknowns) {
    for turn in 0..40 {
        // The normal equations, with a little on the diagonal: a short reach shows only in λ − e.
        let aa = 1e-6; let ab = 0; let bb = 1e-6; let ar = 0; let br = 0;
        for sample in samples {
            let weight = sample.holes[0] / sample.cells;
            let here = model(sample.holes, unknowns);
            let r = weight * (sample.cells - here);
            let a = weight * (model(sample.holes, [unknowns[0] + 1e-6, unknowns[1]]) - here) / 1e-6;
            let b = weight * (model(sample.holes, [unknowns[0], unknowns[1] + 1e-6]) - here) / 1e-6;
            aa += abs2(a); ab += conj(a) * b; bb += abs2(b); ar += conj(a) * r; br += conj(b) * r;
        }
        let determinant = aa * bb - abs2(ab);
        let step = [(bb * ar - ab * br) / determinant, (aa * br - conj(ab) * ar) / determinant];
        let length = hypot(abs(step[0]), abs(step[1]));
        for k in 0..2 { unknowns[k] += step[k] * min(1, 0.3 / length); }
        // Pressure must die away from an edge, and no reach under a twentieth of a pitch can be seen.
        unknowns[0] = complex(max(unknowns[0].re, -3), max(-1.2, min(unknowns[0].im, 1.2)));
        if length < 1e-5 { break; }
    }
    unknowns
}
