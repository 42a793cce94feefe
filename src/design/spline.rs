//! B-splines on clamped, evenly spaced knots.

pub struct Spline {
    pub count: usize,
    pub degree: usize,
}

impl Spline {
    /// The basis at the parameter that evenly spaced control points map to `position` in [0, 1].
    pub fn basis_at(&self, position: f64) -> Vec<f64> {
        let mapped =
            |u: f64| self.basis(u).iter().zip(0..).map(|(b, i)| b * f64::from(i)).sum::<f64>();
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..53 {
            let middle = (low + high) / 2.0;
            *(if mapped(middle) < position * (self.count - 1) as f64 {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        self.basis(low)
    }

    /// Cox and de Boor's recurrence.
    fn basis(&self, u: f64) -> Vec<f64> {
        let spans = self.count - self.degree;
        let knot = |k: usize| (k.saturating_sub(self.degree) as f64 / spans as f64).min(1.0);
        let span = ((u * spans as f64) as usize).min(spans - 1) + self.degree;
        let mut basis = vec![0.0; self.count];
        basis[span] = 1.0;
        for degree in 1..=self.degree {
            for i in span + 1 - degree..=span {
                let rise = (u - knot(i)) / (knot(i + degree) - knot(i));
                basis[i - 1] += (1.0 - rise) * basis[i];
                basis[i] *= rise;
            }
        }
        basis
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_undisturbed_lattice_is_the_identity() {
        for (count, degree) in [(2, 1), (8, 3), (6, 5), (9, 2)] {
            for position in [0.0, 0.13, 0.5, 1.0] {
                let basis = Spline { count, degree }.basis_at(position);
                let image: f64 =
                    basis.iter().enumerate().map(|(i, b)| b * i as f64 / (count - 1) as f64).sum();
                assert!(
                    (basis.iter().sum::<f64>() - 1.0).abs() < 1e-14
                        && (image - position).abs() < 1e-14
                );
            }
        }
    }

    #[test]
    fn full_degree_gives_bernstein_polynomials() {
        assert_eq!(Spline { count: 4, degree: 3 }.basis(0.5), [0.125, 0.375, 0.375, 0.125]);
    }
}
