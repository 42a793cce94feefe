annulus().refine;
