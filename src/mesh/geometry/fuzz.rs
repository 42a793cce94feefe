//! Booleans and the mesher on random regions.

use nalgebra::Matrix2;
use proptest::prelude::*;

use super::{Operation, Region, Side, SideIndex};
use crate::fuzz::{Deaf, seeded};
use crate::mesh::Point;
use crate::mesh::mesher::{FlowSizing, Role, Scales, Sizes, for_flow, triangulate};
use crate::mesh::solid::Solid;

fn sizes() -> Sizes {
    Sizes {
        wall: Some(1.0),
        named: Default::default(),
        max: f64::INFINITY,
        growth: 0.6,
        corner: 0.3,
        gap_cells: 0.5,
        periodic: vec![],
    }
}

/// On a coarse grid, so that sides often touch and coincide.
fn region() -> impl Strategy<Value = Option<Region>> {
    let point = || (0..7, 0..7).prop_map(|(x, y)| Point::new(f64::from(x), f64::from(y)));
    prop_oneof![
        prop::collection::vec(point(), 3..7)
            .prop_map(|corners| Region::polygon(&corners, &[]).ok()),
        (point(), 1..4, 1..4).prop_map(|(centre, a, b)| Region::ellipse(
            centre,
            [a, b].map(f64::from)
        )
        .ok()),
        (point(), 0..3).prop_map(|(at, radius)| {
            Region::rectangle([at.x, at.x + 3.0], [at.y, at.y + 2.0])
                .and_then(|region| region.filleted(f64::from(radius) / 2.0, &[]))
                .ok()
        }),
    ]
}

/// Off the grid by a hairline or far less, or not at all.
fn nudged_region() -> impl Strategy<Value = Option<Region>> {
    let nudge =
        || (-1..=1, 2.0..9.0).prop_map(|(way, digits)| f64::from(way) * 0.1_f64.powf(digits));
    (region(), [nudge(), nudge(), nudge()]).prop_map(|(region, [x, y, growth])| {
        region?.transformed(Matrix2::identity() * (1.0 + growth), Point::new(x, y)).ok()
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_index_agrees_with_the_sum_over_all_sides(region in region(), x in 0..14, y in 0..14) {
        // Level with corners, but on no side.
        let point = Point::new(f64::from(x) / 2.0 + 0.0137, f64::from(y) / 2.0);
        if let Some(region) = region.filter(|region| region.sides().all(|side| !side.passes(point, 1e-9))) {
            prop_assert_eq!(SideIndex::new(&region.loops).contains(point), region.contains(point));
        }
    }

    #[test]
    fn combined_regions_keep_their_area_and_mesh(first in region(), second in region()) {
        let Some((first, second)) = first.zip(second) else { return Ok(()) };
        let [union, rest] = [Operation::Union, Operation::Difference].map(|operation| first.combine(operation, &second, &Deaf));
        let (union, rest) = (union?, rest.ok());
        prop_assert!((union.area() - rest.as_ref().map_or(0.0, Region::area) - second.area()).abs() < 1e-6);
        for region in [first, union].into_iter().chain(rest) {
            prop_assert!((triangulate(&region, &sizes(), &Deaf)?.area() - region.area()).abs() < 0.02);
        }
    }

    /// The mesher checks each mesh against its drawing.
    #[test]
    fn hairlines_mesh_for_any_flow(masks in [nudged_region(), nudged_region()], fineness in 0.5..1.5, knudsen in -3..1, lift in 0..3) {
        let [Some(plate), Some(post)] = masks else { return Ok(()) };
        let [plate, post] = [(plate, "plate"), (post, "post")].map(|(mask, name)| mask.named(name, &[true; 8]));
        let (room, plate, post) = (Region::rectangle([-4.0, 30.0], [-4.0, 30.0])?, plate?, post?);
        let endless = f64::INFINITY;
        let scales = Scales { free_path: 10_f64.powi(knudsen), shear_depth: 5.0, wavelength: endless, sound_range: endless, variation: endless };
        let sizing = FlowSizing { scales, roles: [("plate".into(), Role::Moving)].into(), periodic: vec![], slip: 1.0, lift: 1.0, fineness, dodecagon: 0.5 };
        let gas = room.combine(Operation::Difference, &plate, &Deaf)?.combine(Operation::Difference, &post, &Deaf)?;
        prop_assert!((for_flow(&gas, &sizing, &Deaf)?.area() - gas.area()).abs() < 0.05 * (plate.area() + post.area()));
        let mut gas = Solid::extruded(&room, [0.0, 8.0])?;
        for (mask, floor) in [(&plate, 2.0 + 1.5 * f64::from(lift)), (&post, 2.0)] {
            gas = gas.combine(Operation::Difference, &Solid::extruded(mask, [floor, floor + 2.0])?, &Deaf)?;
        }
        prop_assert!((gas.triangulate(&sizing, &Deaf)?.volume() - gas.volume()).abs() < 0.1 * (plate.area() + post.area()));
    }

    #[test]
    fn each_piece_lies_on_the_drawn_edges_that_it_remembers(first in region(), second in region()) {
        let Some((first, second)) = first.zip(second) else { return Ok(()) };
        let moved = |region: &Region| region.transformed(Matrix2::new(0.0, 2.0, 2.0, 0.0), Point::x());
        let drawn = [moved(&first)?, moved(&second)?];
        let drawn: Vec<_> = drawn.iter().flat_map(Region::sides).flat_map(Side::origins).collect();
        for side in moved(&first.combine(Operation::Union, &second, &Deaf)?)?.sides() {
            let is_drawn = |origin: &Side| drawn.iter().any(|edge| (edge.point(0.5) - origin.point(0.5)).norm() < 1e-9);
            prop_assert!(side.origins().iter().all(is_drawn));
            prop_assert!(side.polyline().all(|point| side.origins().iter().any(|origin| origin.passes(point, 1e-6))));
        }
    }
}
