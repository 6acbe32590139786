import { defineConfig, type Plugin } from "vite";

/** The browser itself then refuses any request to another host. The development server needs more, so not there. */
const ownHostOnly: Plugin = {
  name: "own-host-only",
  apply: "build",
  transformIndexHtml: () => [
    {
      tag: "meta",
      attrs: {
        "http-equiv": "Content-Security-Policy",
        content: "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; img-src 'self' data:; form-action 'none'",
      },
    },
  ],
};

export default defineConfig({
  base: "./",
  plugins: [ownHostOnly],
  server: { host: "127.0.0.1" },
  worker: { format: "es" },
  build: {
    outDir: "../build/site",
    emptyOutDir: true,
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 900,
    license: { fileName: "licenses.txt" },
  },
});
