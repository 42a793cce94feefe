let setup = #{ delta: 1 };
print(setup.detla);
