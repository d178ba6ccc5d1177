import { api } from "../data/http.js";
import { login, signIn } from "../data/login.js";

const STORED = "fieldcast.sign-on";

interface Attempt {
  attempt: string;
  /** The view to come back to. */
  hash: string;
  keptFor: "tab" | "browser";
}

/** Leaves the console for the provider's own page. */
export async function beginSignOn(keptFor: Attempt["keptFor"]): Promise<void> {
  const { url, attempt } = await api.request("POST /login/sso/start", {
    body: { redirect_uri: location.origin + location.pathname },
  });
  sessionStorage.setItem(STORED, JSON.stringify({ attempt, hash: location.hash, keptFor } satisfies Attempt));
  location.assign(url);
}

/** Does nothing unless the provider has just sent this tab back. Its code leaves the address bar first. */
export async function finishSignOn(): Promise<void> {
  const [stored, returned_to] = [sessionStorage.getItem(STORED), location.origin + location.pathname + location.search];
  if (!new URLSearchParams(location.search).has("state")) return;
  sessionStorage.removeItem(STORED);
  history.replaceState(null, "", location.pathname);
  if (!stored) return login.set({ ...login.value, ending: "That sign-in was not begun in this tab. Sign in again." });
  const { attempt, hash, keptFor }: Attempt = JSON.parse(stored);
  location.replace(hash || "#/");
  await api.request("POST /login/sso", { body: { attempt, returned_to } }).then(
    ({ token }) => signIn(token, keptFor),
    (error: Error) => login.set({ ending: error.message }),
  );
}
