import "with/small" as small;
solve(small::mesh(), small::setup() + #{ boundaries: #{ inner: wall(#{ velocity: [1, 0] }) } });
