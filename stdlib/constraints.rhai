// Ready constraints for optimize. Each is a function of the shape that must end at or below 0.

/// constraints::keep_area(mesh, names) -> function
/// The body may not become smaller than it is on this mesh.
/// > import "std/constraints" as constraints;
/// > constraints::keep_area(mesh, "inner").call(mesh)
fn keep_area(mesh, names) {
    let area = mesh.body_area(names);
    |shape| area - shape.body_area(names)
}

/// constraints::curvature(limit) -> function
/// The paper's bound η on the second differences of the control points.
/// > import "std/constraints" as constraints;
/// > constraints::curvature(0.4).call(design.mesh)
fn curvature(limit) {
    |shape| {
        let excess = [];
        for difference in shape.second_differences {
            excess += [difference - limit, -difference - limit];
        }
        excess
    }
}

/// constraints::max_size(names, size) -> function
/// The body's width and height may not exceed [width, height].
/// > import "std/constraints" as constraints;
/// > constraints::max_size("inner", [3, 2.5]).call(mesh)
fn max_size(names, size) {
    |shape| {
        let extent = shape.extent(names);
        [extent.width - size[0], extent.height - size[1]]
    }
}

/// constraints::keep_centroid(mesh, names, slack) -> function
/// The body's centroid may move by at most `slack` in x and in y.
/// > import "std/constraints" as constraints;
/// > constraints::keep_centroid(mesh, "inner", 0.01).call(mesh)
fn keep_centroid(mesh, names, slack) {
    let initial = mesh.centroid(names);
    |shape| {
        let now = shape.centroid(names);
        let dx = now[0] - initial[0];
        let dy = now[1] - initial[1];
        [dx - slack, -dx - slack, dy - slack, -dy - slack]
    }
}
