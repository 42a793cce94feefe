let x = 3;
print(exp(-x^2));
