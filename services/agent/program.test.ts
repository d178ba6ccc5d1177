// Windows's rules, on this system's files. windows-service.md says what was tried under Wine.
import * as assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "#harness/processes.js";
import { temporaryFolder, tests } from "#harness/testing.js";
import { killTree, launchOf } from "./program.js";

const test = tests();

function windowsWith(files) {
  const folder = temporaryFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text, { mode: 0o755 });
  return { folder, platform: "win32" as const, env: { PATH: folder } };
}

test("Windows starts only an .exe or a .com, so a script is refused before any instruction is taken", () => {
  const windows = windowsWith({ py: "", "py.exe": "", "act.py": "", npx: "", "npx.cmd": "", "my act.bat": "" });
  windows.env.PATH = `"${windows.folder}"`;
  assert.equal(launchOf("py act.py", windows).program, join(windows.folder, "py.exe"));
  assert.throws(() => launchOf("act.py", windows), /name its interpreter too/);
  assert.throws(() => launchOf("npx act", windows), /Run it as: cmd \/c npx$/);
  assert.throws(() => launchOf('"my act.bat"', windows), /Run it as: cmd \/c "my act.bat"$/);
});

test("cmd gets a line of several words inside a pair of quotes that it may drop", () => {
  const windows = windowsWith({ "cmd.exe": "" });
  const argsOf = (command) => {
    const { args, isVerbatim } = launchOf(command, windows);
    return [isVerbatim, ...args];
  };
  assert.deepEqual(argsOf('cmd /d /C "my act.bat" "a b" c ""'), [true, "/d", "/s", "/c", '""my act.bat" "a b" c """']);
  assert.deepEqual(argsOf('cmd /c "act.bat one"'), [false, "/c", "act.bat one"]);
});

test("Windows is asked to end the whole tree, and if that fails the program itself is killed", async () => {
  const windows = windowsWith({ taskkill: '#!/bin/sh\necho "$@" > "$0.args"; exit 1' });
  const { child, finished } = run("sleep", ["600"]);
  await killTree(child.pid, windows);
  assert.equal(readFileSync(join(windows.folder, "taskkill.args"), "utf8"), `/pid ${child.pid} /t /f\n`);
  assert.equal((await finished).status, null);
});

test("on Windows, Ctrl-Break and the closing of the console ask for a stop too", async () => {
  for (const name of ["SIGBREAK", "SIGHUP"]) {
    const source = `Object.defineProperty(process, "platform", { value: "win32" });
      const stopped = (await import(${JSON.stringify(import.meta.resolve("#infra/process/signals.js"))})).stopSignal();
      process.emit("${name}");
      console.log(stopped.aborted);`;
    assert.equal((await run(process.execPath, ["--input-type=module", "-e", source]).finished).stdout, "true\n");
  }
});

test.run();
