plot("a.png", #{ x: [0], y: [1] }, #{ log: "x" });
