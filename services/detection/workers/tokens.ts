import type { Vault } from "#infra/secrets/vault.js";

/** The caller's own, for the outside service. They lie in the vault while the job runs, and never in the log. */
export interface Tokens {
  token?: string;
  refreshToken?: string;
}

const nameOf = (tokensId: string): string => `annotation tokens ${tokensId}`;

export function saveTokens(vault: Vault, tokensId: string, tokens: Tokens): Promise<void> {
  return vault.put(nameOf(tokensId), Buffer.from(JSON.stringify(tokens)));
}

export async function loadTokens(vault: Vault, tokensId: string): Promise<Tokens> {
  return JSON.parse((await vault.get(nameOf(tokensId)))?.toString() ?? "{}");
}

export async function forgetTokens(vault: Vault, tokensId: string | undefined): Promise<void> {
  if (tokensId && (await vault.get(nameOf(tokensId)))) await vault.delete(nameOf(tokensId));
}
