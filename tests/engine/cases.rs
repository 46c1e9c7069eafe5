//! Small inputs on which other viewshed tools have failed their users.

use terrasight::{
    Crs, Ellipsoid, Error, Eye, Grid, MapUnit, OUTSIDE, Output, Position, Run, Terrain, VISIBLE,
    VOID,
};

use crate::scene::Scene;

fn count(cells: &[u8], value: u8) -> usize {
    cells.iter().filter(|&&cell| cell == value).count()
}

fn failure(scene: &Scene) -> Error {
    scene
        .try_output::<u8>(Output::Visible, &Run::default())
        .unwrap_err()
}

/// Level ground in degrees, `seconds` to a cell, seen from its middle cell at `latitude`.
fn lat_lon(side: usize, seconds: f64, latitude: f64) -> Scene {
    let mut scene = Scene::flat(side, side, (side as i64 / 2, side as i64 / 2));
    let step = seconds / 3600.0;

    scene.grid.transform = [
        10.0,
        step,
        0.0,
        latitude + step * side as f64 / 2.0,
        0.0,
        -step,
    ];

    scene.grid.crs = Crs::new(MapUnit::Degrees(1.0), Ellipsoid::WGS84);
    scene
}

#[test]
fn a_near_obstacle_hides_what_is_far_behind_it() {
    let mut scene = Scene::flat(201, 201, (100, 100));
    scene.observer.eye = Eye::Height(20.0);
    scene.observer.target_height = 1.0;
    scene.heights[90 * 201 + 96] = 30.0;
    let seen = scene.visible();
    assert_eq!((seen[60], seen[140]), (0, 1));
}

#[test]
fn a_lone_peak_sees_every_quadrant() {
    let mut scene = Scene::flat(41, 41, (20, 20));
    scene.heights[20 * 41 + 20] = 60.0;
    assert_eq!(count(&scene.visible(), VISIBLE), 41 * 41);
}

#[test]
fn posts_on_axes_and_diagonals_hide_what_is_behind_them() {
    let mut scene = Scene::flat(9, 9, (4, 4));
    let directions = [-10, -9, -8, -1, 1, 8, 9, 10];
    for step in directions.iter() {
        scene.heights[(40 + 2 * step) as usize] = 5.0;
    }

    let seen = scene.visible();
    for step in directions {
        assert_eq!(
            [1, 2, 3, 4].map(|steps| seen[(40 + steps * step) as usize]),
            [1, 1, 0, 0]
        );
    }
}

#[test]
fn the_target_height_is_not_added_to_obstacles() {
    let mut scene = Scene::flat(41, 41, (20, 20));
    scene.observer.target_height = 10.0;
    assert_eq!(count(&scene.visible(), VISIBLE), 41 * 41);
}

#[test]
fn nodata_is_neither_wall_nor_pit_in_any_number_type() {
    fn seen<T: terrasight::Sample>(ground: T, void: T) -> Vec<u8> {
        let mut scene = Scene::flat(21, 21, (10, 10));
        let mut cells = vec![0; 441];
        let run = Run::default();
        scene.grid.nodata = Some(void.into());

        let heights: Vec<_> = (0..441)
            .map(|i| if i % 21 == 13 { void } else { ground })
            .collect();

        Terrain::new(&scene.grid, &heights, &run)
            .unwrap()
            .viewshed(&scene.observer, &scene.options, &mut cells, &run)
            .unwrap();
        cells
    }

    let expected: Vec<_> = (0..441)
        .map(|i| if i % 21 == 13 { VOID } else { VISIBLE })
        .collect();

    let whole = [
        seen(0_i16, 32767),
        seen(0_i16, -9999),
        seen(0_u16, 65535),
        seen(0_i32, -9999),
    ];

    for found in whole.into_iter().chain([
        seen(0_f32, f32::MIN),
        seen(0_f32, f32::NAN),
        seen(0.0, f64::INFINITY),
    ]) {
        assert_eq!(found, expected);
    }
}

#[test]
fn needed_heights_and_altitudes_agree() {
    let mut scene = Scene::flat(3, 6, (1, 0));
    scene.set(|_, col| Some([100.0, 100.0, 106.0, 100.0, 100.0, 120.0][col]));

    assert_eq!(
        scene.floats(Output::HeightNeeded)[6..12],
        [0.0, 0.0, 0.0, 8.0, 10.0, 0.0]
    );

    assert_eq!(
        scene.floats(Output::AltitudeNeeded)[6..12],
        [100.0, 100.0, 106.0, 108.0, 110.0, 120.0]
    );
}

#[test]
fn an_observer_over_a_void_needs_an_altitude() {
    let mut scene = Scene::flat(21, 31, (10, 10));
    scene.set(|row, col| {
        Some(if (row, col) == (10, 10) {
            f64::NAN
        } else if col == 15 {
            116.0
        } else {
            100.0
        })
    });

    assert!(matches!(failure(&scene), Error::Observer(message) if message.contains("void")));
    scene.observer.eye = Eye::Altitude(130.0);

    assert_eq!(
        scene.visible()[320..341],
        [&[VOID][..], &[1; 5], &[0; 5], &[1; 10]].concat()
    );
}

#[test]
fn an_eye_below_the_ground_is_an_error() {
    let mut scene = Scene::flat(3, 3, (1, 1));
    scene.observer.eye = Eye::Altitude(-0.01);
    assert!(
        matches!(failure(&scene), Error::Observer(message) if message.contains("below the ground"))
    );
    scene.observer.eye = Eye::Height(-0.01);
    assert!(matches!(failure(&scene), Error::Argument(_)));
}

#[test]
fn an_observer_beside_the_grid_sees_up_to_a_wall() {
    let mut scene = Scene::flat(11, 11, (0, 0));
    scene.set(|_, col| (col == 5).then_some(20.0));
    scene.observer.position = Position::Map(-45.0, 55.0);
    assert!(
        matches!(failure(&scene), Error::Observer(message) if message.contains("x 0 to 110, y 0 to 110"))
    );
    scene.observer.eye = Eye::Altitude(10.0);

    assert!(
        scene
            .visible()
            .chunks(11)
            .all(|row| row == [1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0])
    );
}

#[test]
fn a_radius_reaches_the_same_cells_north_up_and_south_up() {
    for transform in [
        [0.0, 10.0, 0.0, 90.0, 0.0, -10.0],
        [0.0, 10.0, 0.0, 0.0, 0.0, 10.0],
    ] {
        for (radius, visible, side) in [
            (5.0, 1, 1),
            (10.0, 5, 3),
            (15.0, 9, 3),
            (25.0, 21, 5),
            (500.0, 81, 9),
        ] {
            let mut scene = Scene::flat(9, 9, (4, 4));
            scene.grid.transform = transform;
            scene.observer.position = Position::Map(45.0, 45.0);
            scene.observer.limits.max_distance = Some(radius);
            scene.options.crop = true;

            assert_eq!(
                (count(&scene.visible(), VISIBLE), scene.visible().len()),
                (visible, side * side)
            );
        }
    }
}

#[test]
fn a_sector_may_pass_through_north_and_includes_its_ends() {
    let mut scene = Scene::flat(41, 41, (20, 20));
    let limits = &mut scene.observer.limits;
    limits.azimuth = Some((315.0, 45.0));
    limits.min_distance = 45.0;
    limits.max_distance = Some(155.0);

    let seen = scene.visible();
    assert_eq!(
        [(10, 20), (10, 10), (10, 30)].map(|(row, col)| seen[row * 41 + col]),
        [VISIBLE; 3]
    );

    assert_eq!(
        [(18, 20), (2, 20), (20, 30), (30, 20), (20, 20)].map(|(row, col)| seen[row * 41 + col]),
        [OUTSIDE; 5]
    );
}

#[test]
fn a_radius_on_degrees_is_metres() {
    let mut scene = lat_lon(201, 1.0, 60.0);
    scene.observer.limits.max_distance = Some(1000.0);
    scene.options.crop = true;

    let window = scene
        .grid
        .viewshed_window(&scene.observer, &scene.options)
        .unwrap();

    assert_eq!(
        (window.row, window.rows, window.col, window.cols),
        (68, 65, 36, 129)
    );

    let seen = scene.visible();
    assert_eq!(
        [
            seen[64],
            seen[64 * 129 + 64],
            seen[32 * 129],
            seen[32 * 129 + 128],
            seen[0]
        ],
        [1, 1, 1, 1, OUTSIDE]
    );
}

#[test]
fn curvature_ends_the_view_on_degrees() {
    let mut scene = lat_lon(301, 3.0, 0.0);
    scene.observer.eye = Eye::Height(10.0);
    scene.options.method.refraction = Some(0.0);
    let reach = count(&scene.visible()[150 * 301 + 151..151 * 301], VISIBLE) as f64 * 92.77;
    assert!((reach - 11_300.0).abs() < 100.0, "{reach}");
}

#[test]
fn refraction_is_for_earth_alone() {
    let reach = |semi_major: f64| {
        let mut scene = Scene::flat(1, 1000, (0, 0));
        scene.grid.crs = Crs::new(
            MapUnit::Metres(1.0),
            Ellipsoid {
                semi_major,
                flattening: 0.0,
            },
        );
        (count(&scene.visible(), VISIBLE) - 1) as f64 * 10.0
    };

    assert!((reach(6_378_137.0) - (4.0 * 6_378_137.0_f64 * 7.0 / 6.0).sqrt()).abs() <= 10.0);
    assert!((reach(3_396_190.0) - (4.0 * 3_396_190.0_f64).sqrt()).abs() <= 10.0);
}

#[test]
fn distances_on_degrees_are_geodesic_at_any_range() {
    use geographiclib_rs::{Geodesic, InverseGeodesic};

    for (seconds, latitude) in [(3.0, 42.0), (3600.0, -60.0), (900.0, 84.0), (14_400.0, 0.0)] {
        let scene = lat_lon(41, seconds, latitude);
        let terrain = scene.terrain();
        let from = scene.grid.centre(20.0, 20.0);
        for (row, col) in [(0, 0), (0, 20), (3, 40), (20, 0), (40, 33), (21, 21)] {
            let to = scene.grid.centre(row as f64, col as f64);
            let expected: f64 = Geodesic::wgs84().inverse(from.1, from.0, to.1, to.0);

            let sight = terrain
                .line_of_sight(
                    &scene.observer,
                    Position::Cell(row, col),
                    &scene.options.method,
                )
                .unwrap();

            assert!(
                (sight.distance / expected - 1.0).abs() < 1e-3,
                "{} against {expected}",
                sight.distance
            );
        }
    }
}

#[test]
fn the_height_unit_comes_from_the_caller_then_the_band_then_the_crs() {
    let eye = |change: &dyn Fn(&mut Grid)| {
        let mut scene = Scene::flat(1, 1, (0, 0));
        let run = Run::default();
        scene.heights[0] = 400.0;
        scene.grid.scale = 2.0;
        scene.grid.offset = 200.0;

        change(&mut scene.grid);
        scene
            .terrain()
            .viewshed(&scene.observer, &scene.options, &mut [0_u8], &run)
            .unwrap()
            .eye_altitude
    };

    assert_eq!(eye(&|_| ()), 1002.0);
    assert_eq!(eye(&|grid| grid.crs.vertical_unit = Some(0.5)), 502.0);

    assert_eq!(
        eye(&|grid| (grid.crs.vertical_unit, grid.band_unit) = (Some(0.5), Some("cm".into()))),
        12.0
    );

    assert_eq!(
        eye(&|grid| (grid.z_unit, grid.band_unit) = (Some(0.25), Some("cm".into()))),
        252.0
    );
}

#[test]
fn a_line_of_sight_names_its_first_obstruction() {
    let mut scene = Scene::flat(1, 9, (0, 0));
    scene.heights[3] = 5.0;
    scene.heights[6] = 50.0;

    let sight = scene
        .terrain()
        .line_of_sight(&scene.observer, Position::Cell(0, 8), &scene.options.method)
        .unwrap();

    assert_eq!(
        (
            sight.visible,
            sight.distance,
            sight.height_needed,
            sight.obstruction
        ),
        (false, 80.0, 66.0, Some((35.0, 5.0)))
    );
}

#[test]
fn an_observer_with_limits_may_stand_beside_a_grid_of_degrees() {
    let mut scene = lat_lon(9, 1.0, 0.0);
    scene.observer.position = Position::Cell(-1, 4);
    scene.observer.eye = Eye::Altitude(10.0);
    scene.observer.limits.max_distance = Some(35.0);
    assert_eq!(count(&scene.visible(), VISIBLE), 1);
}
