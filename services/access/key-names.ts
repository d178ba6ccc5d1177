import type { Grant, KeyringEvent } from "#domain/access/keyring.js";
import { KEYRING_ID, keyringAggregate } from "#domain/access/keyring.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { shareFresh } from "#infra/process/waiting.js";

/** What each key is called, by its actor. Revoked keys are there too, since their deeds stay in the log. */
export type KeyNames = () => Promise<ReadonlyMap<string, Pick<Grant, "name" | "role" | "agentId">>>;

export function createKeyNames(log: EventLog): KeyNames {
  const names = new Map<string, Pick<Grant, "name" | "role" | "agentId">>();
  const stream = { kind: keyringAggregate.kind, entityId: KEYRING_ID };
  let after = 0;
  return shareFresh(async () => {
    const upTo = await log.head();
    for await (const page of log.read({ after, upTo, stream })) {
      for (const { body } of page.flatMap(({ events }) => events)) {
        const event = body as KeyringEvent;
        if (event.type === "KeyIssued" && event.user === undefined)
          names.set(`key:${event.keyId}`, { name: event.name, role: event.role, agentId: event.agentId });
      }
    }
    after = upTo;
    return names;
  });
}
