// Loaded into a process under test with `--import`. It gets SIGKILL after its rename number `?after=`.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";

let left = Number(new URL(import.meta.url).searchParams.get("after"));
const { renameSync } = fs;
fs.renameSync = (from, to) => {
  renameSync(from, to);
  if (--left === 0) process.kill(process.pid, "SIGKILL");
};
syncBuiltinESMExports();
