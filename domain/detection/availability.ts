/** How the model stands, in the words that /health uses. */
export const AVAILABILITIES = [
  "None",
  "Downloading",
  "Converting",
  "Uploading",
  "Enabled",
  "Warning",
  "Error",
] as const;
