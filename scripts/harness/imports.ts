import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { ROOT } from "./checkout.js";

export interface Import {
  /** It loads nothing. */
  isType: boolean;
  /** It is loaded only when the code comes to it. */
  isLate: boolean;
  /** A file of the project, by its path with `.ts`. */
  file?: string;
  package?: string;
}

const STATEMENT = /^(?:import|export) (type )?(?:[^";]*? from )?"([^"]+)";|(typeof )?\bimport\(\s*"([^"]+)"/gm;

export function importsOf(path: string, source = readFileSync(join(ROOT, path), "utf8")): Import[] {
  return [...source.matchAll(STATEMENT)].map(([, type, fixed, typeOf, name = fixed ?? ""]) => {
    const kind = { isType: Boolean(type ?? typeOf), isLate: !fixed };
    if (!/^[#.]/.test(name)) return { ...kind, package: name };
    const file = name.startsWith("#") ? name.slice(1).replace(/^harness/, "scripts/$&") : posix.join(path, "..", name);
    return { ...kind, file: file.replace(/\.js$/, ".ts") };
  });
}
