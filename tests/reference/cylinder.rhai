// The default solve, a finer one, the built-in mesher, and the derivative in the radius.
import "cases" as cases;

let ring = triangulate(circle(#{ radius: 4 }).named("outer") - circle(#{ radius: 1 }).named("inner"), #{ sizes: #{ inner: 0.07, outer: 0.2 } });
for row in cases::all(["cylinder_force"]).filter(|row| [row.delta, row.S] in [[1, 1], [10, 1], [100, 1], [1000, 1e-5]]) {
    let flows = [annulus(#{ inner: 1, outer: 4 }), annulus(#{ around: 128, across: 20 }), ring].map(|mesh| cases::solved(row, mesh));
    let errors = flows.map(|flow| abs(flow.force / row.value - 1));
    print(`${row.name}: ${errors.map(|error| format(error, 2))}, ${flows[0].iterations} iterations`);
    assert(errors[0] < 1e-3 && flows[0].iterations <= 16 && errors[1] < 3e-4 && errors[2] < 2e-3);
}

for row in cases::all(["cylinder_dforce_dinner_radius"]) {
    let edges = cases::solved(row, annulus(#{ around: 128, across: 20 })).sensitivity("inner");
    let slope = edges.reduce(|sum, edge| sum + edge.sensitivity * edge.length, 0);
    print(`${row.name}: ${format(abs(slope / row.value - 1), 2)}`);
    assert_close(slope, row.value, 2e-3);
}
