/** For serials, resource names, stages and architectures. Such a text is no path, no option and needs no escaping in a URL. */
export function isName(text: string): boolean {
  return text.length <= 64 && !text.includes("+") && isVersion(text);
}

/** Any version can be part of a file's name. Versions are only ever compared for equality. */
export function isVersion(text: string): boolean {
  return /^[A-Za-z0-9][A-Za-z0-9._+-]{0,127}$/.test(text) && !text.includes("..");
}

/** As a person types a list of them. */
export function namesIn(list: string): string[] {
  return list.split(/[\s,]+/).filter(Boolean);
}

/** For an image's tag, which can have no `+`, and an object's key, where S3 takes one for a space. */
export function tagOf(version: string): string {
  return version.replaceAll("+", "_");
}
