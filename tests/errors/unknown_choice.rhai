import "with/small" as small;
solve(small::mesh(), small::setup() + #{ method: "gsi" });
