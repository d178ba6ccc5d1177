/** For serials, resource names, stages and architectures. Such a text is no path, no option and needs no escaping in a URL. */
export function isName(text: string): boolean {
  return text.length <= 64 && isVersion(text);
}

/** Any version can be an image's tag and part of a file's name. Versions are only ever compared for equality. */
export function isVersion(text: string): boolean {
  return /^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$/.test(text) && !text.includes("..");
}
