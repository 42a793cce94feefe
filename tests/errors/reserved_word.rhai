let case = 1;
