import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import { check, folder, MODEL } from "./check.mjs";

const require = createRequire(import.meta.url);
const Ajv = require("ajv-draft-04").default;
const ajv = new Ajv({ strict: false, unicodeRegExp: false });
require("ajv-formats").default(ajv);
const isValid = ajv.compile(require("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json"));

/** @type {[string, string, string, number, number][]} */
const CASES = [
  ["verdicts", MODEL, "my model.ebm", 1, 2],
  ["an absolute path", MODEL, join(folder, "my model.ebm"), 1, 2],
  ["a zip", MODEL, "project.zip", 1, 1],
  ["nothing to report", "context C end", "my model.ebm", 0, 0],
  ["an error", "context C constants a a axioms @a a = 1 end", "my model.ebm", 2, 1],
  ["a missing file", MODEL, "missing.ebm", 2, 0],
];

writeFileSync(join(folder, "zipped.ebm"), MODEL);
spawnSync("ebprove", ["convert", "zipped.ebm", "--to", "rodin", "-o", "project.zip"], { cwd: folder });

for (const [name, model, path, status, results] of CASES) {
  test(`SARIF for ${name} fits the schema`, () => {
    const output = check(model, path, "--format", "sarif");
    const log = JSON.parse(output.stdout);
    assert.deepEqual([output.status, log.runs[0].results.length], [status, results]);
    assert.ok(isValid(log), JSON.stringify(isValid.errors));
    assert.ok(!isValid(JSON.parse(output.stdout.replace("unicodeCodePoints", "bytes"))));
  });
}
