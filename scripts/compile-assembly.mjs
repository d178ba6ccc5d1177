import { main } from "assemblyscript/asc";

/** Of 64 KiB. It never grows, so views of it stay good, and a page takes no memory until it is used. */
const MEMORY_PAGES = 1024;

/** @param {string} folder whose index.ts is the entry @returns {Promise<Uint8Array>} WebAssembly that imports nothing */
export async function compileAssembly(folder) {
  /** @type {Uint8Array | undefined} */
  let compiled;
  const flags = `-O3 --noAssert --enable simd --runtime stub --use abort= --initialMemory ${MEMORY_PAGES}`;
  const { stderr } = await main(["index.ts", "--baseDir", folder, "--outFile", "out.wasm", ...flags.split(" ")], {
    writeFile(_name, contents) {
      if (typeof contents !== "string") compiled = contents;
    },
  });
  if (!compiled) throw new Error(`${folder} does not compile.\n${stderr}`);
  return compiled;
}
