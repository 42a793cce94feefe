solve(rectangle(#{ nx: 2, ny: 2 }), #{ delta: 1, scheme: "fv", boundaries: #{ bottom: wall(#{ velocity: [1, 0] }), left: periodic("right"), top: wall() } });
