// The packaged extension in a real VS Code. `.ci/vscode` installs what this needs, and runs it.
// The argument names a PNG file for a picture of the editor.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { folder as home } from "./check.mjs";
import { configure, open, PATIENCE_MS } from "./workbench.mjs";

const MODEL = `machine Counter
variables n
invariants
  @natural n ∈ ℕ
  @bounded n ≤ 3
events
  event INITIALISATION
    then @start n ≔ 0
  end

  event up
    then @count n ≔ n + 1
  end
end
`;

const models = join(home, "models [é]");
const screenshot = process.argv[2];
const starts = join(home, "starts");

/** An `ebprove` that notes each start. With `--timeout 7` it is slow to start, and with `--timeout 8` it never answers. */
function installCommand() {
  const ebprove = execFileSync("sh", ["-c", "command -v ebprove"], { encoding: "utf8" }).trim();
  const script = `#!/bin/sh
echo "$$ $*" >>'${starts}'
case "$*" in *7) sleep 2 ;; *8) exec sleep 600 ;; esac
exec '${ebprove}' "$@"
`;
  mkdirSync(join(home, "bin"));
  writeFileSync(join(home, "bin/ebprove"), script, { mode: 0o755 });
  writeFileSync(starts, "");
}

/** The process and the arguments of each server that is alive. */
function servers() {
  const all = [...readFileSync(starts, "utf8").matchAll(/^(\d+) (.*)$/gm)].map(([, id, args]) => ({ id: Number(id), args }));
  return all.filter(({ id }) => {
    try {
      return process.kill(id, 0);
    } catch {
      return false;
    }
  });
}

/**
 * @param {() => unknown} look
 * @param {unknown} expected
 */
async function becomes(look, expected) {
  const deadline = Date.now() + PATIENCE_MS;
  let seen = await look();
  while (!isDeepStrictEqual(seen, expected) && Date.now() < deadline) {
    await setTimeout(100);
    seen = await look();
  }
  assert.deepEqual(seen, expected);
}

test("the extension in VS Code", async (context) => {
  installCommand();
  mkdirSync(models);
  writeFileSync(join(models, "counter.ebm"), MODEL);
  const page = await open(context, home, models);

  /** @param {string} selector */
  const texts = async (selector) => (await page.locator(selector).allInnerTexts()).map((text) => text.replace(/\s+/g, " ").trim());
  const errors = async () => (await texts("#status\\.problems"))[0]?.split(" ")[0];
  const alerts = () => texts(".notification-toast .notification-list-item-message");
  const running = () => servers().map(({ args }) => args);
  const line = page.locator(".view-line", { hasText: "@bounded" });
  /** @param {string[]} args */
  const pass = (...args) => configure(home, { "ebprove.arguments": args });
  /** @param {string} args */
  const isServedBy = async (args) => {
    await becomes(running, [args]);
    await becomes(errors, "1");
  };
  /**
   * Each step starts from where the last ended, so one that fails ends the session.
   * @param {string} name
   * @param {() => Promise<void>} body
   */
  const step = async (name, body) => {
    let hasPassed = false;
    await context.test(name, async () => {
      await body();
      hasPassed = true;
    });
    if (!hasPassed) {
      await page.screenshot({ path: screenshot });
      assert.fail(`see ${screenshot}`);
    }
  };

  await step("a false invariant is marked and counted", async () => {
    await page.getByRole("treeitem", { name: "counter.ebm" }).dblclick();
    await isServedBy("lsp");
    await becomes(() => texts(".codelens-decoration"), ["3 of 4 proved, 1 disproved", "2 of 2 proved", "1 of 2 proved, 1 disproved"]);
    const [mark, row] = [await page.locator(".squiggly-error").boundingBox(), await line.boundingBox()];
    assert.equal(mark?.y, row?.y);
    await page.keyboard.press("Control+B");
    await page.keyboard.press("F8");
    await page.locator(".marker-widget", { hasText: "event `up` may break `bounded`" }).waitFor();
    await page.locator(".part.editor").screenshot({ path: screenshot });
    await page.keyboard.press("Escape");
  });

  await step("a hover gives the type and the counterexample", async () => {
    await line.getByText(/^\s*n\s*$/).hover();
    const hover = page.locator(".monaco-hover", { hasText: "variable" });
    await hover.getByRole("button", { name: "Quick Fix" }).waitFor();
    assert.match((await hover.innerText()).replace(/\s+/g, " "), /variable n ⦂ ℤ.*disproved Counter\/up\/bounded\/INV.*n = 3/);
    await page.keyboard.press("Escape");
  });

  await step("a quick fix mends the model", async () => {
    await line.getByText("3").click();
    // VS Code looks for fixes by itself after the cursor moves, and that cancels a request from the keyboard.
    const offer = page.locator(".action-widget .monaco-list-row.focused", { hasText: "Add the guard" });
    await becomes(async () => {
      await page.keyboard.press("Control+.");
      return offer.waitFor({ timeout: 3000 }).then(() => true, () => false);
    }, true);
    await page.keyboard.press("Enter");
    await becomes(async () => (await texts(".codelens-decoration"))[0], "4 of 4 proved");
    assert.equal(await errors(), "0");
    await page.keyboard.press("Control+Z");
    await becomes(errors, "1");
  });

  await step("a change of settings replaces the server", async () => {
    pass("--timeout", "5");
    await isServedBy("lsp --timeout 5");
  });

  await step("so does one that comes while the server starts, or hangs", async () => {
    for (const seconds of ["7", "8"]) {
      pass("--timeout", seconds);
      await becomes(() => running().includes(`lsp --timeout ${seconds}`), true);
      pass("--timeout", "9");
      await isServedBy("lsp --timeout 9");
    }
    assert.deepEqual(await alerts(), []);
  });

  await step("a server that dies is started again", async () => {
    const [{ id }] = servers();
    process.kill(id, "SIGKILL");
    await becomes(() => servers().map((server) => server.id === id), [false]);
    await isServedBy("lsp --timeout 9");
  });

  await step("a command that cannot run gives one message", async () => {
    const wrong = [{ "ebprove.path": "absent" }, { "ebprove.arguments": ["--wrong"] }];
    for (const [index, command] of ["absent lsp", "ebprove lsp --wrong"].entries()) {
      configure(home, wrong[index]);
      await becomes(async () => (await alerts()).map((alert) => alert.split(",")[0]), [`Cannot run "${command}"`]);
      await becomes(running, []);
      await page.locator(".notification-toast").hover();
      await page.locator(".notification-toast .codicon-notifications-clear").click();
    }
    pass();
    await isServedBy("lsp");
  });
});
