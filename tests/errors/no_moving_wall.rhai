import "with/small" as small;
solve(small::mesh(), small::setup() + #{ boundaries: #{ inner: wall(), outer: wall() } });
