import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { type OutputChannel, window, workspace } from "vscode";
import { CloseAction, type ErrorHandler, LanguageClient } from "vscode-languageclient/node";

/** A server that is no longer wanted has so long to finish starting, and is then killed. */
const PATIENCE_MS = 3000;

/** One `ebprove lsp`, as the settings have it now. */
export class Server extends LanguageClient {
  private phase: "starting" | "serving" | "over" = "starting";
  private child: ChildProcess | undefined;
  private readonly commandLine: string;
  private readonly started: Promise<void>;

  constructor(outputChannel: OutputChannel) {
    const settings = workspace.getConfiguration("ebprove");
    const command = settings.get<string>("path", "ebprove");
    const args = ["lsp", ...settings.get<string[]>("arguments", [])];
    const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "eventb" }));
    const options = { documentSelector, outputChannel, initializationFailedHandler: () => false };
    super("ebprove", "ebprove", () => this.launch(command, args), options);
    this.commandLine = [command, ...args].join(" ");
    this.started = this.start().then(
      () => this.settle(this.isRunning()),
      () => this.settle(false),
    );
  }

  /** A client cannot be shut down while it starts. */
  async retire(): Promise<void> {
    this.phase = "over";
    await Promise.race([this.started, setTimeout(PATIENCE_MS)]);
    await this.dispose().catch(() => undefined);
    this.child?.kill();
  }

  /** Only a server that was at work is started again when it dies. */
  override createDefaultErrorHandler(): ErrorHandler {
    const usual = super.createDefaultErrorHandler();
    return {
      error: (...details) => usual.error(...details),
      closed: () => (this.phase === "serving" ? usual.closed() : { action: CloseAction.DoNotRestart }),
    };
  }

  /** A failed start is several errors to the client. They go to the output, and the user gets one message. */
  override error(message: string, data?: unknown, showNotification: boolean | "force" = true): void {
    super.error(message, data, this.phase === "serving" && showNotification);
  }

  /** The client could start the process itself, but would end it with a script that a bundle does not have. */
  private async launch(command: string, args: string[]): Promise<ChildProcess> {
    const folder = workspace.workspaceFolders?.find(({ uri }) => uri.scheme === "file" && existsSync(uri.fsPath));
    this.child = spawn(command, args, { cwd: folder?.uri.fsPath, windowsHide: true });
    await once(this.child, "spawn");
    return this.child;
  }

  private settle(isRunning: boolean): void {
    if (this.phase !== "starting") {
      return;
    }
    this.phase = isRunning ? "serving" : "over";
    if (!isRunning) {
      const advice = 'Install ebprove, or see to "ebprove.path" and "ebprove.arguments".';
      void window
        .showErrorMessage(`Cannot run "${this.commandLine}", so models are not checked. ${advice}`, "Show output")
        .then((choice) => choice && this.outputChannel.show());
    }
  }
}
