use crate::mesh::{Point, bounds};

#[derive(Clone, Copy)]
pub struct Source {
    pub point: Point,
    pub size: f64,
}

/// h(x) = min(max, minᵢ hᵢ + growth |x − xᵢ|), searched in a tree of boxes.
pub struct SizeField {
    root: Cluster,
    growth: f64,
    max: f64,
}

struct Cluster {
    bounds: [Point; 2],
    smallest: f64,
    halves: Option<Box<[Cluster; 2]>>,
}

impl Cluster {
    fn new(sources: &mut [Source]) -> Self {
        let bounds = bounds(sources.iter().map(|source| source.point));
        let smallest = sources.iter().map(|source| source.size).fold(f64::INFINITY, f64::min);
        let halves = (sources.len() > 1).then(|| {
            let (axis, middle) = ((bounds[1] - bounds[0]).imax(), sources.len() / 2);
            sources.select_nth_unstable_by(middle, |a, b| a.point[axis].total_cmp(&b.point[axis]));
            let (low, high) = sources.split_at_mut(middle);
            Box::new([Self::new(low), Self::new(high)])
        });
        Self { bounds, smallest, halves }
    }
}

impl SizeField {
    pub fn new(mut sources: Vec<Source>, growth: f64, max: f64) -> Self {
        Self { root: Cluster::new(&mut sources), growth, max }
    }

    pub fn at(&self, point: Point) -> f64 {
        self.search(&self.root, self.lower_bound(&self.root, point), point, self.max)
    }

    fn lower_bound(&self, cluster: &Cluster, point: Point) -> f64 {
        let nearest = point.sup(&cluster.bounds[0]).inf(&cluster.bounds[1]);
        cluster.smallest + self.growth * (nearest - point).norm()
    }

    fn search(&self, cluster: &Cluster, bound: f64, point: Point, best: f64) -> f64 {
        if bound >= best {
            return best;
        }
        let Some(halves) = &cluster.halves else { return bound };
        let bounds = [0, 1].map(|half| self.lower_bound(&halves[half], point));
        let order = if bounds[0] <= bounds[1] { [0, 1] } else { [1, 0] };
        order.iter().fold(best, |best, &half| self.search(&halves[half], bounds[half], point, best))
    }
}
