// Prints the innermost TextMate scope of each piece of standard input: row, byte columns, scope.
import { readFileSync } from "node:fs";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const read = (path) => readFileSync(new URL(path, import.meta.url));
await oniguruma.loadWASM(read("../node_modules/vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(read("../../../grammar/stlr.tmLanguage.json")),
});
const grammar = await registry.loadGrammar("source.stlr");

let state = textmate.INITIAL;
for (const [row, line] of readFileSync(0, "utf8").split("\n").entries()) {
  const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
  const column = (index) => Buffer.byteLength(line.slice(0, index));
  for (const { startIndex, endIndex, scopes } of tokens) {
    console.log(`${row} ${column(startIndex)} ${row} ${column(endIndex)} ${scopes.at(-1)}`);
  }
  state = ruleStack;
}
