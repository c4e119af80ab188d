//! Seeded random edits: parsing never fails, and an incremental parse equals a fresh one.

use eo_syntax::{Dialect, IncrementalParser, Parse, Tree};
use eo_testing::{classic_program, current_program, random_edit, random_rewrite, rounds};

#[test]
fn an_incremental_parse_equals_a_fresh_one() {
    for seed in 0..rounds(120) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text = if seed % 2 == 0 { current_program(seed) } else { classic_program(seed) };
        let mut parser = IncrementalParser::default();
        let dialect = (seed % 3 > 0).then(|| Dialect::detect(&Tree::new(text.as_str())));
        for _ in 0..30 {
            let tree = parser.parse(text.as_str().into());
            assert!(tree == Tree::new(text.as_str()), "seed {seed}:\n{text}");
            let parsed = parser.lower(&tree, dialect.unwrap_or_else(|| Dialect::detect(&tree)));
            assert!(parsed == Parse::new(&tree, parsed.dialect), "seed {seed}:\n{text}");
            let ranges = parsed
                .errors
                .iter()
                .map(|error| error.range)
                .chain(parsed.source_map.exprs.values().flat_map(|source| [source.range, source.token]));
            for range in ranges {
                assert!(
                    text.get(std::ops::Range::<usize>::from(range)).is_some(),
                    "seed {seed}: {range:?} in\n{text}"
                );
            }
            random.choice([random_edit, random_edit, random_rewrite]).unwrap()(&mut random, &mut text);
            // A zero byte would have every later state parsed whole.
            if random.bool() {
                text.retain(|c| c != '\0');
            }
        }
    }
}
