import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { after, before, test } from "node:test";

import { retry, Workbench } from "./workbench.mjs";

const fixture = (name) => fs.readFileSync(new URL(`../../fixtures/${name}`, import.meta.url), "utf8");
const crossing = fixture("crossing.stlr");
const tank = fixture("tank.stlr");
const lamp = fixture("lamp.stlr");
const oddName = "tank é (a@b) 100%.stlr";
const code = new Workbench();
const telltale = '#!/bin/sh\ntouch "$0.ran"\nexec stlr "$@"\n';
const workspaceProgram = path.join(code.folder, ".vscode", "stlr");

before(() =>
  code.start({
    "crossing.stlr": crossing,
    "repaired.stlr": crossing,
    "lamp.stlr": lamp,
    "tank.stlr": tank,
    [oddName]: tank,
    "limit.stl": "out = always[0,5] (speed <= 120)\n",
    ".vscode/settings.json": JSON.stringify({ "stlr.server.path": workspaceProgram }),
    ".vscode/stlr": telltale,
  }),
);
after(() => code.stop());

let broken = false;

/** The steps share one workbench, so after a failure the rest could only wait in vain. */
function step(name, run) {
  test(name, async (context) => {
    if (broken) return context.skip("an earlier step failed");
    try {
      await run();
    } catch (error) {
      broken = true;
      await code.screenshot("failure");
      throw error;
    }
  });
}

step("a conflict is squiggled, isolated and fixed by typing, and the hover shows a witness", async () => {
  await code.open("crossing.stlr");
  await code.verdict("Inconsistent");
  await code.editor.locator(".squiggly-error").first().waitFor();
  await code.screenshot("conflict");

  await code.goTo(crossing, "angle >= 80");
  await code.chooseAction("Isolate conflicting requirements");
  await code.tab("crossing.conflict.stlr").waitFor();
  await code.editor.locator(".view-line", { hasText: "StartsOpen" }).last().waitFor();
  assert.doesNotMatch(await code.editor.innerText(), /BellRings/);
  await code.editor.locator(".squiggly-error").first().waitFor();

  await code.open("crossing.stlr");
  await code.goTo(crossing, "0s] angle >= 80");
  await code.page.keyboard.press("Delete");
  await code.verdict("Consistent");
  await code.editor.locator(".squiggly-error").first().waitFor({ state: "detached" });

  await code.goTo(crossing, "GateCloses");
  const { text, svg, hidden } = await code.hover();
  assert.match(text, /The gate is down/);
  assert.ok(hidden <= 1, `${hidden} pixels of the hover are cut off`);
  for (const part of [/train_near/, /angle/, />red</, /trigger/, /response/]) {
    assert.match(svg, part);
  }
  assert.doesNotMatch(svg, /bell/);
  await code.screenshot("light");

  await code.run("Preferences: Toggle between Light/Dark Themes");
  await retry(async () => assert.notEqual((await code.hover()).svg, svg, "the picture follows the theme"));
  await code.screenshot("dark");
});

step("a repair resolves the conflict", async () => {
  await code.open("repaired.stlr");
  await code.verdict("Inconsistent");
  await code.goTo(crossing, "angle >= 80");
  await code.chooseAction(/^Change /);
  await code.verdict("Consistent");
});

step("declared inputs reveal an unrealizable set, which is drawn, isolated and repaired", async () => {
  await code.open("lamp.stlr");
  await code.editor.locator(".squiggly-info").first().waitFor();
  await code.goTo(lamp, "dark");
  await code.chooseAction(/^Declare /);
  await code.verdict("Unrealizable");

  const declared = `\n${lamp}`;
  await code.goTo(declared, "ark -> lamp");
  const { text, svg, hidden } = await code.hover();
  assert.match(text, /if `dark` and `away` come together/);
  assert.match(svg, /no way out/);
  assert.ok(hidden <= 1, `${hidden} pixels of the hover are cut off`);
  await code.screenshot("unrealizable");

  await code.chooseAction("Isolate conflicting requirements");
  await code.tab("lamp.conflict.stlr").waitFor();
  await code.verdict("Unrealizable");

  await code.open("lamp.stlr");
  await code.goTo(declared, "Saves");
  await code.chooseAction(/^Give 'Saves' priority/);
  await code.verdict("Realizable");
});

step("a failed property shows its counterexample", async () => {
  await code.open("tank.stlr");
  await code.editor.locator(".squiggly-error").first().waitFor();
  await code.goTo(tank, "NeverSpills");
  const { text, svg, hidden } = await code.hover();
  assert.match(text, /A counterexample/);
  assert.ok(hidden <= 1, `${hidden} pixels of the hover are cut off`);
  assert.match(svg, /level/);
  await code.screenshot("counterexample");
});

step("the witness is exported, and shown beside the text", async () => {
  await code.run("stlr: Export Example Signal");
  await code.page.locator(".quick-input-list .monaco-list-row", { hasText: "CSV" }).click();
  const exported = path.join(code.folder, "tank.csv");
  await retry(async () => assert.equal(await code.page.locator(".quick-input-box input").inputValue(), exported));
  await code.page.locator(".quick-input-widget").getByRole("button", { name: "OK" }).click();
  await retry(() => assert.match(fs.readFileSync(exported, "utf8"), /^time,level\n0,/));

  await code.run("stlr: Show Example Signal Beside the Text");
  const view = code.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  await view.getByText("Every requirement holds").waitFor();
  await view.locator("img").evaluate((image) => image.decode());

  await code.goTo(tank, "Filled");
  await code.hover();
  await code.editor.locator(".monaco-hover").getByText("A violating signal").click();
  await view.getByText("A signal that violates Filled").waitFor();
  await code.screenshot("view");
});

step("the panel's links and its updates work whatever the file is called", async () => {
  await code.open(oddName);
  await code.verdict("Consistent");
  await code.goTo(tank, "Filled");
  await code.run("stlr: Show Another Example of This Requirement");
  const view = code.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  await view.getByText("An example of Filled").waitFor();
  await view.getByText("Whole file").click();
  await view.getByText("Every requirement holds").waitFor();

  await code.run("View: Focus First Editor Group");
  await code.goTo(tank, "Filled");
  await code.page.keyboard.type("? ");
  await view.getByText("errors").waitFor();
});

step("another tool's file is imported into a new editor", async () => {
  await code.open("tank.stlr");
  const before = fs.readdirSync(code.folder);
  await code.run("stlr: Import Requirements from Another Tool");
  await code.page.locator(".quick-input-list .monaco-list-row", { hasText: "RTAMT" }).click();
  await code.page.locator(".quick-input-list .monaco-list-row", { hasText: "limit.stl" }).first().click();
  await code.editor.locator(".view-line", { hasText: /speed\s<=\s120/ }).waitFor();
  await code.verdict("Consistent");
  assert.deepEqual(fs.readdirSync(code.folder), before);
});

step("a missing program is explained, and the server restarts without a reload", async () => {
  code.configure("Machine", { "stlr.server.path": "/no/such/stlr" });
  await code.page.locator(".notification-list-item", { hasText: "is not a program" }).waitFor();
  await code.verdict("stlr is not running");
  code.configure("Machine", {});
  await code.verdict("Consistent");
});

step("a bundled server is preferred, even if it has lost its file mode", async () => {
  const extensions = path.join(code.root, "extensions-dir");
  const installed = fs.readdirSync(extensions).find((name) => name.startsWith("stlr."));
  const bundled = path.join(extensions, installed, "server", "stlr");
  fs.mkdirSync(path.dirname(bundled), { recursive: true });
  const packaged = fs.existsSync(bundled);
  if (packaged) fs.renameSync(bundled, `${bundled}.real`);
  fs.writeFileSync(bundled, packaged ? telltale.replace("exec stlr", 'exec "$0.real"') : telltale, { mode: 0o644 });
  await code.run("stlr: Restart Server");
  await retry(() => assert.ok(fs.existsSync(`${bundled}.ran`)));
  await code.verdict("Consistent");
});

step("a workspace chooses the program only once it is trusted", async () => {
  assert.ok(!fs.existsSync(`${workspaceProgram}.ran`));
  await code.run("Workspaces: Manage Workspace Trust");
  await code.page.getByRole("button", { name: /^Trust\b/ }).first().click();
  await retry(() => assert.ok(fs.existsSync(`${workspaceProgram}.ran`)));
});
