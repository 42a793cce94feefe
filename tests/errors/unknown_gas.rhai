import "with/small" as small;
solve(small::mesh(), small::setup() + #{ delta: (), strouhal: (), gas: "argn", pressure: 1, frequency: 1, length: 1e-6 });
