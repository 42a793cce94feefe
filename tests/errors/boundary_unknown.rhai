import "with/small" as small;
solve(small::mesh(), small::setup() + #{ boundaries: #{ iner: wall(), outer: wall() } });
