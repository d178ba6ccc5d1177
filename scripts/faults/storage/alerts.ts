// Has promtool run the shipped alert rules over what real processes gave at /metrics.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Api } from "#harness/api.js";
import { ROOT } from "#harness/checkout.js";
import { run } from "#harness/processes.js";
import { type Need, program, temporaryFolder } from "#harness/testing.js";

export const PROMTOOL: Need = program("promtool");
const RULES = join(ROOT, "infra/deploy/monitoring/alerts.yaml");
/** Prometheus's default time limit. */
const SCRAPE_MS = 10_000;
const SOUND_MINUTES = 20;
/** A rule that waits longer than this counts as silent. */
const FAULTY_MINUTES = 6;

/** The value of each series, by its name and labels as Prometheus would store them. */
export type Scrape = Map<string, string>;

export async function scrape(processes: Api[]): Promise<Scrape> {
  const series: Scrape = new Map();
  for (const api of processes) {
    const target = `job="fieldcast",instance="${new URL(api.url).host}"`;
    const text = await api.call<string>("GET", "/metrics", { signal: AbortSignal.timeout(SCRAPE_MS) });
    for (const [, name, labels, value = ""] of text.matchAll(/^(fieldcast_\w+)(?:\{(.*)\})? (\S+)$/gm))
      if (!name?.endsWith("_bucket")) series.set(`${name}{${target}${labels ? `,${labels}` : ""}}`, value);
  }
  return series;
}

/** Whether the alert is silent while the first scrape lasts, and fires once the second has taken its place. */
export async function fires(alert: string, sound: Scrape, faulty: Scrape): Promise<boolean> {
  const lasting = (value: string | undefined, minutes: number): string[] => Array(minutes).fill(value ?? "_");
  const expr = `group(ALERTS{alertname="${alert}",alertstate="firing"})`;
  const test = {
    interval: "1m",
    input_series: [...new Set([...sound.keys(), ...faulty.keys()])].map((series) => ({
      series,
      values: [...lasting(sound.get(series), SOUND_MINUTES), ...lasting(faulty.get(series), FAULTY_MINUTES)].join(" "),
    })),
    promql_expr_test: [
      { expr, eval_time: `${SOUND_MINUTES - 1}m`, exp_samples: [] },
      { expr, eval_time: `${SOUND_MINUTES + FAULTY_MINUTES - 1}m`, exp_samples: [{ labels: "{}", value: 1 }] },
    ],
  };
  const file = join(temporaryFolder(), "test.yaml");
  writeFileSync(file, JSON.stringify({ rule_files: [RULES], tests: [test] }));
  const { status, stdout, stderr } = await run("promtool", ["test", "rules", file]).finished;
  if (status !== 0 && !/exp:.*got:/s.test(stdout + stderr)) throw new Error(`promtool failed: ${stdout}${stderr}`);
  return status === 0;
}
