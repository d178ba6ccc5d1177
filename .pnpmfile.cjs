// openapi-typescript prints types with the compiler's JavaScript API, which TypeScript 7 no longer has. It gets a
// TypeScript 5 of its own, in place of the project's.
module.exports = {
  hooks: {
    readPackage: (manifest) =>
      manifest.name === "openapi-typescript"
        ? { ...manifest, peerDependencies: {}, dependencies: { ...manifest.dependencies, typescript: "^5.9.3" } }
        : manifest,
  },
};
