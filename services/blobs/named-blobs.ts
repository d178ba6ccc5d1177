import type { BlobNames, NamedBlob } from "#domain/blob-names.js";
import type { EventLog } from "#infra/event-log/log/log.js";

export interface Naming extends NamedBlob {
  /** Whether the log has let go of it since. */
  isDroppedByNow(): Promise<boolean>;
}

/** The blobs that the log needs at commit `upTo`, a page at a time. One that is named twice comes twice. */
export async function* namedBlobs(log: EventLog, all: readonly BlobNames[], upTo: number): AsyncGenerator<Naming[]> {
  for (const names of all) {
    const { kind, droppedBy = [] } = names;
    /** For each entity, the last commit that drops its blobs. */
    async function dropsIn(range: { after: number; upTo: number }, entityId?: string): Promise<Map<string, number>> {
      const drops = new Map<string, number>();
      if (droppedBy.length === 0) return drops;
      const pages = log.skim({ ...range, stream: { kind, entityId } }, (events) =>
        [...events].flatMap(({ body, stream, sequence }) =>
          droppedBy.includes(body.type) ? { stream, sequence } : [],
        ),
      );
      for await (const page of pages) for (const { stream, sequence } of page) drops.set(stream.entityId, sequence);
      return drops;
    }

    async function releasesIn(
      range: { after: number; upTo: number },
      entityId?: string,
    ): Promise<Set<string | undefined>> {
      const keys = new Set<string | undefined>();
      if (!names.releasedBy) return keys;
      for await (const page of log.read({ ...range, stream: { kind, entityId } }))
        for (const { body } of page.flatMap(({ events }) => events)) keys.add(names.releasedBy(body));
      keys.delete(undefined);
      return keys;
    }

    const [drops, releases] = [await dropsIn({ after: 0, upTo }), await releasesIn({ after: 0, upTo })];
    for await (const page of log.read({ after: 0, upTo, stream: { kind } })) {
      yield page.flatMap(({ sequence, stream: { entityId }, events }) => {
        if (sequence <= (drops.get(entityId) ?? 0)) return [];
        async function isDropped({ key }: NamedBlob): Promise<boolean> {
          const since = { after: upTo, upTo: await log.head() };
          return (await dropsIn(since, entityId)).size > 0 || (await releasesIn(since, entityId)).has(key);
        }
        return events
          .flatMap(({ body }) => names.namedBy(body, entityId))
          .flatMap((one) => (releases.has(one.key) ? [] : { ...one, isDroppedByNow: () => isDropped(one) }));
      });
    }
  }
}
