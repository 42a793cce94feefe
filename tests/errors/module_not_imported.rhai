ranges::linear(1, 10, 3);
