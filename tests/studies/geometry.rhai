// Regions and meshes, against closed forms.
import "common" as common;

let square = rect(#{ x: [0, 2], y: [0, 2] });
let disc = circle(#{ radius: 1 });
assert_close((square - disc).area, 4 - PI / 4);
assert_close((square + disc).area, 4 + 3 * PI / 4);
assert_close((disc & disc.translate([1, 0])).area, 2 * PI / 3 - sqrt(3) / 2);
assert_close((square + square.translate([2, 0.5])).area, 8);
assert_close((square - square.translate([1, 0])).area, 2);
assert_close((disc + disc).area, PI);
assert_close((square + disc.translate([2, 1])).area, 4 + PI / 2);
assert_close(square.fillet(0.5).area, 4 - (4 - PI) * 0.25);
assert_close(square.fillet(1).area, PI);
assert_close((square - square.translate([1, 1])).fillet(0.2, #{ at: [[1, 1]] }).area, 3 + (1 - PI / 4) * 0.04);
assert_close(ellipse(#{ radii: [2, 0.5] }).rotate(1).mirror("x").scale([1, 3]).area, 3 * PI);
assert_close(square.repeat(5, [1, 0]).area, 12);
assert_close(polygon([[0, 0], [0, 3], [4, 0], [0, 0]]).area, 6);

let body = rect(#{ x: [1, 4], y: [1, 2] }).rotate(PI / 2, [2.5, 1.5]).named("body");
let mesh = triangulate(rect(#{ x: [0, 5], y: [-1, 4] }).name_side("floor", "bottom") - body);
assert(mesh.boundaries.len() == 5 && "floor" in mesh.boundaries && mesh.quality.min_angle > 20);
assert_close(mesh.area, 22);
assert_close(mesh.body_area("body"), 3);
assert_close(mesh.perimeter(["body", "floor"]), 13);
assert_close(mesh.centroid("body")[1], 1.5);
assert_close(mesh.second_moments("body").yy, 27 / 12);
assert_close(mesh.extent("body").width, 1);
assert(mesh.refine().cells == 4 * mesh.cells);

// Polygons keep the areas of their curves, also through refinement.
let ring = triangulate(circle(#{ radius: 4 }).named("outer") - ellipse(#{ radii: [1.5, 0.5] }).named("inner"));
for candidate in [ring, ring.refine()] {
    assert_close(candidate.body_area("inner"), 0.75 * PI, 1e-5);
}
assert_close(annulus(#{ around: 8, across: 30, grading: 4 }).refine(2).body_area("inner"), PI, 1e-6);
assert_close(triangulate(square - disc.named("quarter")).body_area("quarter"), PI / 4, 1e-3);

// A narrow gap gets its cells.
let slit = triangulate(rect(#{ x: [0, 10], y: [0, 5] }) - rect(#{ x: [4, 6], y: [0.03, 1] }), #{ size: 1, corner: 1 });
assert(slit.quality.min_edge < 0.012 && slit.quality.min_angle > 15);

// Files give back what was written.
let copy = read_mesh(write_mesh("copy.msh", mesh.name_boundary("left wall", "left")));
assert(copy.cells == mesh.cells && copy.area == mesh.area && "left wall" in copy.boundaries);
assert_close(read_outline(write_outline("body.csv", mesh, "body")).area, 3);
let rows = [#{ z: 1 / 3 - 1e-300 * I, name: "=1+1, \"x\"", n: 7, flag: true, gap: () }, #{ z: 2 * I, name: "é\nb", n: -1, flag: false, gap: 0.1 }];
assert(read_csv(write_csv("rows.csv", rows)) == rows);
assert(read_json(write_json("rows.json", [rows, 1 / 0])) == [rows, 1 / 0]);

// A wedge of one degree.
let wedge = polygon([[6, 6], [0, 1], [5, 5]]);
assert_close(triangulate(wedge, #{ size: 1, growth: 0.6, corner: 0.3, gap_cells: 0.5 }).area, 0.5);
