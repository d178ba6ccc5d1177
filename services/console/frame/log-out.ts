import { RequestError } from "../../client/errors.js";
import { api } from "../data/http.js";
import { login, signOutEverywhere } from "../data/login.js";

/** Forgets the credential. A login's token is also ended on the server; a key is not, since others may use it. */
export async function logOut(actor: string): Promise<void> {
  const headers = { authorization: `Bearer ${login.value.credential}` };
  signOutEverywhere();
  if (!/^(user|device|sso):/.test(actor)) return;
  await api.request("POST /logout", { headers }).catch((error: Error) => {
    const hasEnded = error instanceof RequestError && error.status === 401;
    if (hasEnded || login.value.credential) return;
    login.set({ ending: `You are signed out here, but a copy of your token works until it expires. ${error.message}` });
  });
}
