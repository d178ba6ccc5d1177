import type { Scope } from "#domain/access/scope.js";
import type { Notice } from "#domain/notifications/notices.js";
import { storable } from "#infra/input/text.js";

/** Something that needs a person. The overview lists it, and a notice tells of it. */
export interface AttentionItem extends Omit<Notice, "source"> {
  /** It keeps work from being done now. */
  isUrgent: boolean;
  /** How long it must last before a notice is raised. With Infinity none is, but one that was raised stands. */
  patienceMs: number;
  /** When it began, by the wall clock. By default, when it was first seen. */
  sinceMs?: number;
}

export interface AttentionQuery {
  /** The overview shows what is of late, and wants it quickly. Notices need all. */
  isForOverview: boolean;
  scope?: Scope;
}

/** By name. One that rejects is taken to know nothing, so what it has raised is not cleared. */
export type AttentionSources = Map<string, (query: AttentionQuery) => Promise<AttentionItem[]>>;

export interface Attention {
  /** Those that answered. */
  sources: string[];
  items: (AttentionItem & { source: string })[];
}

export function viewOf(...parts: string[]): string {
  return `/${parts.map(encodeURIComponent).join("/")}`;
}

export async function gatherAttention(sources: AttentionSources, query: AttentionQuery): Promise<Attention> {
  const asking = [...sources].map(([source, list]) =>
    list(query).then(
      (items) => ({ source, items }),
      () => undefined,
    ),
  );
  const answers = (await Promise.all(asking)).filter((answer) => answer !== undefined);
  return {
    sources: answers.map(({ source }) => source),
    items: answers.flatMap(({ source, items }) =>
      items.map((item) => ({
        ...item,
        source,
        subject: storable(item.subject, 200),
        message: storable(item.message, 1000),
      })),
    ),
  };
}
