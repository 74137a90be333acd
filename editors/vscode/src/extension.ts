import { commands, type ExtensionContext, window, workspace } from "vscode";
import { Server } from "./server";

let server: Server | undefined;
let turn = Promise.resolve();

export async function activate(context: ExtensionContext): Promise<void> {
  const output = window.createOutputChannel("ebprove");
  const restart = () => replace(() => new Server(output));
  context.subscriptions.push(
    output,
    commands.registerCommand("ebprove.restart", restart),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("ebprove") && restart()),
  );
  await restart();
}

export function deactivate(): Promise<void> {
  return replace(() => undefined);
}

/** One at a time, so that each server that is started is also stopped. */
function replace(next: () => Server | undefined): Promise<void> {
  const step = async () => {
    await server?.retire();
    server = next();
  };
  turn = turn.then(step, step);
  return turn;
}
