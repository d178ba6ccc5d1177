// What can be told without a registry. `npm run check-packages` installs and uses the packages.
import * as assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { ROOT } from "#harness/checkout.js";
import { run } from "#harness/processes.js";
import { temporaryFolder, tests } from "#harness/testing.js";
import { declaredFrom, loadedFrom } from "./reach.js";
import { layOut, SMALL_PACKAGES } from "./small-package.js";

const test = tests();
const read = (...path) => readFileSync(join(...path), "utf8");
const whole = JSON.parse(read(ROOT, "package.json"));
let packed = [];

test.before(async () => {
  const { status, stdout, stderr } = await run("npm", ["pack", "--dry-run", "--json", "--foreground-scripts=false"])
    .finished;
  assert.equal(status, 0, stderr);
  packed = JSON.parse(stdout)[0].files.map(({ path }) => path);
});

test("the whole product holds its command, libraries and console, and no test, source or path of the checkout", () => {
  const exported = Object.values(whole.exports).flatMap((paths) => [paths.types, paths.default].map(posix.normalize));
  for (const path of [whole.bin.fieldcast, ...exported, "dist/console/main.js"]) assert.ok(packed.includes(path), path);
  assert.deepEqual(
    packed.filter((path) => /\.test\.|harness|^dist\/scripts|(?<!\.d)\.ts$/.test(path)),
    [],
  );
  const map = /sourceMappingURL=data:.*base64,(.*)/.exec(read(ROOT, "dist/services/cli/main.js"))[1];
  assert.deepEqual(JSON.parse(atob(map)).sources, ["../../../services/cli/main.ts"]);
});

test("whatever a packed file imports is packed too, or is a dependency", async () => {
  const modules = packed.filter((path) => /^dist\/(?!console).*\.js$/.test(path));
  const declarations = Object.values(whole.exports).map(({ types }) => declaredFrom(posix.normalize(types)));
  for (const { files, packages } of [await loadedFrom(modules), ...declarations]) {
    const missing = [
      ...files.filter((path) => !packed.includes(path)),
      ...packages.filter((name) => !whole.dependencies[name]),
    ];
    assert.deepEqual(missing, []);
  }
});

test("a git URL with --global, which npm cannot install, is refused at once with what to do", async () => {
  const env = { npm_config_global: "true", _PACOTE_NO_PREPARE_: "git+file:///fieldcast" };
  const { status, stderr } = await run(process.execPath, ["scripts/prepare-package.mjs"], { env }).finished;
  assert.deepEqual([status, stderr.includes("npm pack URL")], [1, true]);
});

for (const small of SMALL_PACKAGES) {
  const name = `fieldcast-${small.part}`;

  test(`${name} runs on its own dependencies alone, and has the files that it starts by path`, async () => {
    const folder = temporaryFolder();
    await layOut(small, folder);
    const { bin, dependencies } = JSON.parse(read(folder, "package.json"));
    const allowed = [
      "@fastify/busboy",
      "commander",
      "encoding-japanese",
      "eventsource-parser",
      "http-proxy-agent",
      "https-proxy-agent",
      "saxes",
      "valibot",
    ];
    for (const dependency of Object.keys(dependencies)) {
      assert.ok(allowed.includes(dependency), `${dependency} would make it large`);
      const link = join(folder, "node_modules", dependency);
      mkdirSync(dirname(link), { recursive: true });
      symlinkSync(join(ROOT, "node_modules", dependency), link);
    }
    const node = (...args) => run(process.execPath, args, { cwd: folder }).finished;
    const [help, wrong] = await Promise.all([node(bin[name], "--help"), node(bin[name], "--wrong")]);
    assert.match(help.stdout, new RegExp(`^Usage: ${name} \\[options\\].*Examples:\n  ${name}\\b`, "s"));
    assert.deepEqual([help.status, wrong.status], [0, 2]);
    for (const file of (await loadedFrom([bin[name], ...small.programs])).files) {
      for (const [, path] of read(folder, file).matchAll(/new URL\("([^"]+)", import\.meta/g))
        assert.ok(existsSync(join(folder, file, "..", path)), `${file} starts ${path}`);
    }
  });

  test(`the manual names every export of ${name}`, () => {
    const index = read(ROOT, "services", small.part, "index.ts");
    const names = [...index.matchAll(/\{([^}]+)\}/g)].flatMap(([, list]) => list.match(/\b(?!type\b)\w+/g));
    assert.ok(names.length > 5);
    const manual = read(ROOT, "docs", "operators", "packages.md");
    assert.deepEqual(
      names.filter((exported) => !new RegExp(`\`${exported}[\`(]`).test(manual)),
      [],
    );
  });
}

test.run();
