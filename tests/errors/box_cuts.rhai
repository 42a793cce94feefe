ffd(annulus(), #{ boundary: "inner", x: [0, 2], y: [-2, 2] });
