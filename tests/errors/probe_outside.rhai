import "with/small" as small;
solve(small::mesh(), small::setup()).at([0, 0]);
