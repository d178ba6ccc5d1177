import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type Running, run } from "./processes.js";
import { type Need, program, temporaryFolder, until } from "./testing.js";

export function swtpmNeed(): Need {
  return { missing: program("swtpm").missing ?? program("tpm2_unseal").missing };
}

/** A software TPM on a socket of its own. What it holds outlasts `stop`, as a chip's outlasts a power cut. */
export class Swtpm {
  readonly folder = temporaryFolder();
  readonly #socket = join(this.folder, "tpm");
  readonly tcti = `swtpm:path=${this.#socket}`;
  #process?: Running;

  async start(): Promise<this> {
    const sockets = [this.#socket, `${this.#socket}.ctrl`];
    for (const path of sockets) rmSync(path, { force: true });
    this.#process = run("swtpm", [
      ...["socket", "--tpm2", "--tpmstate", `dir=${this.folder}`, "--flags", "not-need-init,startup-clear"],
      ...["--server", `type=unixio,path=${sockets[0]}`, "--ctrl", `type=unixio,path=${sockets[1]}`],
    ]);
    await until("swtpm answers", async () => sockets.every(existsSync) && (await this.tool("getrandom", "--hex", "1")));
    return this;
  }

  /** Runs one of tpm2-tools, and tells whether it succeeded. */
  async tool(name: string, ...args: string[]): Promise<boolean> {
    return (await run(`tpm2_${name}`, ["-T", this.tcti, ...args], { cwd: this.folder }).finished).status === 0;
  }

  async stop(): Promise<void> {
    await this.#process?.end("SIGKILL");
  }
}
