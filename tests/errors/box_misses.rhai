ffd(annulus(), #{ boundary: "inner", x: [5, 6], y: [5, 6] });
