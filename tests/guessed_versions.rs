//! Runs by full name, runs whose version is a guess, and files that are not EO.

mod sandbox;

use sandbox::Sandbox;

const LIFE: &str = "+package conway\n\n[args] > life\n  stdout (args.at 0) > @\n  6.times 7 > answer\n";
const HALF: &str = "[] > half\n  7.div 2 > @\n";

#[test]
fn an_object_runs_by_its_full_name_from_anywhere_in_its_project() {
    let sandbox =
        Sandbox::new(&[("src/eo/conway/life.eo", LIFE), ("docs/note.txt", ""), ("half/half.eo", HALF)]);
    let ran = sandbox.run("run conway.life -- glider");
    assert_eq!((ran.status, &*ran.stdout, &*ran.stderr), (0, "glider", ""));
    assert_eq!(sandbox.run("run conway.life.answer --print").stdout, "42\n");
    assert_eq!(sandbox.run("run half --print").stdout, "3.5\n", "a folder of that name does not hide it");
    let mut eo = std::process::Command::new(env!("CARGO_BIN_EXE_eo"));
    let below =
        eo.args(["run", "conway.life", "--", "x"]).current_dir(sandbox.path("docs")).output().unwrap();
    assert_eq!(below.stdout, b"x");
}

#[test]
fn a_full_name_that_fits_no_object_or_two_is_a_wrong_call() {
    let sandbox = Sandbox::new(&[("conway/life.eo", LIFE), ("a/half.eo", HALF), ("b/half.eo", HALF)]);
    for (name, words) in [
        ("life", "it has conway.life"),
        ("conway.life.absent", "has no object `conway.life.absent`"),
        ("half", "is defined in a"),
        ("conway", "is a folder"),
        ("absent.eo", "cannot read absent.eo"),
    ] {
        let ran = sandbox.run(&format!("run {name}"));
        assert!(ran.status == 2 && ran.stderr.contains(words), "{name}: {}", ran.stderr);
    }
}

#[test]
fn a_guess_that_matters_is_told_once_until_a_version_is_pinned() {
    let suite = "[] > halves\n  1 > @\n\n  [] +> rounds\n    -2.5.floor.lt 0 > @\n";
    let sandbox = Sandbox::new(&[
        ("half.eo", HALF),
        ("app.eo", "[] > app\n  half > @\n"),
        ("plain.eo", "42 > plain\n"),
    ]);
    let tests = Sandbox::new(&[("one.eo", &suite.replace("halves", "one")), ("halves.eo", suite)]);
    let told = |stderr: &str| stderr.matches("no version is pinned").count();
    let ran = sandbox.run("run app.eo --print");
    assert_eq!((&*ran.stdout, told(&ran.stderr)), ("3.5\n", 1));
    for words in ["runs as EO 0.62.1", "half.eo:2: before EO 0.39.0", "dialect = \"0.62.1\""] {
        assert!(ran.stderr.contains(words), "{}", ran.stderr);
    }
    assert_eq!(told(&sandbox.run("eval -2.5.floor").stderr), 1);
    assert_eq!(told(&tests.run("test").stderr), 1);
    for quiet in ["run plain.eo", "run app.eo --dialect current", "eval 2.5.floor"] {
        assert_eq!(sandbox.run(quiet).stderr, "", "{quiet}");
    }
    sandbox.write("eo.toml", "dialect = \"0.62.1\"\n");
    assert_eq!(sandbox.run("run app.eo").stderr, "");
}

#[test]
fn an_eolian_file_gets_one_message_and_is_left_alone() {
    let text =
        "import eina_types;\n\nclass Demo.Lamp extends Efl.Object\n{\n\t[[A lamp.]] \n   data: null;\n}";
    let sandbox = Sandbox::new(&[("demo_lamp.eo", text)]);
    for command in ["check", "check --lints official --fix", "fmt", "run demo_lamp.eo"] {
        let ran = sandbox.run(command);
        let said = ran.stdout + &ran.stderr;
        let counts = (said.matches("-->").count(), said.matches("Eolian").count());
        assert_eq!((ran.status, counts), (1, (1, 1)), "{command}: {said}");
        assert_eq!(sandbox.read("demo_lamp.eo"), text);
    }
}
