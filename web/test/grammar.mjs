// Loads the grammar's package, whose path is the argument, into web-tree-sitter.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { Language, Parser, Query } from "web-tree-sitter";

/** @param {string} path */
const packed = (path) => execFileSync("tar", ["-xzOf", process.argv[2] ?? "", `package/${path}`], { maxBuffer: 1 << 24 });

await Parser.init();
const language = await Language.load(packed("tree-sitter-eo.wasm"));
const tree = new Parser().setLanguage(language).parse('[x] > app\n  [] > inner\n    """\n    Text\n    """ > @\n  x > @\n');
assert.ok(tree && !tree.rootNode.hasError);
assert.equal(tree.rootNode.descendantsOfType("block").length, 2);
const captures = new Query(language, packed("queries/highlights.scm").toString()).captures(tree.rootNode);
assert.ok(captures.some(({ name, node }) => name === "string" && node.type === "text_block"));
