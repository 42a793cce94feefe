import "with/small" as small;
solve(small::mesh(), small::setup() + #{ pressure: 1e5 });
