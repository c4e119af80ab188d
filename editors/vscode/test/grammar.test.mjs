// The TextMate grammars, run by the engine that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const wasm = readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  loadGrammar: async (scope) => {
    const name = scope === "source.eo" ? "eo" : "markdown";
    const file = new URL(`../syntaxes/${name}.tmLanguage.json`, import.meta.url);
    return JSON.parse(readFileSync(file, "utf8"));
  },
});

/**
 * @param {string} text
 * @param {string} [scope] the grammar
 * @returns {Promise<Record<string, string | undefined>>} the innermost scope of each token, by its text
 */
async function scopes(text, scope = "source.eo") {
  const grammar = await registry.loadGrammar(scope);
  assert(grammar);
  let state = textmate.INITIAL;
  const tokens = text.split("\n").flatMap((line) => {
    const result = grammar.tokenizeLine(line, state);
    state = result.ruleStack;
    return result.tokens.map((token) => [line.slice(token.startIndex, token.endIndex), token.scopes.at(-1)]);
  });
  return Object.fromEntries(tokens);
}

test("a formation", async () => {
  const found = await scopes("+package shop\n[price] > item-2\n  price.times 1.5 > total\n  ++> can-sum");
  assert.equal(found["+package"], "keyword.control.directive.eo");
  assert.equal(found["item-2"], "entity.name.function.eo");
  assert.equal(found["times"], "entity.name.function.member.eo");
  assert.equal(found["1.5"], "constant.numeric.eo");
  assert.equal(found["total"], "variable.other.property.eo");
  assert.equal(found["can-sum"], "entity.name.function.test.eo");
});

test("literals", async () => {
  const found = await scopes('f CA-FE TRUE true-value "a # b"\n"""\n[x] > text\n"""');
  assert.equal(found["CA-FE"], "constant.numeric.bytes.eo");
  assert.equal(found["TRUE"], "constant.language.eo");
  assert.equal(found["true-value"], "variable.other.eo");
  assert.equal(found["a # b"], "string.quoted.double.eo");
  assert.equal(found["[x] > text"], "string.quoted.triple.eo");
});

test("an unclosed string or bracket ends with its line", async () => {
  const found = await scopes('"open\n[a\n42');
  assert.equal(found["42"], "constant.numeric.eo");
});

test("a Markdown fence", async () => {
  const found = await scopes("```eo\n[] > app\n```\n42", "markdown.eo.codeblock");
  assert.equal(found["app"], "entity.name.function.eo");
  assert.equal(found["42"], "markdown.eo.codeblock");
});
