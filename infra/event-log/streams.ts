/** One entity's history. Without an id, the histories of all entities of the kind. */
export interface StreamFilter {
  kind: string;
  entityId?: string;
}

export interface Stream extends StreamFilter {
  entityId: string;
}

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

const SUBJECT = /^[^.]*\.([^.]*)\.?(.*)$/s;

export function streamOfSubject(subject: string): Stream {
  const [, kind = "", entityId = ""] = SUBJECT.exec(subject) ?? [];
  return { kind: decodeToken(kind), entityId: decodeToken(entityId) };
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
