import { DEFAULT_POLICY } from "#domain/microscopes/policy.js";
import { CHROMIUM, withBrowser } from "#harness/browser.js";
import { type ConsoleTab, openTab } from "#harness/console.js";
import { flight, type Story, type World, writer } from "#harness/generated-stories.js";
import { fillLog } from "#harness/large-log.js";
import { TestServer } from "#harness/server.js";
import { until } from "#harness/testing.js";
import { formatTime } from "#infra/input/time.js";
import { type Benchmark, type Figure, timedMs } from "./figures.js";

const [SQUARES, INSTRUCTIONS_A_SQUARE, RESULTS_A_SQUARE] = [1000, 100, 20];
const INSTRUCTIONS = SQUARES * INSTRUCTIONS_A_SQUARE;
const PHOTOS = 3000;
const SENT_LIVE = 1000;
const LONGEST_TASK_MS = 200;
const [sessionId, agentId] = ["long", "generated"];

/** An open session in which every square has its results, and its instructions all processed. */
function* longSession({ random, uuid, nowMs }: World): Story {
  const session = writer("session", sessionId);
  const opening = { sessionId, agentId, name: "Generated", dialect: "athena", policy: DEFAULT_POLICY } as const;
  const connectionId = uuid();
  yield writer("agent", agentId)({ type: "SessionAssigned", opening });
  yield session({ type: "SessionOpened", ...opening });
  let sequenceNumber = 0;
  for (let square = 1; square <= SQUARES; square++) {
    const results = Array.from({ length: RESULTS_A_SQUARE }, () => {
      const ids = { messageId: uuid(), micrographId: uuid(), gridsquareId: `GS${square}` };
      const result = { kind: "micrograph", ...ids, measure: "ctf_resolution", value: 2.5 + 2 * random() } as const;
      return { type: "ResultRecorded", result, message: { message_id: ids.messageId } } as const;
    });
    const instructions = Array.from({ length: INSTRUCTIONS_A_SQUARE }, () => {
      const instructionId = uuid();
      const order = { instructionType: "microscope.control.move_stage", payload: { x: random() }, metadata: {} };
      const turn = { sequenceNumber: ++sequenceNumber, expiresAt: formatTime(nowMs() + 3_600_000) };
      return [
        { type: "InstructionQueued", instructionId, agentId, priority: "normal", ...order, ...turn },
        { type: "InstructionDelivered", instructionId, connectionId, attempt: 1 },
        { type: "InstructionProcessed", instructionId, report: { result: "done" } },
      ] as const;
    });
    yield session(...results, ...instructions.flat());
  }
}

function* longSessionAndFlight(world: World): Story {
  yield* longSession(world);
  yield* flight({ ...world, isFull: () => false }, PHOTOS);
}

/** The browser reports only tasks of over 50 ms. */
const WATCH_TASKS = `
  const tasksMs = [];
  const note = (entries) => tasksMs.push(...entries.map(({ duration }) => duration));
  const observer = new PerformanceObserver((list) => note(list.getEntries()));
  observer.observe({ type: "longtask" });
  globalThis.takeLongestMs = async () => {
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(() => requestIdleCallback(resolve))));
    note(observer.takeRecords());
    return Math.max(0, ...tasksMs.splice(0));
  };`;

async function longestTaskMs({ page }: ConsoleTab, work: () => Promise<unknown>): Promise<number> {
  await work();
  return page.evaluate<number>("takeLongestMs()");
}

async function workOnSession(tab: ConsoleTab): Promise<void> {
  await tab.page.getByRole("application").click();
  await tab.page.keyboard.press("ArrowDown");
  await tab.button("Predicted").click();
  await tab.link("Older →").click();
  await tab.sees(tab.panel("Instructions"), ` ${INSTRUCTIONS - 25} `);
  await tab.link("Policy").click();
  await tab.field("CTF resolution limit (Å)").fill("3");
  await tab.sees(tab.panel("What if"), /\d more/);
  await tab.link("Events").click();
  await tab.sees(tab.panel("Events"), "InstructionProcessed");
  await tab.link("Overview").click();
  await tab.sees(tab.panel("Agents"), agentId);
}

async function workOnFlight(tab: ConsoleTab): Promise<void> {
  const map = tab.page.getByRole("application");
  for (const button of ["Zoom out", "Zoom in", "Zoom in", "Zoom in", "Show it all"]) await tab.button(button).click();
  await map.hover();
  await tab.page.mouse.down();
  await tab.page.mouse.move(400, 400, { steps: 20 });
  await tab.page.mouse.up();
  await tab.link("Next →").click();
  await tab.sees(tab.main, "AD000051.jpg");
}

async function measure(server: TestServer, tab: ConsoleTab): Promise<Figure[]> {
  const figures: Figure[] = [];
  async function task(name: string, work: () => Promise<unknown>): Promise<void> {
    const value = await longestTaskMs(tab, work);
    figures.push({ name: `  longest task, ${name} (0: none over 50)`, value, unit: "ms", atMost: LONGEST_TASK_MS });
  }
  /** In a page that is loaded afresh, so that starting the console counts. */
  async function show(name: string, parts: string[], shown: () => Promise<unknown>): Promise<void> {
    await tab.page.goto("about:blank");
    await task("opening it", async () => {
      const value = await timedMs(() => tab.go(parts).then(shown));
      figures.push({ name: `${name}, until it is shown`, value, unit: "ms" });
    });
  }

  await tab.page.addInitScript(WATCH_TASKS);
  await tab.open(["fleet"]);
  const block = "setTimeout(() => { for (const endMs = Date.now() + 250; Date.now() < endMs; ); })";
  const control = await longestTaskMs(tab, () => tab.page.evaluate(block));
  figures.push({ name: "a task of 250 ms, as a control", value: control, unit: "ms", atLeast: LONGEST_TASK_MS });

  await show(`a session of ${INSTRUCTIONS} instructions`, ["sessions", sessionId], async () => {
    await tab.sees(tab.main, new RegExp(`1,000 squares.* ${INSTRUCTIONS} microscope`));
    await tab.page.getByRole("img", { name: "CTF resolution of 20,000 micrographs" }).waitFor();
  });
  await task("working in it", () => workOnSession(tab));
  await task(`as ${SENT_LIVE} more arrive`, async () => {
    await tab.go(["sessions", sessionId]);
    const body = { instruction_type: "live", payload: {} };
    for (let sent = 0; sent < SENT_LIVE; sent++) await server.post(`/sessions/${sessionId}/instructions`, body);
    await tab.sees(tab.panel("Instructions"), ` ${INSTRUCTIONS + SENT_LIVE} `);
  });

  const [flown] = (await server.get<{ items: { flight_id: string }[] }>("/console/flights")).items;
  await show(`a flight of ${PHOTOS} photos`, ["flights", flown?.flight_id ?? ""], () =>
    tab.sees(tab.main, /Uploaded 3,000 Placed 2,\d+ .*AD000050/),
  );
  await task("zooming, dragging and paging", () => workOnFlight(tab));
  if (tab.faults.length > 0) throw new Error(tab.faults.join("\n"));
  return figures;
}

/** How long the console keeps Chromium's main thread busy at a time, on a long session and a long flight. */
export const consoleTasks: Benchmark = async (progress) => {
  if (CHROMIUM.missing) {
    progress(`skipped, since ${CHROMIUM.missing}`);
    return [];
  }
  const server = new TestServer();
  progress("writing the session and the flight");
  await fillLog(server, SQUARES + PHOTOS, [longSessionAndFlight]);
  try {
    progress("waiting for the read models and the index");
    await server.start();
    await server.caughtUp();
    const isIndexed = async (): Promise<boolean> =>
      (await server.ask("POST", "/instructions/none/cancel")).status === 404;
    await until("the index is made", isIndexed, 300_000);
    progress("measuring");
    return await withBrowser(async (browser) => measure(server, await openTab(browser, server)));
  } finally {
    await server.stop();
  }
};
