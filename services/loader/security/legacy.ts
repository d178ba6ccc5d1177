import { hkdfSync, randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { keptSecret } from "#infra/secrets/kept-secret.js";
import { type KeyRecipe, type Provider, sealedPathOf } from "./provider.js";

/** An image that has never booted has an empty machine-id, or this word in it. */
const NO_IDENTITY = /^(uninitialized)?$/;

function identityIn(path: string): string | undefined {
  try {
    const identity = readFileSync(path, "utf8").replaceAll("\0", "").trim();
    return NO_IDENTITY.test(identity) ? undefined : identity;
  } catch {
    return undefined;
  }
}

/** Never uses the host name: a container gets a new one each time that it is made. */
export function legacyProvider(confPath: string, machineIdFiles: string[]): Provider {
  const secretPath = `${confPath}.secret`;

  async function recoverKey({ identityFile = "", salt = "" }: KeyRecipe): Promise<Buffer> {
    const identity = identityIn(identityFile);
    if (!identity) throw new Error(`${identityFile}, which named this machine, is missing or empty.`);
    const secret = readFileSync(secretPath, "utf8").trim();
    return Buffer.from(hkdfSync("sha256", `${secret}\n${identity}`, salt, "fieldcast device credentials", 32));
  }

  return {
    path: sealedPathOf(confPath, "legacy"),
    recoverKey,
    async makeKey() {
      const identityFile = machineIdFiles.find(identityIn);
      if (!identityFile) throw new Error(`Nothing names this machine; it takes one of ${machineIdFiles.join(", ")}.`);
      keptSecret(secretPath);
      const recipe = { identityFile, salt: randomBytes(16).toString("hex") };
      return { key: await recoverKey(recipe), recipe };
    },
  };
}
