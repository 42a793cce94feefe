print(“x”);
