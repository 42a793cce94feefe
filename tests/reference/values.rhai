// Converged forces from methods that share no code and no mesh with the solver. Read them through
// cases.rhai. A complex value is its real part, then its imaginary part, for exp(iωt) and Pr = 2/3.

// A cylinder of radius 1 inside one of radius 4. Integrating along the molecules' paths leaves an
// integral equation in the radius, which was collocated spectrally; good to 1e-7. [δ, S, J]
export const CYLINDER_FORCE = [
    [1, 1, -8.65633659, -1.53806644],
    [10, 1, -10.789242, -5.08482785],
    [100, 1, -5.6187128, -12.6391187],
    [0.1, 1, -8.51402494, -0.99459976],
    [0, 1, -8.46790878, -0.921314549],
    [1, 0.1, -7.963278, 0.832044005],
    [1000, 1e-5, -0.0248874765, -0.000183671069],
    [1000, 1, -1.4528659, -11.780941],
];

// The same, for the wall velocity (−y, x).
export const CYLINDER_TORQUE = [
    [1, 1, -3.31195411, -0.181580762],
    [10, 1, -2.10808199, -0.718949221],
];

// The derivative of the force in the inner radius, by differences of fourth order.
export const CYLINDER_SLOPE = [
    [1, 1, -9.16019757, -3.73520549],
    [100, 1, -1.53773853, -13.261891],
];

// Endless walls a unit apart. With 96 velocities to each half range, the equations were solved exactly
// across the gap, by their eigenvectors; good to 1e-7.
// [δ, S, accommodation, J on the moving wall, J on the resting wall]
export const GAP_SLIDING = [
    [0.1, 0, 1, -0.522320747, 0, 0.522320747, 0],
    [0.1, 0.1, 1, -0.526668411, -0.0116746858, 0.509334488, -0.0825842011],
    [0.1, 1, 1, -0.562125231, -0.0140152779, 0.118986722, -0.358882354],
    [1, 0, 1, -0.338820427, 0, 0.338820427, 0],
    [1, 0.1, 1, -0.34576485, -0.0402130411, 0.330627481, -0.0573670353],
    [1, 1, 1, -0.52215619, -0.0987124425, 0.0604184479, -0.214490319],
    [10, 0, 1, -0.0830824726, 0, 0.0830824726, 0],
    [10, 0.1, 1, -0.0966503315, -0.0574899664, 0.0711120971, -0.0349431744],
    [10, 1, 1, -0.284280798, -0.157015891, -0.0166365026, -0.00658922478],
    [100, 0, 1, -0.00980039106, 0, 0.00980039106, 0],
    [100, 0.1, 1, -0.0316922265, -0.0297144102, -0.00270674811, -0.00229531232],
    [100, 1, 1, -0.0986886286, -0.0810998964, -9.85179847e-6, -7.63846372e-7],
    [1, 1, 0.8, -0.434311504, -0.0732121375, 0.0292910586, -0.142166981],
    [10, 1, 0.8, -0.259254501, -0.12340367, -0.0135011626, -0.00339275265],
];

// The same, with the wall moving along its normal.
export const GAP_SQUEEZING = [
    [0.1, 0.1, 1, -1.76021265, 10.3200321, 1.76020585, -10.4201987],
    [0.1, 1, 1, -0.861936449, 0.906668978, 0.792308714, -2.06649661],
    [1, 0.1, 1, -1.11403773, 10.0158022, 1.11403175, -10.1159689],
    [1, 1, 1, -0.803120714, 0.703210678, 0.734860526, -1.86950484],
    [10, 0.1, 1, -1.04785565, 10.08411, 1.04785041, -10.1842766],
    [10, 1, 1, -0.423218616, 0.689491996, 0.367916319, -1.86056247],
    [100, 0.1, 1, -2.64272036, 12.3529164, 2.64270444, -12.453078],
    [100, 1, 1, -0.134140502, 0.843392846, 0.106959304, -1.98069671],
    [1, 1, 0.8, -0.85727191, 0.841208695, 0.785665826, -2.00272338],
    [10, 1, 0.8, -0.40789234, 0.747012425, 0.350629035, -1.9120747],
];

// The largest eigenvalue of one iteration on a plane wave of unit wave number, derived once for the
// flow and once for its adjoint. [δ, S, CIS, GSIS, GSIS that leaves the heat flux alone]
export const SPECTRAL_RADII = [
    [0.1, 0.01, 0.164615841, 0.98295931, 0.981280945],
    [1, 0.01, 0.762540603, 0.326080078, 0.452469407],
    [10, 0.01, 0.995077434, 0.0338758425, 0.342221672],
    [100, 0.01, 0.999950003, 0.00212630042, 0.333327595],
    [1000, 0.01, 0.9999995, 7.06936798e-5, 0.333333034],
    [0.1, 1, 0.146934211, 0.153519048, 0.143021266],
    [1, 1, 0.736781544, 0.354342425, 0.283196983],
    [10, 1, 0.994235717, 0.0394247746, 0.328833216],
    [100, 1, 0.999941298, 0.000869749282, 0.333286684],
    [1000, 1, 0.999999413, 2.33257923e-5, 0.333332867],
];

// The molecules of the next two tables. They are inputs, and need not follow the built-in gases.
export const MOLECULES = #{
    air: #{ internal_dof: 2, bulk_ratio: 0.6, prandtl: 0.706 },
    hydrogen: #{ internal_dof: 1.94, bulk_ratio: 35, prandtl: 0.686 },
    nitrogen: #{ internal_dof: 2, bulk_ratio: 0.8, prandtl: 0.715 },
};

// Rykov's model, by the same two methods. A second statement of the model, in other variables, agreed
// to 3e-5 on the cylinder and to 4e-8 in the gap. Each row ends with its molecule.
export const POLYATOMIC_CYLINDER = [
    [1, 1, -8.65227415, -1.48154105, "nitrogen"],
    [100, 1, -23.3317744, -19.3992822, "nitrogen"],
    [1000, 1e-5, -0.0248874948, -0.000183671198, "nitrogen"],
];

// As GAP_SQUEEZING.
export const POLYATOMIC_GAP = [
    [0.1, 0.01, 1, -1.93155418, 100.043189, 1.93155418, -100.05319, "nitrogen"],
    [0.1, 0.1, 1, -1.75298705, 10.3162234, 1.75298025, -10.41639, "nitrogen"],
    [0.1, 1, 1, -0.861535769, 0.9042935, 0.791938806, -2.06414902, "nitrogen"],
    [0.1, 5, 1, -1.94833107, 0.180295677, -0.828011841, 0.748200828, "nitrogen"],
    [10, 0.01, 1, -0.833211564, 100.005974, 0.833211564, -100.015974, "nitrogen"],
    [10, 0.1, 1, -0.810655132, 10.0553121, 0.810650538, -10.1554788, "nitrogen"],
    [10, 1, 1, -0.355329937, 0.539430964, 0.303953709, -1.71709515, "nitrogen"],
    [10, 5, 1, -1.69429767, -0.353647138, 0.276551447, 0.845677158, "nitrogen"],
    [1000, 0.01, 1, -15.7183757, 116.753147, 15.7183757, -116.763148, "nitrogen"],
    [1000, 0.1, 1, -0.605319156, 13.291661, 0.605306099, -13.3917968, "nitrogen"],
    [1000, 1, 1, -0.0222005175, 0.641762752, 0.0153280029, -1.78705418, "nitrogen"],
    [1000, 5, 1, -1.38489951, -5.58019352, 1.35800879, 5.83850611, "nitrogen"],
    [0.1, 1, 0.8, -0.913946958, 1.11936955, 0.840944733, -2.2742941, "nitrogen"],
    [10, 1, 0.8, -0.349853347, 0.571699563, 0.296569541, -1.74466208, "nitrogen"],
    [10, 1, 1, -0.344256188, 0.535972496, 0.293535312, -1.7142609, "air"],
    [10, 1, 1, -0.427979679, 0.678022057, 0.372747603, -1.84951513, "hydrogen"],
];

// A cylinder of radius 1 in unbounded gas. From δ = 300 up: the Navier–Stokes–Fourier equations with
// slip, in Bessel functions. Below: the integral equation, with a distant wall. [δ, S, J, its relative error]
export const OPEN_CYLINDER = [
    [1000, 1, -5.010294, -3.191969, 1e-5],
    [1000, 0.001, -0.01819838, -0.01919094, 1e-5],
    [300, 0.02, -0.1227007, -0.2272891, 0.0001],
    [1, 1, -7.77005, -0.8826044, 3e-6],
    [10, 1, -6.614767, -1.94633, 0.002],
    [0.3, 0.5, -7.829712, -0.5528955, 0.0001],
];

// Bodies in closed boxes, as solids.rhai draws them. Quadratic upwind elements on Cartesian grids, with
// cells, directions and speeds each refined in turn; good to 1e-3. A Monte Carlo run confirms the first.
// [δ, S, J, the body, the axis of its motion]
export const SOLIDS = [
    [0, 1, -5.65255, 0.72093, "cube", "z"],
    [10, 1, -2.98541, -1.28538, "cube", "z"],
    [1, 0.1, -180.85253, 39.54799, "plate", "z"],
    [5, 0.1, -29.16527, 3.80839, "plate", "x"],
    [3, 0.05, -179.98624, 86.84062, "perforated_cell", "z"],
];

// Whole devices over an endless substrate in open air at 300 K, in µm and without collisions. From test
// molecules, with no mesh and no velocity rule; good to 3e-3. [J]
export const IN_VACUUM = #{
    small_plate: [-6417.6, 379.61],
    wide_plate: [-15439000, 4691100],
    accelerometer: [-480480, 7339.8],
};
