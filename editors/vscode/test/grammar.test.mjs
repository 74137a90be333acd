import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const source = readFileSync(new URL("../syntaxes/eventb.json", import.meta.url), "utf8");
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => textmate.parseRawGrammar(source, "eventb.json"),
}).loadGrammar("source.eventb");

/**
 * Each highlighted piece of a line, with the first part of its scope.
 * @param {string} line
 */
function highlighted(line) {
  const tokens = grammar?.tokenizeLine(line, textmate.INITIAL).tokens ?? [];
  return tokens
    .filter((token) => token.scopes.length > 1)
    .map((token) => `${line.slice(token.startIndex, token.endIndex)} ${token.scopes[1].split(".")[0]}`);
}

test("a labelled formula and its comment", () => {
  const expected = ["@inv1 entity", "∈ keyword", "ℕ1 support", "∧ keyword", "card support", "< keyword", "2 constant", "// end comment"];
  assert.deepEqual(highlighted("  @inv1 n ∈ ℕ1 ∧ card(s) < 2 // end"), expected);
});

test("a header", () => {
  assert.deepEqual(highlighted("machine M1 refines M0"), ["machine keyword", "M1 entity", "refines keyword"]);
});

test("an added word is a keyword only in its place", () => {
  assert.deepEqual(highlighted("  rate mu"), ["rate keyword"]);
  assert.deepEqual(highlighted("var n"), ["var keyword"]);
  assert.deepEqual(highlighted("  var = n"), ["= keyword"]);
  assert.deepEqual(highlighted("@c cycle a"), ["@c entity", "cycle keyword"]);
  assert.deepEqual(highlighted("@g cycle = rate"), ["@g entity", "= keyword"]);
});

test("a theory", () => {
  assert.deepEqual(highlighted("theory T imports Lists"), ["theory keyword", "T entity", "imports keyword"]);
  assert.deepEqual(highlighted("datatype D is a"), ["datatype keyword", "D entity", "is keyword"]);
  assert.deepEqual(highlighted("infix operator ⊞(x, y)"), ["infix operator keyword", "⊞ entity"]);
  assert.deepEqual(highlighted("  case a is COND(p, x ⊞ y, z)"), ["case keyword", "is keyword", "COND support", "⊞ keyword"]);
  assert.deepEqual(highlighted("@g case = is"), ["@g entity", "= keyword"]);
  assert.deepEqual(highlighted("  operator = 1"), ["= keyword", "1 constant"]);
});
