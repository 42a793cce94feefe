solve(rectangle(#{ nx: 2, ny: 2 }), #{ delta: 1, boundaries: #{ bottom: wall(#{ velocity: [0, 1] }), left: wall(), right: wall(), top: wall() } });
