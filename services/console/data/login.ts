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

addEventListener("storage", ({ key, oldValue, newValue }) => {
  if (key === STORED && newValue === null && oldValue === login.value.credential)
    signOut("You signed out in another tab.");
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
