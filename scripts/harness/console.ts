import * as assert from "node:assert/strict";
import { text } from "node:stream/consumers";
import axe, { type AxeResults } from "axe-core";
import type { Browser, Locator, Page } from "playwright-core";
import type { Api } from "./api.js";
import { CHROMIUM, launchBrowser } from "./browser.js";
import { type Need, type Tests, until } from "./testing.js";

/** Photos are placed at low priority, which on a loaded machine is slow. */
const PATIENCE_MS = 120_000;
const MOST_TABS = 40;

/** Would run, or ask for a file, wherever it was taken for HTML. */
export const MARKUP = "<script>alert(1)</script><img src=x onerror=alert(2)>";

/** One tab with the console in it, driven by what a person sees. */
export class ConsoleTab {
  readonly page: Page;
  /** Page errors, breaches of the content security policy, alerts, and requests that leave the server or hold a key. */
  readonly faults: string[] = [];
  #server: Api;

  constructor(page: Page, server: Api) {
    this.page = page;
    this.#server = server;
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => this.faults.push(error.stack ?? error.message));
    page.on("dialog", (dialog) => {
      this.faults.push(`A dialog opened: ${dialog.message()}`);
      void dialog.dismiss();
    });
    page.on("console", (message) => {
      // The browser logs each refusal too, and the console shows those itself.
      if (message.type() === "error" && !message.text().startsWith("Failed to load resource"))
        this.faults.push(message.text());
    });
    page.on("request", (request) => {
      const url = request.url().replace(/^blob:/, "");
      if (!url.startsWith(`${server.url}/`) || /fc_\w{12}_|eyJ/.test(url) || url.includes(server.key))
        this.faults.push(`It asked for ${url}`);
    });
  }

  /** Signs in by a link, and goes to the view with these parts of its address. */
  async open(parts: string[] = [], { key = this.#server.key, query = "" } = {}): Promise<void> {
    await this.page.goto(`${this.#server.url}/#key=${key}`);
    await this.sees(this.page.getByRole("status", { name: "Connection" }), "Live");
    await this.go(parts, query);
  }

  async go(parts: string[], query = ""): Promise<void> {
    await this.page.goto(`${this.#server.url}/#/${parts.map(encodeURIComponent).join("/")}${query && `?${query}`}`);
  }

  panel(name: string): Locator {
    return this.page.getByRole("region", { name, exact: true });
  }

  button(name: string): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  link(name: string): Locator {
    return this.page.getByRole("link", { name, exact: true });
  }

  field(label: string): Locator {
    return this.page.getByLabel(label, { exact: true });
  }

  get main(): Locator {
    return this.page.getByRole("main");
  }

  /** Fills the open dialog's fields by their labels, answers it, and waits until it has closed or says why not. */
  async answer(fields: Record<string, string> = {}): Promise<void> {
    const dialog = this.page.getByRole("dialog");
    for (const [label, value] of Object.entries(fields)) await dialog.getByLabel(label, { exact: true }).fill(value);
    await dialog.locator("[type=submit]").press("Enter");
    await dialog.locator("[type=submit][aria-busy=true]").waitFor({ state: "hidden" });
  }

  /** Presses a button, waits for its dialog to say this, answers it, and waits until that has succeeded. */
  async confirm(button: string, warning: string | RegExp, fields: Record<string, string> = {}): Promise<void> {
    const dialog = this.page.getByRole("dialog");
    await this.button(button).press("Enter");
    await this.sees(dialog, warning);
    await this.answer(fields);
    const refusal = dialog.getByRole("alert");
    await until("the dialog is answered", async () => (await dialog.count()) === (await refusal.count()), PATIENCE_MS);
    assert.deepEqual(await refusal.allInnerTexts(), []);
  }

  /** Waits until the place shows this text, with each run of white space as one space. */
  async sees(place: Locator, wanted: string | RegExp): Promise<void> {
    let shown = "";
    const isShown = async (): Promise<boolean> => {
      shown = (await place.allInnerTexts()).join(" ").replace(/\s+/g, " ");
      return typeof wanted === "string" ? shown.includes(wanted) : wanted.test(shown);
    };
    await until(`${place} shows ${wanted}`, isShown, PATIENCE_MS).catch((error: Error) => {
      throw new Error([error.message, `It shows: ${shown}`, ...this.faults].join("\n"));
    });
  }

  /** Reaches a control by the Tab key alone, and presses Enter on it. */
  async enter(control: Locator, key: "Tab" | "Shift+Tab" = "Tab"): Promise<void> {
    await control.waitFor();
    const focused = control.and(this.page.locator(":focus-visible"));
    for (let presses = 0; (await focused.count()) === 0; presses++) {
      assert.ok(presses < MOST_TABS, `${key} does not reach ${control}.`);
      await this.page.keyboard.press(key);
    }
    await this.page.keyboard.press("Enter");
  }

  /** Adds to `faults` what axe-core finds serious in the page as it stands. */
  async checkAccessibility(): Promise<void> {
    await this.page.evaluate(`globalThis.axe || (() => {${axe.source}})()`);
    const { violations } = await this.page.evaluate<AxeResults>(
      "axe.run({ resultTypes: ['violations'], preload: false })",
    );
    for (const { id, impact, nodes } of violations)
      if (impact === "serious" || impact === "critical")
        this.faults.push(`${this.page.url()} breaks ${id}: ${nodes.map(({ html }) => html.slice(0, 150)).join(", ")}`);
  }

  /** The file that a button saves. */
  async saved(button: string): Promise<{ name: string; contents: string }> {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.button(button).click()]);
    return { name: download.suggestedFilename(), contents: await text(await download.createReadStream()) };
  }
}

export async function openTab(browser: Browser, server: Api): Promise<ConsoleTab> {
  const context = await browser.newContext({ viewport: { width: 1366, height: 800 }, timezoneId: "Asia/Kolkata" });
  return new ConsoleTab(await context.newPage(), server);
}

export type ConsoleTest = (name: string, body: (tab: ConsoleTab) => Promise<void>, need?: Need) => void;

/** Declares tests that share a browser. Each has a tab with nothing stored, and fails on any of its faults, those of its last view's accessibility too. */
export function consoleTests(test: Tests, server: Api): ConsoleTest {
  let browser: Promise<Browser> | undefined;
  test.after(async () => (await browser)?.close());
  return (name, body, need) =>
    test.needing(need?.missing ? need : CHROMIUM, name, async () => {
      browser ??= launchBrowser();
      const tab = await openTab(await browser, server);
      await body(tab)
        .then(() => tab.checkAccessibility())
        .finally(() => tab.page.context().close());
      assert.deepEqual(tab.faults, []);
    });
}
