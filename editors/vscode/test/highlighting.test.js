// Runs the grammar through the tokeniser that VS Code itself uses.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

async function scopesIn(text) {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => require("../syntaxes/wlt.tmLanguage.json"),
  });
  const grammar = await registry.loadGrammar("source.wlt");
  const scopes = new Map();
  for (const line of text.split("\n")) {
    for (const token of grammar.tokenizeLine(line, textmate.INITIAL).tokens) {
      const word = line.slice(token.startIndex, token.endIndex);
      if (!scopes.has(word)) scopes.set(word, token.scopes.at(-1));
    }
  }
  return scopes;
}

test("each form has its scope", async () => {
  const spec = fs.readFileSync(path.join(__dirname, "../../../specs/canada.wlt"), "utf8");
  const scopes = await scopesIn(`${spec}let décès = "a # b" # c`);
  const expected = {
    decrement: "storage.type",
    cohort: "entity.name.type",
    décès: "entity.name.type",
    working_life: "support.type",
    radix: "variable.other.property",
    extend_ages: "entity.name.function",
    "100_000": "constant.numeric",
    "5 pp": "constant.numeric",
    109: "constant.numeric",
    by: "keyword.control",
    '"a # b"': "string.quoted.double",
    "# c": "comment.line.number-sign",
  };
  for (const [word, scope] of Object.entries(expected)) {
    assert.equal(scopes.get(word), `${scope}.wlt`, word);
  }
});
