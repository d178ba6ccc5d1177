import { type Decision, Refusal } from "#domain/decision.js";
import { catalogAggregate } from "#domain/fleet/catalog.js";
import type { CatalogEvent, Plan, Version } from "#domain/fleet/events.js";
import { checkIn, noteStep, offersTo } from "#domain/fleet/offers.js";
import { publish } from "#domain/fleet/releases.js";
import { type Presence, passTime, USUAL_PLAN } from "#domain/fleet/rollouts.js";
import type { Release } from "#domain/fleet/state.js";
import type { Step } from "#domain/fleet/wire.js";

const CHANNEL = { resourceName: "detection_model", devStage: "prod", architecture: "arm64" };

/** The catalog of releases with a clock of its own, and no log. */
export class FleetModel {
  readonly catalog = catalogAggregate.initialState();
  readonly presence = new Map<string, Presence>();
  readonly serials: string[];
  nowMs = 0;

  /** Each device has asked for updates once. */
  constructor(devices = 0) {
    this.serials = Array.from({ length: devices }, (_, index) => `d${index}`);
    for (const serial of this.serials) this.ask(serial);
  }

  apply(decision: Decision<CatalogEvent>): CatalogEvent[] {
    if ("refusal" in decision) throw new Refusal(decision.refusal.kind, decision.refusal.detail);
    const stamp = { eventId: "", correlationId: "", timeMs: this.nowMs };
    for (const event of decision.events) catalogAggregate.evolve(this.catalog, event, stamp);
    const next = catalogAggregate.followUp?.(this.catalog, this.nowMs);
    return next ? [...decision.events, ...this.apply({ events: [next] })] : decision.events;
  }

  publish(version: string, plan?: Partial<Plan>, names?: Partial<Version>, cdnUrl?: string): Release {
    const artifact = { cdnUrl, sha256: version, sizeBytes: 32, secretId: version };
    const whole = plan && { waves: [5, 25, 100], ...USUAL_PLAN, ...plan };
    this.apply(publish(this.catalog, { ...CHANNEL, version, ...names, artifact, plan: whole }));
    return [...this.catalog.releases.values()].at(-1) as Release;
  }

  ask(serial: string, running?: string): Release | undefined {
    const inventory = { ...CHANNEL, versions: running ? { [CHANNEL.resourceName]: running } : {} };
    this.presence.set(serial, { ...this.presence.get(serial), contactMs: this.nowMs });
    this.apply(checkIn(this.catalog, serial, inventory));
    return offersTo(this.catalog, inventory, serial)[0];
  }

  /** Those that are offered this release. */
  askAll(release: Release, serials = this.serials): string[] {
    const runs = (serial: string): boolean => release.devices.get(serial)?.outcome === "installed";
    return serials.filter((serial) => this.ask(serial, runs(serial) ? release.version : undefined) === release);
  }

  report(serials: string[], version: string, step: Step): void {
    for (const serial of serials) {
      this.presence.set(serial, { contactMs: this.nowMs, workMs: this.nowMs });
      this.apply(noteStep(this.catalog, serial, { ...CHANNEL, version, step }));
    }
  }

  wait(seconds: number, judgesSilence = true): void {
    this.nowMs += seconds * 1000;
    const { nowMs, presence } = this;
    for (const id of [...this.catalog.running])
      this.apply(passTime(this.catalog, id, { nowMs, timeOf: (stampMs) => stampMs, presence, judgesSilence }));
  }
}
