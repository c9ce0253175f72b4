// What stlr adds to the Language Server Protocol. src/lsp/extensions.rs is the other side.

import { NotificationType, Position, RequestType } from "vscode-languageclient/node";

export interface Status {
  uri: string;
  version: number;
  verdict: "checking" | "consistent" | "inconsistent" | "unknown" | "invalid";
  message: string;
  /** Whether the analyses that follow the verdict have ended too. */
  done: boolean;
  /** How many questions were given up. */
  undecided: number;
  /** Whether a controller can meet the file. Null until that is known, and while it has a conflict. */
  realizable: boolean | null;
}

export const statusNotification = new NotificationType<Status>("stlr/status");

export const themeNotification = new NotificationType<{ theme: "light" | "dark" }>("stlr/theme");

/** Names a signal. With neither a block nor a position, it is an example of the whole file. */
export interface Subject {
  uri: string;
  block?: string;
  position?: Position;
  violating?: boolean;
  /** 0 for the first example, 1 for another, and so on. */
  variant?: number;
}

export type Format = "text" | "svg" | "csv" | "json" | "vcd";

export interface Witness {
  /** What the signal shows, as a sentence. */
  title: string;
  block: string | null;
  content: string;
}

export const witnessRequest = new RequestType<Subject & { format: Format }, Witness, void>("stlr/witness");

export const isolateCommand = "stlr.isolate";
