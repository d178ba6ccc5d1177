import { rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { MODEL_RESOURCE } from "#domain/fleet/wire.js";
import { isName, isVersion } from "#domain/names.js";
import { messageOf } from "#infra/process/errors.js";
import type { Warn } from "../events.js";
import type { Ledger, ReleaseRecord } from "../ledger.js";
import type { LoaderSettings } from "../settings.js";
import { type Changeover, imageName, isUnderWay, LIVE_TAG, openJournal, runChangeover } from "./changeover.js";
import { bareName, type Image, openEngine } from "./engine.js";
import { handOver } from "./handover.js";
import type { Installer, ReportEnd } from "./installer.js";

const nameOf = ({ repository, tag }: Image): string => `${repository}:${tag}`;

/** The version of each image in the namespace: that of the one tagged `latest`, or else of the newest. */
export function versionsIn(images: Image[], namespace: string, installed: ReleaseRecord[]): Record<string, string> {
  const prefix = `${bareName(namespace)}/`;
  const own = images.filter(({ repository }) => repository.startsWith(prefix));
  const entries = [...new Set(own.map(({ repository }) => repository))].flatMap((repository) => {
    const name = repository.slice(prefix.length);
    const tags = own.filter((image) => image.repository === repository);
    const live = tags.find(({ tag }) => tag === LIVE_TAG);
    const known = installed.find((release) => release.name.toLowerCase() === name);
    if (known?.image && known.image.id === live?.id) return [[known.name, known.version]];
    // Without that tag compose cannot start what the loader installed, so it counts as lost.
    if (known && !live) return [];
    const { id } = live ?? tags[0] ?? {};
    const version = tags.find((image) => image.id === id && image.tag !== LIVE_TAG)?.tag ?? "";
    return isName(name) && name !== MODEL_RESOURCE && isVersion(version) ? [[known?.name ?? name, version]] : [];
  });
  return Object.fromEntries(entries);
}

export function imageInstaller(
  settings: LoaderSettings & { composeFile: string },
  ledger: Ledger,
  reportEnd: ReportEnd,
  signal: AbortSignal,
  warn: Warn,
): Installer {
  const { composeFile, selfName } = settings;
  const engine = openEngine(settings.containerCommand, composeFile);
  const journal = openJournal(settings, warn);
  const context = { engine, journal, settings, signal };
  const staged = resolve(join(settings.downloadDir, "incoming.tar"));

  /** Only names that still point to the image go, and the engine keeps one that a container uses. */
  async function untag(id: string, names: string[]): Promise<void> {
    for (const image of await engine.images().catch(() => []))
      if (image.id === id && names.map(bareName).includes(nameOf(image)))
        await engine.untag(nameOf(image)).catch((error: unknown) => warn(messageOf(error)));
  }

  /** An archive may carry the live tag, which `load` then moves. */
  async function restoreLiveTag({ release, previousId }: Changeover): Promise<void> {
    const live = imageName(settings, release.name);
    const now = (await engine.images()).find((image) => nameOf(image) === bareName(live));
    if (!now || now.id === previousId) return;
    await (previousId ? engine.tag(previousId, live) : engine.untag(live));
  }

  async function finish(begun: Changeover): Promise<void> {
    const work = begun.isHandedOver ? handOver : isUnderWay(begun) ? runChangeover : undefined;
    const { phase, release, detail, previousId } = (await work?.(begun, context)) ?? begun;
    const { name, image } = release;
    if (phase === "installed") {
      const surplus = ledger.enter(release)?.image;
      if (surplus && surplus.id !== image?.id) await untag(surplus.id, surplus.tags);
      reportEnd(release, phase);
    } else {
      reportEnd(release, phase === "rolled_back" ? phase : "failed", detail);
      if (image) await untag(image.id, [...image.tags, ...(previousId ? [] : [imageName(settings, name)])]);
    }
    ledger.save();
    journal.clear();
  }

  async function settle(): Promise<void> {
    rmSync(staged, { force: true });
    const changeover = journal.read();
    if (!changeover) return;
    if (changeover.phase !== "loading") return finish(changeover);
    // An engine that is away leaves this for later. An image that is gone must not hold up every later update.
    await engine.images();
    await restoreLiveTag(changeover).catch((error: unknown) => warn(messageOf(error)));
    journal.clear();
  }

  async function load({ name, version }: ReleaseRecord): Promise<ReleaseRecord["image"]> {
    const [own, live] = [imageName(settings, name, version), imageName(settings, name)];
    const loaded = await engine.load(staged, signal);
    const meant = loaded.length === 0 || loaded.map(bareName).includes(bareName(own)) ? [own] : loaded;
    const [id = "", ...others] = new Set(await Promise.all(meant.map(engine.idOf)));
    if (others.length > 0) throw new Error(`The archive holds several images, and none is named ${own}.`);
    await engine.tag(id, own);
    return { id, tags: [...new Set([own, ...loaded].map(bareName))].filter((tag) => tag !== bareName(live)) };
  }

  return {
    settle,

    async versions() {
      const { installed } = ledger.state;
      try {
        const open = journal.read();
        const live = open && bareName(imageName(settings, open.release.name));
        // The server takes a version that it is told of for a success, so one that is still on trial does not count.
        const images = (await engine.images()).map((image) =>
          nameOf(image) === live ? { ...image, id: open?.previousId ?? "" } : image,
        );
        return versionsIn(images, settings.imageNamespace, installed);
      } catch (error) {
        if (!signal.aborted) warn(`The images are taken to be as they were installed. ${messageOf(error)}`);
        return Object.fromEntries(installed.filter(({ image }) => image).map(({ name, version }) => [name, version]));
      }
    },

    async prepare({ name }) {
      const services = await engine.services();
      const open = journal.read()?.release;
      if (open) throw new Error(`The installation of ${open.name} ${open.version} is not finished yet.`);
      if (services.length > 0 && !services.includes(name)) throw new Error(`${composeFile} has no service ${name}.`);
      return { path: staged, mode: 0o600 };
    },

    async install(release) {
      const [running] = await engine.containersOf(release.name);
      const live = bareName(imageName(settings, release.name));
      const previousId = running?.imageId ?? (await engine.images()).find((image) => nameOf(image) === live)?.id;
      const isHandedOver = release.name === selfName && running?.status === "running";
      const changeover = journal.write({ phase: "loading", release, previousId, isHandedOver });
      const image = await load(release).catch(async (error: unknown) => {
        await settle().catch(() => {});
        throw error;
      });
      rmSync(staged, { force: true });
      await finish(journal.write({ ...changeover, phase: "starting", release: { ...release, image } }));
    },
  };
}
