let delta = 10;
fn doubled() { 2 * delta }
doubled();
