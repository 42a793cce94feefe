let x = 1.e-5;
