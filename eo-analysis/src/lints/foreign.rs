//! The rules that some release of the official linter has had, and that are not among ours.

pub(super) const FOREIGN_RULES: &str = "\
    abstract-decoratee alias-without-tail anonymous-objects-inside-formation application-duality \
    application-without-as-attributes architect-duplicate atom-and-base atom-in-atom \
    atom-is-not-unique atom-with-data atom-with-phi base-must-be-merged broad-scope broken-alias \
    broken-aliases broken-ref broken-refs bytes-without-data compound-attribute-name correct-home-meta \
    correct-package-meta cti custom-warning data-is-not-in-bytes-object data-objects duplicate-aliases \
    duplicate-as-attribute duplicate-names duplicate-names-in-diff-context error-line-out-of-listing \
    excessive-visibility external-atoms-weak-typing external-weak-typed-atoms fail-on-errors \
    fail-on-warnings formation-with-as-attributes formation-without-comment global-noname global-nonames \
    home-duplicate idempotent-attribute-is-not-first inconsistent-args incorrect-alias \
    incorrect-bytes-format incorrect-jvm-rt incorrect-number-of-attributes incorrect-rt \
    invalid-markdown-comment invalid-name-notation lambda-with-inners line-is-absent long-live-object \
    lt-incorrect-unlint mandatory-home-meta mandatory-package-meta mandatory-version-meta \
    many-free-attributes meta-line-out-of-listing metas-unsorted middle-varargs missing-caret-references \
    missing-rho-reference mystery-object name-outside-of-abstract-object named-object-abstract-nested \
    negative-binding-indexes noname-attribute noname-attributes not-empty-atoms object-has-data \
    object-line-out-of-listing one-high-level-object package-duplicate package-member-without-void \
    phi-not-at-top-level pos-bigger-than-line pos-without-line reserved-name roll-bases rt-and-atoms \
    rt-without-atom same-line-names same-package-alias schema-is-absent self-naming signed-binding-indexes \
    sparse-sprintf sprintf-constant-args syntax-version syntax-version-mismatch \
    test-object-is-not-verb-in-singular test-with-comment test-without-assert test-word too-deep-object \
    unit-test-is-not-verb unit-test-without-live-file unknown-name unknown-names unsorted-void-attributes \
    unused-aliases unused-void-attr version-duplicate void-attributes-not-higher-than-other wrong-tags \
    wrong-versions zero-version";
