import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Role } from "#domain/access/roles.js";
import { createCell } from "./cell.js";

const STORED = "fieldcast.credential";

export interface Login {
  /** A key, or a token from `POST /login`. */
  credential?: string;
  /** Why the last one ended, unless its holder ended it. */
  ending?: string;
}

export const login = createCell<Login>({
  credential: sessionStorage.getItem(STORED) ?? localStorage.getItem(STORED) ?? undefined,
});

const otherTabs = new BroadcastChannel(STORED);
let present = new AbortController();
login.listen(() => {
  present.abort();
  present = new AbortController();
});

/** Aborts when the present login ends, so that no work of one person goes on under the next. */
export function untilSignOut(): AbortSignal {
  return present.signal;
}

export function signIn(credential: string, keptFor: "tab" | "browser"): void {
  sessionStorage.removeItem(STORED);
  (keptFor === "tab" ? sessionStorage : localStorage).setItem(STORED, credential);
  login.set({ credential });
}

export function signOut(ending?: string): void {
  sessionStorage.removeItem(STORED);
  if (localStorage.getItem(STORED) === login.value.credential) localStorage.removeItem(STORED);
  login.set({ ending });
}

/** For a person who leaves: also their other tabs, the view that they had open, and any login that this browser keeps. */
export function signOutEverywhere(): void {
  otherTabs.postMessage(login.value.credential);
  localStorage.removeItem(STORED);
  leave();
}

function leave(why?: string): void {
  signOut(why);
  location.replace("#/");
}

otherTabs.addEventListener("message", ({ data }) => {
  if (data === login.value.credential) leave("You signed out in another tab.");
});

export const RoleContext = createContext<{ role?: Role; isLimited?: boolean }>({});

/** Only to hide what would be refused. The server decides. */
export function useMay(role: Role): boolean {
  const { role: held, isLimited } = useContext(RoleContext);
  // A limited key gets no log.
  return (held === role && !(isLimited && role === "auditor")) || held === "admin";
}

/** Whether the key sees only some agents, sessions or flights. */
export function useIsLimited(): boolean {
  return useContext(RoleContext).isLimited === true;
}
