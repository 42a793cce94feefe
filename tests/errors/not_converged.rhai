import "with/small" as small;
solve(small::mesh(), small::setup() + #{ max_iterations: 2 });
