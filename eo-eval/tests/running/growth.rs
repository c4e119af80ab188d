//! Texts, lists, maps and sets grow and shrink in linear memory, and what shares their parts is right.

use eo_eval::{Host, Limits, Runnable, Runner};
use eo_syntax::Version;
use eo_testing::growth;

use super::collections::agreed;
use super::database;

/// With a copy at each step, the smallest of them would take 50 MB.
#[test]
fn every_way_to_grow_or_shrink_fits_in_linear_memory() {
    for version in growth::GENERATIONS {
        let mut db = database(version.parse().unwrap());
        let file = db.open_untitled("app", "");
        for (name, text) in growth::programs(version, 5000) {
            db.set_text(file, &text);
            let program =
                Runnable::new(&db, file).unwrap_or_else(|_| panic!("{text}{:?}", file.blocking_errors(&db)));
            let limits = Limits { memory: 16 << 20, ..Limits::default() };
            let mut runner = Runner::new(&program, Host::sandbox(&Default::default()), limits);
            let data = runner.bytes(&program.main().unwrap()).map_err(|failure| failure.message);
            assert_eq!(data, Ok(vec![1]), "{name} in {version}");
        }
    }
}

/// Takes from both ends of old and new versions of a long tuple, and adds to them.
#[test]
fn parts_of_a_tuple_agree_with_a_model() {
    let mut random = fastrand::Rng::with_seed(3);
    let (mut text, mut models) =
        (String::from("(range 0 200).naturals > t0\n"), vec![Vec::from_iter(0..200)]);
    let (mut questions, mut expected) = (String::from("*\n"), String::from("*"));
    for step in 1..200 {
        let from = if random.u8(..4) == 0 { random.usize(..step) } else { step - 1 };
        let (mut model, count) = (models[from].clone(), random.usize(..4).min(models[from].len() - 1));
        let change = match random.u8(..5) {
            0 => (model.drain(..count).len(), format!("shifted {count}")).1,
            1 => (model.truncate(model.len() - count), format!("front {}", model.len())).1,
            2 => (model.extend([step, 7]), format!("concat (* {step} 7)")).1,
            _ => (model.push(step), format!("with ({step}.plus 0)")).1,
        };
        text += &format!("t{from}.{change} > t{step}\n");
        models.push(model);
        let asked = random.usize(..=step);
        let index = random.usize(..models[asked].len());
        questions += &format!("  t{asked}.at {index}\n  t{asked}.head\n  t{asked}.tail.length\n");
        expected += &format!(
            " {} {} {}",
            models[asked][index],
            models[asked].last().unwrap(),
            models[asked].len() - 1
        );
    }
    let (value, _) = super::evaluate(&(text + &questions), Version::CURRENT, |program, output| {
        Runner::new(program, Host::sandbox(output), Limits::default()).stressed()
    });
    assert_eq!(value.unwrap(), expected);
}

#[test]
fn a_text_that_grows_at_both_ends_keeps_its_versions() {
    let mut random = fastrand::Rng::with_seed(4);
    let (mut text, mut models) = (format!("\"{}\" > t0\n", "é".repeat(200)), vec!["é".repeat(200)]);
    let (mut questions, mut expected) = (String::from("*\n"), String::from("*"));
    for step in 1..80 {
        let (from, piece) =
            (if random.u8(..4) == 0 { random.usize(..step) } else { step - 1 }, format!("€{step}"));
        let (made, model) = match random.u8(..6) {
            0 => (format!("string (t{from}.concat \"{piece}\")"), format!("{}{piece}", models[from])),
            1 => (format!("\"<%s>\".printf (* t{from})"), format!("<{}>", models[from])),
            2 => (format!("\"-\".joined (* \"{piece}\" t{from})"), format!("{piece}-{}", models[from])),
            _ => (format!("string (\"{piece}\".concat t{from})"), format!("{piece}{}", models[from])),
        };
        text += &format!("{made} > t{step}\n");
        models.push(model);
        let asked = random.usize(..=step);
        let (model, index) = (&models[asked], random.usize(..200));
        questions += &format!("  t{asked}\n  t{asked}.length\n  t{asked}.at {index}\n");
        expected +=
            &format!(" \"{model}\" {} \"{}\"", model.chars().count(), model.chars().nth(index).unwrap());
    }
    assert_eq!(agreed(&(text + &questions), Version::CURRENT), expected);
}

/// The order of its keys depends on every size that it has had.
#[test]
fn a_classic_map_has_the_buckets_of_its_eo_body() {
    for (seed, kind, version) in [(1, "map", "0.28.14"), (2, "multimap", "0.28.14"), (3, "map", "0.32.0")] {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut text, mut questions) = (format!("QQ.collections.{kind} * > m0\n"), String::from("*\n"));
        for step in 1..40 {
            let key = |random: &mut fastrand::Rng| match random.i64(-6..14) {
                number @ ..10 => (number * 3).to_string(),
                number => format!("\"k{number}\""),
            };
            let from = if random.u8(..8) == 0 { random.usize(..step) } else { step - 1 };
            let change = if random.u8(..4) == 0 {
                format!("without {}", key(&mut random))
            } else {
                format!("with {} {step}", key(&mut random))
            };
            text += &format!("m{from}.{change} > m{step}\n");
            questions += &format!("  m{step}.size\n  m{step}.keys\n  m{step}.found {}\n", key(&mut random));
        }
        assert!(agreed(&(text + &questions), version.parse().unwrap()).starts_with("* "));
    }
}

#[test]
fn a_classic_list_is_cut_and_a_set_is_thinned_as_their_eo_bodies_do() {
    let uses =
        ["head", "tail", "withouti"].map(|name| (-5..6).map(move |index| format!("  all.{name} {index}\n")));
    let lists: String = uses.into_iter().flatten().collect();
    let text = format!(
        "QQ.collections.list (* 1 2 3 4) > all\n*\n{lists}  QQ.collections.set (* 3 \"a\" (1.plus 2) 4 \"a\")"
    );
    assert!(agreed(&text, Version(0, 32, 0)).ends_with("(* 3 \"a\" 4)"));
}

#[test]
fn matches_are_placed_in_a_long_text() {
    for (version, width) in [(Version::CURRENT, 2), (Version(0, 63, 5), 1)] {
        let text = "[^ m n] > nth\n  (n.eq 0).if m (^.nth m.next (n.minus 1)) > @\n\
                    nth (\"/b+/\".regex.match (\"é😀abb \".repeated 300)).next 250 > found\n* found.from found.to found.text";
        let text = if version == Version::CURRENT { &text.replace("^ ", "").replace("^.", "") } else { text };
        let from = 250 * (5 + width) + 2 + width;
        assert_eq!(agreed(text, version), format!("* {from} {} \"bb\"", from + 2));
    }
}
