import { open } from "node:fs/promises";
import { TextDecoder } from "node:util";
import { SaxesParser, type SaxesTagPlain } from "saxes";
import { detectEncoding } from "#infra/input/decode.js";

const MAX_FILE_BYTES = 64 * 2 ** 20;
const MAX_DEPTH = 100;
const MAX_KEPT_ELEMENTS = 500_000;
const MAX_VALUE_CHARACTERS = 1000;
/** A piece takes a few milliseconds to parse, and the event loop runs between two pieces. */
const PIECE_BYTES = 64 * 1024;

export interface Element {
  /** Without its prefix, which differs from one EPU version to the next. */
  name: string;
  text: string;
  children: Element[];
}

export interface Outline {
  root: string;
  /** These elements are kept, with their ancestors. */
  leaves: ReadonlySet<string>;
  /** Nothing inside these is kept. */
  skipped?: ReadonlySet<string>;
}

/** Reads the part of a file that the outline names. Back-references (`z:Ref`) are followed, and nil elements left out. */
export async function readXml(path: string, outline: Outline): Promise<Element> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const buffer = Buffer.allocUnsafe(PIECE_BYTES);
    const tree = createTreeBuilder(outline);
    let decoder: TextDecoder | undefined;
    for (let readBytes = 0; ; ) {
      if (Math.max(size, readBytes) > MAX_FILE_BYTES) throw new Error("it is larger than 64 MiB");
      const { bytesRead } = await file.read(buffer, 0, PIECE_BYTES, readBytes);
      if (bytesRead === 0) break;
      const piece = buffer.subarray(0, bytesRead);
      decoder ??= createDecoder(piece);
      const text = decode(decoder, piece);
      tree.write(readBytes === 0 ? text.trimStart() : text);
      readBytes += bytesRead;
      if (readBytes === size) break;
    }
    return tree.end();
  } finally {
    await file.close();
  }
}

function createDecoder(start: Buffer): TextDecoder {
  const declared = /^\s*<\?xml[^>]*encoding=["']([\w-]+)/.exec(start.toString("latin1", 0, 200))?.[1];
  // Editors change a file between UTF-8 and UTF-16 and leave its declaration as it was.
  return new TextDecoder(declared && !/^utf/i.test(declared) ? declared : detectEncoding(start), { fatal: true });
}

function decode(decoder: TextDecoder, piece: Buffer): string {
  try {
    return decoder.decode(piece, { stream: true });
  } catch {
    throw new Error(`it is not valid ${decoder.encoding.toUpperCase()}`);
  }
}

function createTreeBuilder({ root, leaves, skipped }: Outline): { write(text: string): void; end(): Element } {
  // saxes reads no DTD, so it knows XML's five entities only and takes any other for an error.
  const parser = new SaxesParser({ xmlns: false });
  const path: Element[] = [];
  const byId = new Map<string, Element>();
  let top: Element | undefined;
  let [kept, skipping] = [0, 0];

  parser.on("error", ({ message }) => {
    throw new Error(`it is not well-formed XML at ${message.slice(0, 200).replace(/\.$/, "")}`);
  });
  parser.on("opentag", (tag) => {
    const name = tag.name.slice(tag.name.indexOf(":") + 1);
    if (path.length === 0 && name !== root) throw new Error(`it holds no ${root}`);
    if (path.length === MAX_DEPTH) throw new Error(`it nests more than ${MAX_DEPTH} elements deep`);
    if (skipping > 0 || skipped?.has(name)) skipping += 1;
    path.push({ name, text: "", children: [] });
  });
  const addText = (text: string): void => {
    const element = path.at(-1);
    if (element?.children.length === 0) element.text += text;
  };
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.on("closetag", (tag) => {
    const own = path.pop();
    if (!own) return;
    const [id, reference] = [findAttribute(tag, ":Id"), findAttribute(tag, ":Ref")];
    const target = reference === undefined ? undefined : byId.get(reference);
    const element = target ? { ...target, name: own.name } : own;
    const text = element.text.trim();
    const isWanted = skipping === 0 && (element.children.length > 0 || (text !== "" && leaves.has(own.name)));
    const isTarget = id !== undefined && (isWanted || text !== "");
    if (skipping > 0) skipping -= 1;
    if (path.length === 0) top = element;
    if (!isWanted && !isTarget) return;
    if (++kept > MAX_KEPT_ELEMENTS) throw new Error(`it holds more than ${MAX_KEPT_ELEMENTS} values`);
    element.text = copyString(text.slice(0, MAX_VALUE_CHARACTERS));
    if (isTarget) byId.set(id, element);
    if (isWanted) path.at(-1)?.children.push(element);
  });

  return {
    write: (text) => void parser.write(text),
    end() {
      if (!top) throw new Error(path.length > 0 ? "it is cut short" : "it holds no whole element");
      const whole = top;
      parser.close();
      return whole;
    },
  };
}

function findAttribute({ attributes }: SaxesTagPlain, ending: string): string | undefined {
  for (const name in attributes) if (name.endsWith(ending)) return attributes[name];
  return undefined;
}

/** V8 keeps a whole string in memory while a slice of 13 or more characters of it is in use. A copy lets it go. */
function copyString(text: string): string {
  return text.length < 13 ? text : Buffer.from(text).toString();
}
