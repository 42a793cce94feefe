annulus().cels;
