import { randomBytes } from "node:crypto";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runProgram } from "../program.js";
import type { SecuritySettings } from "../settings.js";
import { type Provider, sealedPathOf } from "./provider.js";

const TIMEOUT_MS = 10_000;
/** Where an owner who has set a password keeps the storage root key. */
const PERSISTENT_ROOT = "0x81000001";
/** The TPM derives the same key from this template each time, until it is cleared. ECC, since RSA takes a chip seconds. */
const DERIVED_ROOT = [
  ...["-C", "o", "-g", "sha256", "-G", "ecc256:aes128cfb"],
  ...["-a", "fixedtpm|fixedparent|sensitivedataorigin|userwithauth|noda|restricted|decrypt"],
];
/** Without `noda`, power cuts count as wrong guesses, and a few of them lock the object. */
const SEALED_ATTRIBUTES = "fixedtpm|fixedparent|userwithauth|noda";

export interface Tpm extends Provider {
  /** Rejects unless the TPM answers. */
  probe(): Promise<void>;
}

/** Undefined if nothing points to a TPM. */
export function tctiOf({ tcti, tpmDevices }: SecuritySettings): string | undefined {
  const device = tpmDevices.find((path) => existsSync(path));
  return tcti ?? (device && `device:${device}`);
}

export function tpmProvider(confPath: string, settings: SecuritySettings): Tpm {
  function tool(name: string, args: string[], input?: Buffer): Promise<Buffer> {
    const tcti = tctiOf(settings);
    // Left to themselves the tools would try every TPM that they know of.
    if (!tcti) throw new Error(`There is no ${settings.tpmDevices.join(" or ") || "device"}, and no TCTI is set.`);
    const env = { TPM2TOOLS_TCTI: tcti, TSS2_LOG: "all+none" };
    return runProgram([`tpm2_${name}`, ...args], { timeoutMs: TIMEOUT_MS, env, input });
  }

  /** With no resource manager between, each tool leaves its objects in a TPM that may have room for only three. */
  const makeRoom = (): Promise<Buffer> => tool("flushcontext", ["-t"]);

  /** The files hold only what the TPM has encrypted. The key itself passes through pipes. */
  async function under<Result>(
    root: string,
    work: (parent: string, file: (name: string) => string) => Promise<Result>,
  ): Promise<Result> {
    const folder = mkdtempSync(join(tmpdir(), "fieldcast-tpm-"));
    const file = (name: string): string => join(folder, name);
    try {
      await makeRoom();
      if (root !== PERSISTENT_ROOT) await tool("createprimary", [...DERIVED_ROOT, "-c", file("root")]);
      const result = await work(root === PERSISTENT_ROOT ? root : file("root"), file);
      await makeRoom();
      return result;
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  return {
    path: sealedPathOf(confPath, "tpm"),

    async probe() {
      await tool("getrandom", ["--hex", "1"]);
    },

    async makeKey() {
      const handles = String(await tool("getcap", ["handles-persistent"]));
      const root = handles.includes(PERSISTENT_ROOT) ? PERSISTENT_ROOT : "derived";
      return under(root, async (parent, file) => {
        const key = randomBytes(32);
        const parts = ["-u", file("public"), "-r", file("private")];
        await tool("create", ["-C", parent, "-a", SEALED_ATTRIBUTES, "-i", "-", ...parts], key);
        const read = (name: string): string => readFileSync(file(name), "base64");
        return { key, recipe: { root, public: read("public"), private: read("private") } };
      });
    },

    recoverKey: (recipe) =>
      under(recipe.root ?? "", async (parent, file) => {
        for (const name of ["public", "private"]) writeFileSync(file(name), recipe[name] ?? "", "base64");
        await tool("load", ["-C", parent, "-u", file("public"), "-r", file("private"), "-c", file("object")]);
        await makeRoom();
        return tool("unseal", ["-c", file("object")]);
      }),
  };
}
