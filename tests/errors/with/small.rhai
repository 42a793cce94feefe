fn mesh() { annulus(#{ around: 16, across: 6 }) }
fn setup() { #{ delta: 10, strouhal: 1, boundaries: #{ inner: wall(#{ velocity: [1, 0] }), outer: wall() } } }
fn apply(f) { f.call(1) }
