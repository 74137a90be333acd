// A real VS Code: code-server on the loopback address, with the packaged extension, in a headless Chromium.

import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

export const PATIENCE_MS = 90_000;

/** Nothing that asks, covers the editor or goes online. */
const QUIET = {
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.activityBar.location": "hidden",
  "breadcrumbs.enabled": false,
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "extensions.autoCheckUpdates": false,
  "files.autoSave": "off",
  "git.enabled": false,
};

/**
 * Writes settings, which a running VS Code takes up. Those of the extension belong to the machine.
 * @param {string} home
 * @param {object} settings
 */
export function configure(home, settings, owner = "Machine") {
  mkdirSync(join(home, "data", owner), { recursive: true });
  writeFileSync(join(home, "data", owner, "settings.json"), JSON.stringify(settings));
}

/**
 * Opens a folder. All that VS Code keeps goes under `home`, and `home/bin` leads its path.
 * @param {import("node:test").TestContext} context
 * @param {string} home
 * @param {string} folder
 */
export async function open(context, home, folder) {
  const env = { ...process.env, HOME: home, SHELL: "/bin/sh", EXTENSIONS_GALLERY: "{}" };
  // VS Code takes its path from a login shell.
  writeFileSync(join(home, ".profile"), 'PATH="$HOME/bin:$PATH"\n');
  configure(home, QUIET, "User");
  configure(home, {});
  const places = ["--user-data-dir", join(home, "data"), "--config", join(home, "config.yaml")];
  execFileSync("code-server", [...places, "--install-extension", "ebprove-0.1.0.vsix"], { env, stdio: "pipe" });
  const quiet = ["--disable-telemetry", "--disable-update-check", "--disable-workspace-trust", "--disable-proxy"];
  const args = [...places, ...quiet, "--auth", "none", "--bind-addr", "127.0.0.1:0", folder];
  // In a group of its own, so that its extension host ends with it.
  const server = spawn("code-server", args, { env, detached: true, stdio: ["ignore", "pipe", "ignore"] });
  const end = () => server.pid && server.exitCode === null && server.signalCode === null && process.kill(-server.pid, "SIGKILL");
  context.after(end);
  process.prependListener("exit", end);
  const address = await listening(server.stdout);

  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium", args: ["--disable-quic"] });
  context.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 900, height: 740 } });
  page.setDefaultTimeout(PATIENCE_MS);
  await page.route((url) => url.hostname !== "127.0.0.1", (route) => route.abort());
  await page.goto(address);
  return page;
}

/** @param {import("node:stream").Readable} log */
async function listening(log) {
  for await (const line of createInterface(log)) {
    const address = /listening on (http:\S+)/.exec(line)?.[1];
    if (address) {
      log.resume();
      return address;
    }
  }
  throw new Error("code-server did not start");
}
