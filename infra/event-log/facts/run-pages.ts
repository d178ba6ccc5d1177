// The bytes of a run: its entries in the order of their hashes, in pages. A hash says on which page its entries begin,
// so a search reads that page, and the next only if the entries have spilt over.
import { hash } from "node:crypto";
import { crc32 } from "node:zlib";

export const PAGE_BYTES = 1024;
/** A part is stored and fetched whole. */
export const PAGES_IN_PART = 256;
/** A checksum of the rest of the page, then the number of its entries. */
const [SUM_BYTES, HEAD_BYTES] = [4, 6];
const [HASH_BYTES, SEQUENCE_BYTES] = [6, 6];
const ENTRY_BYTES = HASH_BYTES + SEQUENCE_BYTES;
const MOST_ON_PAGE = Math.floor((PAGE_BYTES - HEAD_BYTES) / ENTRY_BYTES);
/** With this much room, about one search in forty needs a second page. */
const USUAL_ON_PAGE = 72;

/** Two keys may share a hash, so only the commit itself can say that it has the fact. */
export interface Entry {
  keyHash: number;
  sequence: number;
}

/** What a page's place and checksum rest on. */
export interface Layout {
  name: string;
  entries: number;
}

/** 48 bits. They are stored, and a strong hash keeps a client from choosing many keys that share them. */
export function hashOfKey(key: string): number {
  return Number.parseInt(hash("sha256", key).slice(0, 12), 16);
}

export const byHash = (one: Entry, other: Entry): number =>
  one.keyHash - other.keyHash || one.sequence - other.sequence;

export function firstPageOf({ entries }: Layout, keyHash: number): number {
  return Math.floor((keyHash / 2 ** (8 * HASH_BYTES)) * Math.ceil(entries / USUAL_ON_PAGE));
}

/** It also fails for a page of another run or place, and for one that was never written. */
function sumOf({ name, entries }: Layout, number: number, page: Buffer): number {
  return crc32(page.subarray(SUM_BYTES), crc32(`${name} ${entries} ${number}`));
}

export function isSound(layout: Layout, number: number, page: Buffer): boolean {
  return page.length === PAGE_BYTES && page.readUInt32BE() === sumOf(layout, number, page);
}

export function pagesIn(part: Buffer): Buffer[] {
  const length = Math.ceil(part.length / PAGE_BYTES);
  return Array.from({ length }, (_, index) => part.subarray(index * PAGE_BYTES, (index + 1) * PAGE_BYTES));
}

const endOf = (page: Buffer): number => HEAD_BYTES + page.readUInt16BE(SUM_BYTES) * ENTRY_BYTES;

/** Adds the sequences that the page has for the hash. True if the next page may have more. */
export function searchPage(page: Buffer, keyHash: number, found: number[]): boolean {
  const end = endOf(page);
  for (let at = HEAD_BYTES; at < end; at += ENTRY_BYTES) {
    const held = page.readUIntBE(at, HASH_BYTES);
    if (held > keyHash) return false;
    if (held === keyHash) found.push(page.readUIntBE(at + HASH_BYTES, SEQUENCE_BYTES));
  }
  return end + ENTRY_BYTES > PAGE_BYTES;
}

export function entriesIn(part: Buffer): Entry[] {
  const entries: Entry[] = [];
  for (const page of pagesIn(part)) {
    for (let at = HEAD_BYTES, end = endOf(page); at < end; at += ENTRY_BYTES)
      entries.push({
        keyHash: page.readUIntBE(at, HASH_BYTES),
        sequence: page.readUIntBE(at + HASH_BYTES, SEQUENCE_BYTES),
      });
  }
  return entries;
}

/** The entries must be sorted `byHash`. The last page is the last that has an entry. */
export async function* packParts(layout: Layout, batches: AsyncIterable<Entry[]>): AsyncGenerator<Buffer> {
  let part = Buffer.alloc(PAGES_IN_PART * PAGE_BYTES);
  let [number, count] = [0, 0];
  const pageStart = (): number => (number % PAGES_IN_PART) * PAGE_BYTES;

  function closePage(): void {
    const page = part.subarray(pageStart(), pageStart() + PAGE_BYTES);
    page.writeUInt16BE(count, SUM_BYTES);
    page.writeUInt32BE(sumOf(layout, number, page));
    [number, count] = [number + 1, 0];
  }

  for await (const batch of batches) {
    for (const { keyHash, sequence } of batch) {
      while (count === MOST_ON_PAGE || number < firstPageOf(layout, keyHash)) {
        closePage();
        if (pageStart() > 0) continue;
        yield part;
        part = Buffer.alloc(part.length);
      }
      const at = part.writeUIntBE(keyHash, pageStart() + HEAD_BYTES + count++ * ENTRY_BYTES, HASH_BYTES);
      part.writeUIntBE(sequence, at, SEQUENCE_BYTES);
    }
  }
  closePage();
  yield part.subarray(0, pageStart() || part.length);
}

/** Merges sorted sources, and holds only one batch of each at a time. */
export async function* mergeSorted(sources: (AsyncIterator<Entry[]> | Iterator<Entry[]>)[]): AsyncGenerator<Entry[]> {
  const heads = new Map(sources.map((source) => [source, [] as Entry[]]));
  for (;;) {
    for (const [source] of heads) {
      while (heads.get(source)?.length === 0) {
        const next = await source.next();
        if (next.done) heads.delete(source);
        else heads.set(source, next.value);
      }
    }
    // No source can still give an entry that comes before this one.
    const [bound] = [...heads.values()].flatMap((batch) => batch.slice(-1)).sort(byHash);
    if (!bound) return;
    const taken = [...heads.values()].map((batch) =>
      batch.splice(0, batch.findLastIndex((entry) => byHash(entry, bound) <= 0) + 1),
    );
    yield ([] as Entry[]).concat(...taken).sort(byHash);
  }
}
