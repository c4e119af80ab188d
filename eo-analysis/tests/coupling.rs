//! Coupling depth.

mod fixture;

use fixture::Fixture;

fn depths(fixture: &Fixture) -> Vec<String> {
    let connections = fixture.file("app.eo").connections(&fixture.db);
    connections
        .iter()
        .map(|connection| format!("{} {} {}", connection.depth, connection.from, connection.steps.join(".")))
        .collect()
}

#[test]
fn the_garage_is_at_depth_two_in_every_notation() {
    for body in [
        "car.engine.size > @",
        "car\n  .engine\n  .size > @",
        "size. > @\n    engine.\n      car",
        "$.car.engine.size > @",
    ] {
        let text = format!("[car] > garage\n  {body}");
        assert_eq!(depths(&Fixture::new(&text)), ["2 garage car.engine.size"]);
        assert_eq!(depths(&Fixture::classic(&text)), ["2 garage car.engine.size"]);
    }
}

#[test]
fn naming_a_step_does_not_hide_it() {
    let fixture =
        Fixture::new("[car] > garage\n  car.engine > e\n  e > motor\n  [] > f\n    ^.motor.size > @");
    assert_eq!(depths(&fixture), ["1 garage car.engine", "2 garage.f car.engine.size"]);
}

#[test]
fn parents_homes_and_packages_do_not_count() {
    assert_eq!(
        depths(&Fixture::classic(
            "[car] > a\n  [] > b\n    [] > c\n      &.&.car.size > x\n      QQ.io.stdout > y"
        )),
        ["1 a.b.c car.size"]
    );
}

#[test]
fn a_computed_value_starts_anew() {
    let fixture = Fixture::new(
        "[x shop] > a\n  ((x.plus 1).times 2).neg.as-bytes > b\n  (shop.shelf 1).box.size.plus 1 > c",
    );
    let depths = depths(&fixture);
    assert!(depths[..4].iter().all(|depth| depth.starts_with('1')), "{depths:?}");
    assert_eq!(depths[4..], ["1 a shop.shelf", "2 a (shelf …).box.size", "1 a size.plus"]);
}

#[test]
fn only_a_threshold_makes_an_error() {
    let garage = "[car] > garage\n  car.engine.size > @\n  1 > engine";
    Fixture::new(garage).finds(&[]);
    Fixture::new(&format!("{garage}\n--- eo.toml\nmax-coupling = 2")).finds(&[]);
    Fixture::new(&format!("{garage}\n--- eo.toml\nmax-coupling = 1"))
        .finds(&["2 Error coupling-depth [size]…`car.engine.size` at depth 2"]);
}
