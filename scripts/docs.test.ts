import * as assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { tests } from "#harness/testing.js";
import { listSettings } from "#infra/settings/setting.js";
import { LOADER_SETTINGS } from "#services/loader/settings.js";
import { SERVER_SETTINGS } from "#services/server/settings.js";

const test = tests();
const manual = readdirSync("docs", { recursive: true }).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : []));
const read = (path) => readFileSync(path, "utf8");
const proseOf = (path) => read(path).replace(/```[\s\S]*?```/g, "");

/** As GitHub makes them. */
const anchorsOf = (path) =>
  [...proseOf(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  );

test("every link between pages leads to a file and a heading", () => {
  const links = ["README.md", "CONTRIBUTING.md", ...manual].flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].map(([link, file, anchor]) => ({
      name: `${page} ${link}`,
      target: file ? join(dirname(page), file) : page,
      anchor,
    })),
  );
  assert.ok(links.length > manual.length);
  const dead = links.filter(
    ({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  assert.deepEqual(
    dead.map(({ name }) => name),
    [],
  );
});

test("the README lists every page of the manual", () => {
  assert.deepEqual(
    manual.filter((page) => !read("README.md").includes(`(${page})`)),
    [],
  );
});

test("the code that CONTRIBUTING.md quotes is in the files that it names", () => {
  const squeezed = (text) => text.replace(/\s+/g, " ").trim();
  const quotes = [...read("CONTRIBUTING.md").matchAll(/```ts\s+\/\/ (?!New file)(\S+)([\s\S]*?)```/g)];
  assert.ok(quotes.length > 0);
  for (const [, file, code] of quotes) assert.ok(squeezed(read(file)).includes(squeezed(code)), `${file}: ${code}`);
});

test("the manual names every setting of the server and the loader", () => {
  const words = new Set(manual.flatMap((page) => read(page).split(/\W+/)));
  const variables = [...SERVER_SETTINGS, ...listSettings(LOADER_SETTINGS)].map(({ variable }) => variable);
  assert.ok(variables.length > 100);
  assert.deepEqual(
    variables.filter((variable) => !words.has(variable)),
    [],
  );
});

test.run();
