solve(annulus());
