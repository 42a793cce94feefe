// A condenser microphone: a stressed membrane, with a perforated plate before it and a sealed chamber behind.
let radius = param("radius", 250);    // in µm
let pitch = param("pitch", 30);       // of the holes, which are half as wide

let holes = [];
let count = floor(radius / pitch);
for i in -count..count {
    for j in -count..count {
        let at = [(i + 0.5) * pitch, (j + 0.5) * pitch];
        if hypot(at[0], at[1]) < radius - 0.7 * pitch { holes.push(rect(#{ x: [-pitch / 4, pitch / 4], y: [-pitch / 4, pitch / 4] }).translate(at)); }
    }
}
let membrane = circle(#{ radius: radius });
let chip = rect(#{ x: [-2 * radius, 2 * radius], y: [-2 * radius, 2 * radius] });
let plate = holes.reduce(|rest, hole| rest - hole, chip);

let solids = #{
    moving: membrane.extrude([0, 1]), material: material("polysilicon", #{ stress: param("stress", 2e7) }),
    still: [(chip - membrane).extrude([-400, 4]), plate.extrude([4, 7])], substrate: -400,
};
let found = device(solids, #{ pressure: 101325, length: 1e-6, accuracy: param("accuracy", 0.03) });
print(`${holes.len()} holes: ${format(found.mode.frequency, 4)} Hz in a vacuum`);
print(`${format(found.frequency, 4)} Hz, Q = ${format(found.quality_factor, 3)}, within ${format(100 * found.error, 2)} %`);
plot_field("mode.png", found.mode);
plot_field("loss.png", found.flow, "dissipation", #{ boundaries: "moving", view: "above" });
