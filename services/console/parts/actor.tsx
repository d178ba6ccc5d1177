import type { VNode } from "preact";
import type { Role } from "#domain/access/roles.js";
import { api } from "../data/http.js";
import { login } from "../data/login.js";
import { useData } from "../data/use-data.js";

const names = new Map<string, Promise<string>>();
login.listen(() => names.clear());

/** For an actor that is no key. */
export function plainActor(actor: string): string {
  if (actor === "admin") return "The server's key";
  return actor.startsWith("system:") ? `Fieldcast's ${actor.slice(7)}` : actor.replace(/^(user|sso|oidc|device):/, "");
}

export function keyName({
  name,
  role,
  agent_id,
}: {
  name: string | null;
  role: Role;
  agent_id?: string | null;
}): string {
  return name || (agent_id ? `Agent ${agent_id}` : `Unnamed ${role} key`);
}

function nameOfKey(actor: string): Promise<string> {
  const name = names.get(actor) ?? api.request("GET /console/actors/:actor", { params: { actor } }).then(keyName);
  names.set(actor, name);
  name.catch(() => names.delete(actor));
  return name;
}

/** Who did something, by name. */
export function Actor({ of: actor }: { of: string }): VNode {
  const isKey = actor.startsWith("key:");
  const { value, error, isOutdated } = useData(isKey ? actor : undefined, { load: () => nameOfKey(actor) });
  return <span title={actor}>{!isKey || error ? plainActor(actor) : isOutdated ? "…" : value}</span>;
}
