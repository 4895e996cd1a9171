// The public routes. The key lives for one tab, and travels only in a header.
const keyName = "shoal-key";

export const setKey = (key) => sessionStorage.setItem(keyName, key);

export class Problem extends Error {
  constructor(status, { detail, errors }) {
    super(detail ?? `The server answered ${status}.`);
    Object.assign(this, { status, errors: errors ?? [] });
  }
}

export async function call(path, options = {}) {
  const key = sessionStorage.getItem(keyName);
  const response = await fetch(path, { ...options, headers: key ? { "x-functions-key": key } : {} });
  if (!response.ok) throw new Problem(response.status, await response.json().catch(() => ({})));
  return response;
}

export const json = async (path, options) => (await call(path, options)).json();

export const runPath = (run) => `/api/runs/${encodeURIComponent(run)}`;

export const studyPath = (study) => `/api/studies/${encodeURIComponent(study)}`;

// Every item of a paged list.
export async function everything(path) {
  const page = await json(path);
  return page.next ? [...page.items, ...(await everything(page.next))] : page.items;
}

// Asks after a run until it has ended, or until what shows it has left the page.
export async function follow(run, show, signal) {
  for (let pause = 100; ; pause = Math.min(1.5 * pause, 2000)) {
    const state = await json(runPath(run), { signal });
    if (state.status !== "running") return state;
    show(state);
    await new Promise((resume) => setTimeout(resume, pause));
  }
}

// A file's content as an address that an image or a download can use, since neither can send the key.
export const objectUrl = async (path) => URL.createObjectURL(await (await call(path)).blob());
