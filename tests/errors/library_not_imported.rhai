logarithmic(1, 10, 3);
