import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chownSync, mkdtempSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Running, type RunOptions, run } from "#harness/processes.js";

/** Someone with an empty project outside the checkout, and nothing of the checkout's on PATH. */
export class Outsider {
  readonly folder: string;
  readonly #options: RunOptions;

  /** `userName` is an existing user whom root acts as, with a new home. */
  constructor(parent: string, userName?: string) {
    this.folder = mkdtempSync(join(parent, "project-"));
    writeFileSync(join(this.folder, "package.json"), '{"type":"module"}');
    // npm needs the proxies and certificates that tests go without, and none of what `npm run` has set for the checkout.
    const env = Object.fromEntries([
      ...Object.entries(process.env).filter(([name]) => /^NODE_EXTRA_CA_CERTS$|_proxy$/i.test(name)),
      ...Object.keys(process.env).flatMap((name) => (/^npm_/i.test(name) ? [[name, undefined]] : [])),
    ]);
    env.npm_config_registry = execFileSync("npm", ["config", "get", "registry"], { encoding: "utf8" }).trim();
    env.PATH = process.env.PATH?.split(delimiter)
      .filter((folder) => !folder.includes("node_modules"))
      .join(delimiter);
    this.#options = { cwd: this.folder, env };
    if (!userName) return;
    const [uid = 0, gid = 0] = ["-u", "-g"].map((flag) => Number(execFileSync("id", [flag, userName])));
    chownSync(join(this.folder, "package.json"), uid, gid);
    chownSync(this.folder, uid, gid);
    this.#options = { ...this.#options, user: { uid, gid }, env: { ...env, HOME: this.folder } };
  }

  start(program: string, args: string[], env?: NodeJS.ProcessEnv): Running {
    return run(program, args, { ...this.#options, env: { ...this.#options.env, ...env } });
  }

  /** Gives stdout, and throws unless the program exits 0. */
  async run(program: string, args: string[], env?: NodeJS.ProcessEnv): Promise<string> {
    const { status, stdout, stderr } = await this.start(program, args, env).finished;
    assert.equal(status, 0, `${program} ${args.join(" ")} failed:\n${stdout}${stderr}`);
    return stdout.trim();
  }

  async install(args: string[], env?: NodeJS.ProcessEnv): Promise<void> {
    await this.run("npm", ["install", "--no-audit", "--no-fund", ...args], env);
  }
}
