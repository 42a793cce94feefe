// Reproduces Li and Wu, "Adjoint shape optimization of oscillatory rarefied gas flows", as one report.
// `--set full=true` runs at the paper's size, which takes far longer. Each part also runs on its own.

import "spectral_radii" as radii;
import "convergence" as convergence;
import "sensitivities" as sensitivities;
import "cylinder_optimisation" as cylinder;
import "accelerometer_damping" as damping;
import "accelerometer_optimisation" as accelerometer;

let items = radii::items + convergence::items + sensitivities::items + cylinder::items + damping::items + accelerometer::items;
print(write_report("paper.html", "The paper, reproduced", items));
