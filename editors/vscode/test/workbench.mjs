// Starts a real VS Code workbench with the packaged extension, and opens it in a browser.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";

const patienceMs = 90_000;

const settings = {
  "chat.commandCenter.enabled": false,
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
  "files.autoSave": "off",
  "git.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
};

function findBrowser() {
  const folders = process.env.PATH.split(path.delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const candidates = names.flatMap((name) => folders.map((folder) => path.join(folder, name)));
  return process.env.CHROMIUM ?? candidates.find((file) => fs.existsSync(file));
}

/** Repeats an attempt until it passes. A key that is pressed while the workbench is busy can be lost. */
export async function retry(attempt) {
  for (const deadline = Date.now() + patienceMs; ; await sleep(200)) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

export class Workbench {
  root = fs.mkdtempSync(path.join(tmpdir(), "stlr-vscode-"));
  folder = path.join(this.root, "requirements");

  /** The workspace starts untrusted, so the tests also show that the extension works without trust. */
  async start(files) {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(path.join(this.folder, name)), { recursive: true });
      fs.writeFileSync(path.join(this.folder, name), content, { mode: 0o755 });
    }
    this.configure("User", settings);
    this.configure("Machine", {});
    // VSCODE_CLI keeps this PATH, which leads to the server under test, in place of a login shell's.
    const env = { ...process.env, EXTENSIONS_GALLERY: "{}", VSCODE_CLI: "1", XDG_DATA_HOME: this.root };
    const common = [process.env.CODE_SERVER];
    for (const option of ["config", "user-data-dir", "extensions-dir"]) {
      common.push(`--${option}`, path.join(this.root, option));
    }
    execFileSync(process.execPath, [...common, "--install-extension", process.env.VSIX], { env });

    const serving = ["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-proxy"];
    serving.push("--disable-telemetry", "--disable-update-check");
    this.server = spawn(process.execPath, [...common, ...serving], { env, detached: true });
    let log = "";
    this.server.stdout.on("data", (data) => (log += data));
    this.server.stderr.on("data", (data) => (log += data));
    const address = await retry(() => {
      const found = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(log);
      if (!found) throw new Error(`code-server did not start:\n${log}`);
      return found[1];
    });

    this.browser = await chromium.launch({ executablePath: findBrowser(), args: ["--disable-gpu"] });
    this.page = await this.browser.newPage({ viewport: { width: 1100, height: 720 } });
    this.page.setDefaultTimeout(patienceMs);
    await this.page.route(
      (url) => url.hostname !== "127.0.0.1",
      (route) => route.abort(),
    );
    await this.page.goto(`${address}/?folder=${encodeURIComponent(this.folder)}`);
    await this.page.locator(".explorer-item").first().waitFor();
  }

  async stop() {
    await this.browser?.close();
    if (this.server?.exitCode === null) {
      process.kill(-this.server.pid, "SIGKILL");
      await once(this.server, "exit");
    }
    fs.rmSync(this.root, { recursive: true, force: true, maxRetries: 5 });
  }

  configure(scope, values) {
    const folder = path.join(this.root, "user-data-dir", scope);
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(path.join(folder, "settings.json"), JSON.stringify(values));
  }

  get editor() {
    return this.page.locator(".editor-group-container.active .monaco-editor").first();
  }

  tab(name) {
    return this.page.locator(`.tab.active[data-resource-name="${name}"]`);
  }

  async open(name) {
    await retry(async () => {
      await this.page.locator(".explorer-item").getByText(name, { exact: true }).dblclick({ timeout: 5000 });
      await this.tab(name).waitFor({ timeout: 5000 });
    });
  }

  /** Types into the Command Palette's box, and accepts the row that shows `label`. */
  async pick(typed, label) {
    await retry(async () => {
      await this.page.keyboard.press("Escape");
      await this.page.keyboard.press("F1");
      await this.page.locator(".quick-input-box input").fill(typed, { timeout: 5000 });
      await this.page.locator(".quick-input-list .monaco-list-row.focused", { hasText: label }).waitFor({ timeout: 5000 });
    });
    await this.page.keyboard.press("Enter");
  }

  async run(command) {
    await this.pick(`>${command}`, command);
  }

  /** Puts the cursor in front of the first `part` of `text`, which is what the editor holds. */
  async goTo(text, part) {
    const lines = text.slice(0, text.indexOf(part)).split("\n");
    const [line, column] = [lines.length, lines.at(-1).length + 1];
    await this.pick(`:${line}:${column}`, `line ${line}`);
    await this.page.locator(".statusbar-item", { hasText: `Ln ${line}, Col ${column}` }).waitFor();
  }

  async verdict(text) {
    await this.page.locator('[id$="stlr.verdict"]', { hasText: new RegExp(`\\b${text}`) }).waitFor();
  }

  async chooseAction(title) {
    const row = this.page.locator(".action-widget .monaco-list-row", { hasText: title }).first();
    await retry(async () => {
      await this.page.keyboard.press("Escape");
      await this.page.keyboard.press("Control+.");
      await row.waitFor({ timeout: 5000 });
    });
    // The menu ignores the pointer until it has moved.
    await row.hover({ force: true });
    await row.click();
  }

  /** The text of the hover at the cursor, the source of its picture, and how many pixels of it are out of sight. */
  async hover() {
    const hover = this.editor.locator(".monaco-hover:visible").first();
    return retry(async () => {
      await this.page.keyboard.press("Escape");
      await this.page.keyboard.press("Control+K");
      await this.page.keyboard.press("Control+I");
      const picture = hover.locator("img").last();
      await picture.waitFor({ timeout: 5000 });
      await picture.evaluate((image) => image.decode());
      const encoded = (await picture.getAttribute("src")).split(",")[1];
      const hidden = await hover.locator(".monaco-hover-content").evaluate((box) => box.scrollHeight - box.clientHeight);
      return { text: await hover.innerText({ timeout: 5000 }), svg: Buffer.from(encoded, "base64").toString(), hidden };
    });
  }

  /** Saves a picture of the window, if SCREENSHOTS names a folder. */
  async screenshot(name) {
    if (process.env.SCREENSHOTS) {
      await sleep(1000);
      await this.page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}.png`) });
    }
  }
}
