/** A module of its own, so that the specs, which run the source, can put a compiled file in its place. */
export const WORKER_FILE = new URL('./worker.js', import.meta.url);
