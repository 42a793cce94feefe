// Rhai's numeric traps are closed.
import "common" as common;

assert(1 / 2 == 0.5 && div(7, 2) == 3 && 7 % 2 == 1 && type_of(4 / 2) == "f64");
assert(2^3 == 8 && 2**3 == 8 && 2^-1 == 0.5 && 2^3^2 == 512 && 2 * 3^2 == 18 && 1 - 2^2 == -3);
assert((-2)^2 == 4 && -(2^2) == -4 && 4^0.5 == 2 && 10^30 == 1e30);
assert(1e-20 != 0.0 && 1e-20 > 0 && !(1e-20 <= 0.0) && 1.0 < 1 / 0 && 0.1 + 0.2 != 0.3 && 0 / 0 != 0 / 0);
assert(!([0.0].contains(1e-20)) && max(1e-20, 0) == 1e-20 && min(1e-20, 2e-20) == 1e-20);
assert(sqrt(4) == 2 && exp(0) == 1 && log(exp(2)) == 2 && log10(1000) == 3 && abs(-2) == 2 && hypot(3, 4) == 5);
assert(floor(2.7) == 2 && [5, 6, 7][round(1.2)] == 6 && ceil(-0.5) == 0);
assert_close(log(8, 2), 3);

let x = 3;
x /= 2;
assert(x == 1.5);
x ^= 2;
assert(x == 2.25);
x *= I;
assert(x == complex(0, 2.25) && x.re == 0 && (3).im == 0);
assert_close(exp(I * PI), -1);
assert_close((1 + 2 * I) / (3 - I), complex(0.1, 0.7));
assert_close(sqrt(complex(-4, 0)), 2 * I);
assert(abs2(3 + 4 * I) == 25 && conj(I) == -I && arg(-1) == PI && I^2 == -1);
assert(`${complex(1, -2)}` == "1.0 - 2.0i" && format(1234.5678, 3) == "1230" && fixed(2 / 3, 2) == "0.67");

assert([1].map(|k| k * I * PI)[0].im == PI && #{ I: 2 }.I == 2);
assert(interpolate([0, 1, 3], [0, 10, 30], 2) == 20);
assert_close(find_root(|x| cos(x) - x, [0, 1]), 0.7390851332151607);
assert_close(find_root(|x| (x - 1e-7)^3, [-1, 5]), 1e-7, 1e-8);
common::fails(|| assert_close(0 / 0, 1), "differs");
assert(table([#{ a: 1, b: "x" }, #{ a: 22.5 }]) == "   a  b\n----  -\n   1  x\n22.5");
