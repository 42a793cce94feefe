//! The gradient of a user's function, and its check against central differences.

use super::shape::{Evaluation, Purpose, Rigour};
use super::{Design, Number, Shape};
use crate::base::{Monitor, Progress, Result, ensure};

type Function<'a> = &'a dyn Fn(&Shape) -> Result<Number>;

pub struct GradientCheck {
    pub value: f64,
    pub gradient: Vec<f64>,
    pub differences: Vec<f64>,
    /// ‖gradient − differences‖ / ‖differences‖
    pub relative_error: f64,
}

fn evaluate(design: &Design, rigour: Rigour, function: Function) -> Result<(Evaluation, Vec<f64>)> {
    let purpose = Purpose { gradients: true, rigour };
    let mut evaluation =
        Shape::of(design)?.evaluate(purpose, &[], |shape| Ok(vec![function(shape)?]))?;
    let gradient = evaluation.gradients.remove(0).unwrap_or_else(|| vec![0.0; design.values.len()]);
    ensure!(
        gradient.iter().all(|slope| slope.is_finite()),
        "the function has no finite gradient at this shape"
    );
    Ok((evaluation, gradient))
}

pub fn gradient(design: &Design, function: Function) -> Result<(f64, Vec<f64>)> {
    evaluate(design, Rigour::Usual, function)
        .map(|(evaluation, gradient)| (evaluation.values[0], gradient))
}

/// `step` is in the mesh's units.
pub fn check_gradient(
    design: &Design,
    function: Function,
    step: Option<f64>,
    monitor: &dyn Monitor,
) -> Result<GradientCheck> {
    let step = step.unwrap_or(2e-5 * design.unit());
    ensure!(step > 0.0, "`step` must be positive, not {step}");
    let (centre, gradient) = evaluate(design, Rigour::Strict, function)?;
    let total = gradient.len();
    let difference = |variable: usize| {
        monitor.check()?;
        monitor.report(Progress::Differences { count: variable, total });
        let value = |offset: f64| -> Result<f64> {
            let mut values = design.values.clone();
            values[variable] += offset;
            let (shape, purpose) = (
                Shape::of(&design.at(&values)?)?,
                Purpose { gradients: false, rigour: Rigour::Strict },
            );
            Ok(shape.evaluate(purpose, &centre.flows, |shape| Ok(vec![function(shape)?]))?.values
                [0])
        };
        Ok((value(step)? - value(-step)?) / (2.0 * step))
    };
    let differences: Vec<f64> = (0..total).map(difference).collect::<Result<_>>()?;
    let error = gradient.iter().zip(&differences).fold(0.0, |sum: f64, (a, b)| sum.hypot(a - b));
    let size = differences.iter().fold(0.0, |sum: f64, slope| sum.hypot(*slope));
    let relative_error = if error == 0.0 { 0.0 } else { error / size };
    Ok(GradientCheck { value: centre.values[0], gradient, differences, relative_error })
}
