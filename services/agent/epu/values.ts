import { formatTime, parseTime } from "#infra/input/time.js";
import type { Element } from "./xml.js";

/** EPU's ids are whole numbers. */
const ID = /^\d{1,20}$/;

/** A path names direct children, with `/` between them. A step that ends in `*` matches the start of a name. */
export function findAll(from: Element | undefined, path: string): Element[] {
  let found = from ? [from] : [];
  for (const step of path.split("/")) {
    const start = step.endsWith("*") ? step.slice(0, -1) : undefined;
    const matches = ({ name }: Element): boolean => (start === undefined ? name === step : name.startsWith(start));
    // Back-references can lead to one element many times over.
    found = [...new Set(found.map(({ children }) => children))].flatMap((children) => children.filter(matches));
  }
  return found;
}

export function findFirst(from: Element | undefined, path: string): Element | undefined {
  return findAll(from, path)[0];
}

/** The elements of this name at any depth, nearest first. */
export function findDescendants(from: Element | undefined, name: string): Element[] {
  const lists = new Set(from ? [from.children] : []);
  const found: Element[] = [];
  for (const children of lists) {
    for (const child of children) {
      if (child.name === name) found.push(child);
      else if (child.children.length > 0) lists.add(child.children);
    }
  }
  return found;
}

/** Each gives null for a value that is missing, nil or not of its type. */
export interface Values {
  text(path: string): string | null;
  id(path: string): string | null;
  number(path: string, factor?: number): number | null;
  flag(path: string): boolean | null;
  /** In UTC, to the millisecond. */
  time(path: string): string | null;
}

export function readValues(element: Element | undefined): Values {
  const text = (path: string): string | null => findFirst(element, path)?.text || null;
  return {
    text,
    id: (path) => ID.exec(text(path) ?? "")?.[0] ?? null,
    number(path, factor = 1) {
      const value = Number(text(path) ?? Number.NaN) * factor;
      return Number.isFinite(value) ? value : null;
    },
    flag(path) {
      const word = text(path) ?? "";
      return /^(true|1)$/i.test(word) || (/^(false|0)$/i.test(word) ? false : null);
    },
    time(path) {
      const timeMs = parseTime(text(path) ?? "");
      return timeMs === undefined ? null : formatTime(timeMs);
    },
  };
}
