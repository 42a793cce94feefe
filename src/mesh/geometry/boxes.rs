//! The spatial index: a tree of boxes, to find what lies near a place among very many things.

use nalgebra::SVector;

/// The lowest and the highest corner.
pub type Corners<const D: usize> = [SVector<f64, D>; 2];

/// The distance between two boxes; zero if they meet.
pub fn separation<const D: usize>(a: &Corners<D>, b: &Corners<D>) -> f64 {
    (a[0] - b[1]).sup(&(b[0] - a[1])).sup(&SVector::zeros()).norm()
}

/// The box with `margin` more on every side.
pub fn widened<const D: usize>([low, high]: Corners<D>, margin: f64) -> Corners<D> {
    [low.add_scalar(-margin), high.add_scalar(margin)]
}

/// Below this many, looking at each box is quicker than dividing them.
const LEAF: usize = 8;

pub struct BoxTree<const D: usize> {
    /// In the order of the leaves, each with its first index.
    items: Vec<(Corners<D>, usize)>,
    /// Node k covers a run of items, and nodes 2k + 1 and 2k + 2 its halves.
    nodes: Vec<Corners<D>>,
}

impl<const D: usize> BoxTree<D> {
    pub fn new(boxes: impl IntoIterator<Item = Corners<D>>) -> Self {
        let items: Vec<_> = boxes.into_iter().zip(0..).collect();
        let nodes = vec![[SVector::zeros(); 2]; 2 * items.len().div_ceil(LEAF).next_power_of_two()];
        let mut tree = Self { items, nodes };
        tree.divide(0, 0, tree.items.len());
        tree
    }

    fn divide(&mut self, node: usize, start: usize, end: usize) {
        let items = &mut self.items[start..end];
        let empty = [SVector::repeat(f64::INFINITY), SVector::repeat(f64::NEG_INFINITY)];
        let (mut all, mut lows): (Corners<D>, Corners<D>) = (empty, empty);
        for ([low, high], _) in items.iter() {
            all = [all[0].inf(low), all[1].sup(high)];
            lows = [lows[0].inf(low), lows[1].sup(low)];
        }
        self.nodes[node] = all;
        if items.len() > LEAF {
            let (axis, half) = ((lows[1] - lows[0]).imax(), items.len() / 2);
            items.select_nth_unstable_by(half, |a, b| a.0[0][axis].total_cmp(&b.0[0][axis]));
            self.divide(2 * node + 1, start, start + half);
            self.divide(2 * node + 2, start + half, end);
        }
    }

    /// The diagonal of the box round all; infinite if there are none.
    pub fn extent(&self) -> f64 {
        (self.nodes[0][1] - self.nodes[0][0]).norm()
    }

    /// The indices of all boxes, so that those of any short run lie close together.
    pub fn in_order(&self) -> impl Iterator<Item = usize> {
        self.items.iter().map(|item| item.1)
    }

    /// The indices of the boxes that meet this one, in rising order.
    pub fn meeting(&self, [low, high]: Corners<D>) -> Vec<usize> {
        let meets =
            |other: &Corners<D>| (0..D).all(|k| low[k] <= other[1][k] && other[0][k] <= high[k]);
        let mut found = vec![];
        self.collect(0, [0, self.items.len()], &meets, &mut found);
        found.sort_unstable();
        found
    }

    fn collect(
        &self,
        node: usize,
        [start, end]: [usize; 2],
        meets: &impl Fn(&Corners<D>) -> bool,
        found: &mut Vec<usize>,
    ) {
        if !meets(&self.nodes[node]) {
            return;
        }
        if end - start <= LEAF {
            found.extend(
                self.items[start..end].iter().filter(|item| meets(&item.0)).map(|item| item.1),
            );
            return;
        }
        let middle = start + (end - start) / 2;
        self.collect(2 * node + 1, [start, middle], meets, found);
        self.collect(2 * node + 2, [middle, end], meets, found);
    }

    /// The least `value` of any index, if that is below `limit`. `bound` must not exceed the value
    /// of anything within the box that it is given. `value` is told the bound of its own box too.
    pub fn least(
        &self,
        limit: f64,
        bound: impl Fn(&Corners<D>) -> f64,
        mut value: impl FnMut(usize, f64) -> f64,
    ) -> f64 {
        self.descend(0, [0, self.items.len()], limit, &bound, &mut value)
    }

    fn descend(
        &self,
        node: usize,
        [start, end]: [usize; 2],
        mut best: f64,
        bound: &impl Fn(&Corners<D>) -> f64,
        value: &mut impl FnMut(usize, f64) -> f64,
    ) -> f64 {
        if end - start <= LEAF {
            for (corners, index) in &self.items[start..end] {
                let least = bound(corners);
                best = if least < best { best.min(value(*index, least)) } else { best };
            }
            return best;
        }
        let middle = start + (end - start) / 2;
        let mut halves = [(2 * node + 1, [start, middle]), (2 * node + 2, [middle, end])]
            .map(|(node, items)| (bound(&self.nodes[node]), node, items));
        if halves[1].0 < halves[0].0 {
            halves.reverse();
        }
        for (least, node, items) in halves {
            best = if least < best { self.descend(node, items, best, bound, value) } else { best };
        }
        best
    }

    /// The `count` boxes nearest to `point`, as distance and index, the nearest first.
    pub fn nearest(&self, point: SVector<f64, D>, count: usize) -> Vec<(f64, usize)> {
        let distance = |corners: &Corners<D>| separation(corners, &[point; 2]);
        let (mut found, mut pending) = (Vec::<(f64, usize)>::new(), vec![(0, 0, self.items.len())]);
        while let Some((node, start, end)) = pending.pop() {
            if found.len() == count
                && found.last().is_none_or(|last| distance(&self.nodes[node]) > last.0)
            {
                continue;
            }
            if end - start <= LEAF {
                for (corners, index) in &self.items[start..end] {
                    let entry = (distance(corners), *index);
                    found.insert(found.partition_point(|other| *other < entry), entry);
                    found.truncate(count);
                }
                continue;
            }
            let middle = start + (end - start) / 2;
            let mut halves = [(2 * node + 1, start, middle), (2 * node + 2, middle, end)];
            if distance(&self.nodes[halves[0].0]) < distance(&self.nodes[halves[1].0]) {
                halves.reverse();
            }
            pending.extend(halves);
        }
        found
    }
}
