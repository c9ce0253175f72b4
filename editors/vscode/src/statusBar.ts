import * as vscode from "vscode";

import { Status } from "./protocol";
import { languages, Server } from "./server";

interface Look {
  text: string;
  command?: string;
  background?: "error" | "warning";
}

const problems = "workbench.actions.view.problems";
const witness = "stlr.showWitness";

const looks: Record<Exclude<Status["verdict"], "consistent"> | "unrealizable" | "stopped", Look> = {
  checking: { text: "$(sync~spin) Checking" },
  unrealizable: { text: "$(error) Unrealizable", command: problems, background: "error" },
  inconsistent: { text: "$(error) Inconsistent", command: problems, background: "error" },
  unknown: { text: "$(question) Undecided", command: problems, background: "warning" },
  invalid: { text: "$(warning) Has errors", command: problems, background: "warning" },
  stopped: { text: "$(debug-disconnect) stlr is not running", command: "stlr.restartServer", background: "warning" },
};

/** Most checks end sooner than this, and a spinner on every keystroke would flicker. */
const spinnerDelayMs = 200;

/** Shows the active file's verdict. */
export function createStatusBar(server: Server): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("stlr.verdict", vscode.StatusBarAlignment.Left);
  item.name = "stlr verdict";
  let spinner: NodeJS.Timeout | undefined;

  const show = (look: Look, tooltip?: string) => {
    item.text = look.text;
    item.tooltip = tooltip;
    item.command = look.command;
    item.backgroundColor = look.background && new vscode.ThemeColor(`statusBarItem.${look.background}Background`);
    item.show();
  };

  const update = () => {
    clearTimeout(spinner);
    const document = vscode.window.activeTextEditor?.document;
    if (document === undefined || !languages.includes(document.languageId)) {
      item.hide();
      return;
    }
    const status = server.statusOf(document);
    if (!server.running) {
      show(looks.stopped, "Click to start the server.");
    } else if (status === undefined || status.verdict === "checking") {
      spinner = setTimeout(show, spinnerDelayMs, looks.checking);
    } else if (status.realizable === false) {
      show(looks.unrealizable, status.message);
    } else if (status.verdict !== "consistent") {
      show(looks[status.verdict], status.message);
    } else {
      const proved = status.realizable ? "Realizable" : "Consistent";
      if (status.undecided > 0) {
        const questions = status.undecided === 1 ? "1 question" : `${String(status.undecided)} questions`;
        show({ ...looks.unknown, text: `$(question) ${proved}, ${questions} undecided` }, status.message);
      } else {
        show({ text: `$(pass) ${proved}`, command: witness }, status.message);
      }
      if (!status.done) {
        const unfinished = { text: `$(sync~spin) ${proved}, still checking`, command: witness };
        spinner = setTimeout(show, spinnerDelayMs, unfinished, status.message);
      }
    }
  };

  update();
  return vscode.Disposable.from(item, server.onDidChange(update), vscode.window.onDidChangeActiveTextEditor(update));
}
