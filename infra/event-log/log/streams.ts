/** One entity's history. Without an id, the histories of all entities of the kind. */
export interface StreamFilter {
  kind: string;
  entityId?: string;
}

export interface Stream extends StreamFilter {
  entityId: string;
}

/** The subject of an empty message that stands in for a lost commit. No entity has it. */
export const GAP_SUBJECT = "events.gap";

/** How users see a stream: `session/grid-7`. */
export function streamName({ kind, entityId }: Stream): string {
  return `${kind}/${entityId}`;
}

export function parseStreamFilter(name: string): StreamFilter {
  const slash = name.indexOf("/");
  return slash < 0 ? { kind: name } : { kind: name.slice(0, slash), entityId: name.slice(slash + 1) || undefined };
}

export function isWithin(stream: Stream, filter: StreamFilter | undefined): boolean {
  return !filter || (filter.kind === stream.kind && (filter.entityId ?? stream.entityId) === stream.entityId);
}

export function subjectOf(filter: StreamFilter | undefined): string {
  if (!filter) return "events.>";
  return `events.${encodeToken(filter.kind)}.${filter.entityId === undefined ? "*" : encodeToken(filter.entityId)}`;
}

export function streamOfSubject(subject: string): Stream {
  const first = subject.indexOf(".");
  if (first < 0) return { kind: "", entityId: "" };
  const second = subject.indexOf(".", first + 1);
  if (second < 0) return { kind: decodeToken(subject.slice(first + 1)), entityId: "" };
  return { kind: decodeToken(subject.slice(first + 1, second)), entityId: decodeToken(subject.slice(second + 1)) };
}

/** A subject cannot have an empty token. No other text is encoded as this. */
const EMPTY_TOKEN = "%";

/** Percent-encodes all but letters, digits, `_` and `-`, so that no id can add a token or a wildcard to a subject. */
function encodeToken(text: string): string {
  if (text === "") return EMPTY_TOKEN;
  if (/^[\w-]+$/.test(text)) return text;
  return encodeURIComponent(text).replace(/[.!~*'()]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

function decodeToken(token: string): string {
  if (token === EMPTY_TOKEN) return "";
  if (!token.includes("%")) return token;
  try {
    return decodeURIComponent(token);
  } catch {
    return token;
  }
}
