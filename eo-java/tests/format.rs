//! `String.format` and `Double.toString`, against a JVM.

use eo_java::double_to_string;
use eo_java::format::{Argument, Piece, pieces};
use eo_testing::{ask_java, rounds, test_needing};
use fastrand::Rng;

fn formatted(format: &str, arguments: &[Argument<'_>]) -> Result<String, String> {
    let written = pieces(format)?.into_iter().map(|piece| match piece {
        Piece::Text(text) => Ok(text.to_owned()),
        Piece::Placeholder(it) if it.conversion == '%' => Ok(it.text("%")),
        Piece::Placeholder(it) if it.conversion == 'n' => {
            Ok(if cfg!(windows) { "\r\n" } else { "\n" }.into())
        }
        Piece::Placeholder(it) => it.fill(*arguments.get(it.position - 1).ok_or("too few")?),
    });
    written.collect()
}

fn question(format: &str, arguments: &[Argument<'_>]) -> Vec<String> {
    let words = arguments.iter().map(|argument| match argument {
        Argument::String(text) => format!("S{text}"),
        Argument::Long(int) => format!("L{int}"),
        Argument::Double(number) => format!("D{}", number.to_bits()),
        Argument::Boolean(truth) => format!("B{truth}"),
        Argument::Character(char) => format!("C{char}"),
    });
    ["format".to_owned(), format.to_owned()].into_iter().chain(words).collect()
}

fn double(random: &mut Rng) -> f64 {
    const EDGES: [f64; 10] =
        [0.0, 0.5, 1.005, 0.001, 0.000_099_999_95, 999_999.5, 1e7, f64::MAX, f64::INFINITY, f64::NAN];
    let magnitude = match random.u8(..3) {
        0 => EDGES[random.usize(..EDGES.len())],
        1 => f64::from(random.u32(..100_000)) / 10f64.powi(random.i32(0..12)),
        _ => random.f64() * 10f64.powi(random.i32(-12..15)),
    };
    if random.bool() { magnitude } else { -magnitude }
}

#[test_needing("java")]
fn placeholders_are_filled_as_in_java() {
    let mut random = Rng::with_seed(1);
    let mut case = || {
        let (mut format, mut arguments) = (String::new(), Vec::new());
        for _ in 0..random.usize(1..3) {
            let conversion = random.choice("sSbBhHcCddxXofffeEgG%nq".chars().collect::<Vec<_>>()).unwrap();
            let kind = if random.u8(..10) == 0 { 's' } else { conversion.to_ascii_lowercase() };
            arguments.push(match (kind, random.u8(..5)) {
                ('d' | 'x' | 'o', _) | ('s' | 'b' | 'h', 0) => {
                    Argument::Long(random.i64(..) >> random.u8(..64))
                }
                ('f' | 'e' | 'g', _) | ('s' | 'b' | 'h', 1) => Argument::Double(double(&mut random)),
                ('c', _) | (_, 2) => Argument::Character(['a', 'ß', 'я'][random.usize(..3)]),
                (_, 3) => Argument::Boolean(random.bool()),
                _ => Argument::String(["", "straße", "a😀b"][random.usize(..3)]),
            });
            let mut maybe =
                |one_in, text: String| if random.u8(..one_in) == 0 { text } else { String::new() };
            format += &format!("|%{}", maybe(12, "1$".into()));
            "-#+ 0,(<".chars().for_each(|flag| format += &maybe(12, flag.into()));
            let (width, precision) = (random.usize(1..20), random.usize(..12));
            format += &if random.bool() { width.to_string() } else { String::new() };
            format += &if random.u8(..3) == 0 { format!(".{precision}") } else { String::new() };
            format.push(conversion);
        }
        (format, arguments)
    };
    let cases: Vec<_> = (0..rounds(30_000)).map(|_| case()).collect();
    let answers =
        ask_java(&cases.iter().map(|(format, arguments)| question(format, arguments)).collect::<Vec<_>>());
    assert!(answers.iter().filter(|answer| *answer != "refused").count() * 4 > cases.len());
    let wrong = cases.iter().zip(answers).filter_map(|((format, arguments), java)| {
        let ours = formatted(format, arguments).unwrap_or("refused".into());
        (ours != java).then(|| format!("{format} of {arguments:?}: {ours:?}, in Java {java:?}"))
    });
    let wrong: Vec<String> = wrong.take(20).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test_needing("java")]
fn numbers_are_printed_as_in_java() {
    let mut random = Rng::with_seed(2);
    let any = (0..rounds(20_000))
        .map(|round| if round % 2 == 0 { double(&mut random) } else { f64::from_bits(random.u64(..)) });
    let numbers: Vec<f64> = any.chain([f64::from_bits(1), f64::MIN_POSITIVE, 2e23]).collect();
    let questions = numbers.iter().map(|&number| question("%s", &[Argument::Double(number)]));
    let mut answers = ask_java(&questions.chain([vec!["version".into()]]).collect::<Vec<_>>());
    // Before 19, Java breaks its own rule for some large numbers: it writes other digits of the same number.
    let is_faulty = answers.pop().unwrap().parse::<u32>().unwrap() < 19;
    for (number, java) in numbers.into_iter().zip(answers) {
        let ours = double_to_string(number);
        let is_excused =
            is_faulty && number.abs() > 1e15 && ours.len() <= java.len() && ours.parse() == Ok(number);
        assert!(ours == java || is_excused, "{ours}, in Java {java}");
    }
}

#[test]
fn halves_go_up_and_what_is_not_supported_is_named() {
    assert_eq!(formatted("%.2f %<.2e %<.3g", &[Argument::Double(1.005)]).unwrap(), "1.01 1.01e+00 1.01");
    for conversion in ["%a", "%t"] {
        assert!(formatted(conversion, &[Argument::Double(1.0)]).unwrap_err().contains(conversion));
    }
}
