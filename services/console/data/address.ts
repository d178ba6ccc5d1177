// Views are addressed in the fragment, so the server has one page to serve, under any prefix that a proxy gives it.
import { createCell, useCell } from "./cell.js";
import { signIn } from "./login.js";

export type Query = Record<string, string | number | undefined>;

export interface Address {
  parts: string[];
  query: Record<string, string | undefined>;
}

/** `#key=…` signs in. It leaves the address bar and the tab's history before anything else happens. */
function read(): Address {
  const key = /^#key=(.+)/.exec(location.hash)?.[1];
  if (key) {
    history.replaceState(null, "", "#/");
    signIn(decoded(key), "tab");
  }
  const [, path = "", search = ""] = /^#?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  return {
    parts: path.split("/").filter(Boolean).map(decoded),
    query: Object.fromEntries(new URLSearchParams(search)),
  };
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

const address = createCell(read());
addEventListener("hashchange", () => address.set(read()));

export function useAddress(): Address {
  return useCell(address);
}

/** Empty values are left out. */
export function withQuery(path: string, query: Query): string {
  const given = Object.entries(query).flatMap(([name, value = ""]) => (value === "" ? [] : [[name, String(value)]]));
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

export function linkTo(parts: string[], query: Query = {}): string {
  return withQuery(`#/${parts.map(encodeURIComponent).join("/")}`, query);
}

/** To this view, with some of its parameters changed. */
export function linkWith(changes: Query): string {
  return linkTo(address.value.parts, { ...address.value.query, ...changes });
}

/** Changes this view's parameters without a new entry in the history. */
export function adjust(changes: Query): void {
  history.replaceState(null, "", linkWith(changes));
  address.set(read());
}

export function go(link: string): void {
  location.hash = link;
}
