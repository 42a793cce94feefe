
fn f( {
