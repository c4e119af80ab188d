//! The native side of `web/scripts/bench.mjs`: prints the milliseconds that each question on standard input takes.

use std::time::Instant;

fn main() -> std::io::Result<()> {
    let mut engine = eo_web::Engine::default();
    for question in std::io::read_to_string(std::io::stdin())?.lines() {
        let start = Instant::now();
        let answer = engine.ask(question);
        println!("{}", start.elapsed().as_secs_f64() * 1000.0);
        assert!(answer.starts_with(r#"{"answer""#), "{answer}");
    }
    Ok(())
}
