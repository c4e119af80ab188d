//! The signatures of the library against what its objects do.

use eo_syntax::Severity;

use super::{Bench, Program};

/// Each sample is given to each attribute of each receiver, at each place.
fn no_error_is_false(version: &str, samples: &[&str], receivers: &[&str]) {
    let mut bench = Bench::new(version);
    let program = Program { input: "1\n".into(), ..Program::default() };
    let (mut errors, mut wrong) = (0, Vec::new());
    for receiver in receivers {
        bench.check(&format!("[] > main\n  {receiver} > @\n"));
        let (db, file) = (&bench.db, bench.file);
        let (attr, _) = file.module(db).attrs.iter().find(|(_, attr)| attr.name == "@").unwrap();
        let members = eo_analysis::AttrRef { file, attr }.attributes(db).into_iter().map(|member| {
            let (module, value) = (member.attr.file.module(db), member.attr.get(db).value());
            let free = value.map_or(&[][..], |it| module.attrs_of(it)).iter().map(|&it| &module.attrs[it]);
            let free =
                free.filter(|it| it.is_free() && !it.written_name().unwrap().starts_with("cant-")).count();
            (
                member.name,
                free.saturating_sub(usize::from(member.source == eo_analysis::MemberSource::Package)),
            )
        });
        for (name, free) in members.collect::<Vec<_>>() {
            let lists = (0..free.min(2)).fold(vec![String::new()], |lists, _| {
                lists
                    .iter()
                    .flat_map(|list| samples.iter().map(move |sample| format!("{list} {sample}")))
                    .collect()
            });
            for list in lists {
                let call = format!("{receiver}.{name}{list}");
                let findings = bench.check(&format!("# A call.\n[] > main\n  {call} > @\n"));
                let Some(error) = findings.iter().find(|it| it.severity == Severity::Error) else { continue };
                errors += 1;
                if bench.run(&program).is_ok() {
                    wrong.push(format!("{call}: {}", error.message));
                }
            }
        }
    }
    assert!(wrong.is_empty() && errors > 100, "{errors} errors, and these run:\n{}", wrong.join("\n"));
}

#[test]
fn an_error_in_a_call_of_the_current_library_is_a_failure() {
    let samples = ["1", "\"a\"", "true", "(* 1)", "(x > [x])"];
    no_error_is_false("0.62.1", &samples, &["2", "\"ab\"", "(* 1 2)", "(map (* (map.entry 1 2)))"]);
}

#[test]
fn an_error_in_a_call_of_the_library_between_is_a_failure() {
    let receivers = ["2", "(QQ.txt.text \"ab\")", "(QQ.math.real 2)", "(QQ.structs.list (* 1 2))"];
    no_error_is_false("0.57.2", &["1", "\"a\"", "true", "(* 1)"], &receivers);
}

#[test]
fn an_error_in_a_call_of_the_classic_library_is_a_failure() {
    let receivers = [
        "2",
        "2.0",
        "\"ab\"",
        "(* 1 2)",
        "(QQ.txt.text \"12\")",
        "(QQ.math.number 2)",
        "(QQ.math.number 2.0)",
    ];
    for version in ["0.28.14", "0.35.0"] {
        no_error_is_false(
            version,
            &["1", "1.5", "\"a\"", "TRUE", "00-00-00-00-00-00-00-01", "(* 1)"],
            &receivers,
        );
    }
}
