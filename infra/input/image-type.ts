export const CONTENT_TYPES = { jpg: "image/jpeg", png: "image/png", webp: "image/webp" } as const;

/** By its first bytes, so that no other decoder ever sees what is sent. */
export function imageTypeOf(bytes: Buffer): keyof typeof CONTENT_TYPES | undefined {
  const start = bytes.toString("latin1", 0, 12);
  if (start.startsWith("\xff\xd8\xff")) return "jpg";
  if (start.startsWith("\x89PNG")) return "png";
  return start.startsWith("RIFF") && start.endsWith("WEBP") ? "webp" : undefined;
}
