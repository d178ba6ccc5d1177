import type { KeyObject } from "node:crypto";
import { existsSync, renameSync, rmSync } from "node:fs";
import { messageOf } from "#infra/process/errors.js";
import type { Warn } from "../events.js";
import type { ProviderName, SecuritySettings } from "../settings.js";
import { writeState } from "../state-file.js";
import { type ConfFile, readConfFile, removePassword } from "./conf-file.js";
import { legacyProvider } from "./legacy.js";
import { type Provider, seal, unseal } from "./provider.js";
import { type Tpm, tctiOf, tpmProvider } from "./tpm.js";

export interface Identity {
  server: string;
  email: string;
  password: string;
  signingKey: KeyObject;
  provider: ProviderName;
  /** False while the password is still in device.conf. */
  isSealed: boolean;
}

/**
 * Opens the device's credentials, and leaves them sealed by the best provider that works. A copy is removed only when
 * another has been read back. The newest password is the one in device.conf, then the legacy copy, then the TPM's:
 * sealing by the TPM removes the other two, and sealing by `legacy` removes the first.
 */
export async function openIdentity(
  settings: SecuritySettings & { url?: string },
  warn: Warn,
  signal?: AbortSignal,
): Promise<Identity> {
  const conf = readConfFile(settings.deviceConf, settings.url);
  const tpm = tpmProvider(conf.path, settings);
  const legacy = legacyProvider(conf.path, settings.machineIdFiles);
  const fallBack = (error: unknown): "legacy" => {
    // The signal that stops the loader may have ended the TPM's tool too.
    signal?.throwIfAborted();
    warn(`The TPM failed, so the security provider is legacy. ${messageOf(error)}`);
    return "legacy";
  };
  const isTpmExpected = tctiOf(settings) !== undefined || existsSync(tpm.path);
  const wanted = settings.securityProvider ?? (isTpmExpected ? "tpm" : "legacy");
  let provider = wanted === "tpm" ? await tpm.probe().then(() => wanted, fallBack) : wanted;

  const source = conf.password ? undefined : [legacy, tpm].find(({ path }) => existsSync(path));
  const password = conf.password ?? (await passwordIn(source, conf));
  const secret = JSON.stringify({ email: conf.email, password });
  let isSealed = true;
  try {
    if (provider === "tpm" && source !== tpm) provider = await sealInTpm(tpm, secret, fallBack);
    if (provider === "tpm") rmSync(legacy.path, { force: true });
    else if (source !== legacy && (await contentsOf(legacy)) !== secret)
      writeState(legacy.path, await seal(legacy, secret));
    if (conf.password) removePassword(conf);
  } catch (error) {
    signal?.throwIfAborted();
    isSealed = !conf.password;
    const what = isSealed ? `cannot be moved to the ${provider} provider` : `stays in the clear in ${conf.path}`;
    warn(`The password ${what}. ${messageOf(error)}`);
  }
  return { server: conf.server, email: conf.email, password, signingKey: conf.signingKey, provider, isSealed };
}

function contentsOf(provider: Provider): Promise<string | undefined> {
  return unseal(provider).catch(() => undefined);
}

async function passwordIn(source: Provider | undefined, conf: ConfFile): Promise<string> {
  const cure = `delete ${conf.path} and run "fieldcast provision" again.`;
  if (!source) throw new Error(`There is no password, in the clear or sealed: ${cure}`);
  const { email, password } = JSON.parse(
    await unseal(source).catch((error: unknown) => {
      throw new Error(
        `${source.path} cannot be unsealed, and is left as it is. ${messageOf(error)} Mend that, or ${cure}`,
      );
    }),
  );
  if (email !== conf.email) throw new Error(`The sealed password is that of ${email}, not ${conf.email}: ${cure}`);
  return password;
}

/** A copy that this TPM cannot open may be another's, so it is moved aside and not replaced. */
async function sealInTpm(tpm: Tpm, secret: string, fallBack: (error: unknown) => "legacy"): Promise<ProviderName> {
  const held = await contentsOf(tpm);
  if (held === secret) return "tpm";
  const sealed = await seal(tpm, secret).catch(fallBack);
  if (sealed === "legacy") return sealed;
  if (held === undefined && existsSync(tpm.path)) renameSync(tpm.path, `${tpm.path}.${Date.now()}`);
  writeState(tpm.path, sealed);
  return "tpm";
}
