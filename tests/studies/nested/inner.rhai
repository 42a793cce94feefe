fn helper() { "inner" }
fn make() { || helper() }
