import { counted } from "#infra/process/output.js";

const SECTION = /^\[(FrameSet|ZValue) = \d+\]/gm;

export function isMdoc(text: string): boolean {
  return text.search(SECTION) >= 0;
}

/** SerialEM's .mdoc says how images were taken, and not how good they are. */
export function describeMdoc(text: string, name: string): string {
  const sections = [...text.matchAll(SECTION)];
  const [frames, spacing] = ["NumSubFrames", "PixelSpacing"].map(
    (key) => new RegExp(`^${key} = ([\\d.]+)`, "m").exec(text)?.[1],
  );
  const what = counted(sections.length, sections[0]?.[1] === "FrameSet" ? "movie" : "image");
  const facts = `${what}${frames ? ` of ${frames} frames` : ""}${spacing ? `, ${spacing} Å a pixel` : ""}`;
  return `${name} is SerialEM's record of ${facts}. It holds no score: feed the output of a CTF or motion job.`;
}
