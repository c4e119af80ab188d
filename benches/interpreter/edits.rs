//! Edits of a benchmark's program that do not change what it prints.

/// Takes the text of a program and the name of its object.
type Edit = fn(&str, &str) -> String;

pub const ALL: [(&str, Edit); 5] = [
    ("an unused attribute", unused_attributes),
    ("an unused `.@`", |text, _| format!("{text}  args.@.@ > unused\n")),
    ("a wrapper", wrapped),
    ("a decorator", decorated),
    ("another order", reversed),
];

/// One more attribute in the program, and in each of its formations.
fn unused_attributes(text: &str, _: &str) -> String {
    let with_more = |line: &str| match line
        .find('[')
        .filter(|&indent| line[..indent].trim().is_empty() && !line.ends_with(">>"))
    {
        Some(indent) => format!("{line}\n{}  6.times 7 > unused\n", &line[..indent]),
        None => format!("{line}\n"),
    };
    text.lines().map(with_more).collect()
}

/// The whole program inside another object.
fn wrapped(text: &str, name: &str) -> String {
    let inner: String = body(text).lines().map(|line| format!("  {line}\n")).collect();
    format!("[words] > {name}\n  inner words > @\n  [args] > inner\n{inner}")
}

/// The size, which most programs read in their innermost loop, behind a decorator.
fn decorated(text: &str, _: &str) -> String {
    let text = text.replacen("> limit\n", "> bare-limit\n", 1);
    format!("{text}  sized bare-limit > limit\n  [size] > sized\n    size > @\n    size.times 2 > doubled\n")
}

fn reversed(text: &str, name: &str) -> String {
    let mut attributes: Vec<String> = Vec::new();
    for line in body(text).split_inclusive('\n') {
        match attributes.last_mut() {
            Some(attribute) if line.starts_with("   ") => attribute.push_str(line),
            _ => attributes.push(line.into()),
        }
    }
    attributes.reverse();
    format!("[args] > {name}\n{}", attributes.concat())
}

/// The lines of the attributes of the program's object.
fn body(text: &str) -> &str {
    &text[text.find("\n  ").unwrap() + 1..]
}
