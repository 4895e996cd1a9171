// Builds an element. Strings among the children become text nodes, so a user's text is never read as markup.
export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else if (value !== false && value !== undefined) made.setAttribute(name, value);
  }
  made.append(...children.flat(Infinity).filter((child) => child));
  return made;
}

export const list = (lines) => element("ul", {}, lines.map((line) => element("li", {}, line)));

export const badge = (status) => element("span", { class: `status ${status}` }, status);

export const alertLine = (id) => element("p", { class: "error", role: "alert", id });

export const link = (text, ...path) => element("a", { href: `#/${path.map(encodeURIComponent).join("/")}` }, text);

// A button that shows beside itself why its action failed.
export function action(label, perform) {
  const problem = alertLine();
  const click = async () => {
    problem.textContent = "";
    await perform().catch((error) => (problem.textContent = error.message));
  };
  return element("div", {}, element("button", { type: "button", click }, label), problem);
}

export function progress(run) {
  return element("ul", { class: "rows" }, (run.progress ?? []).map((each) => element("li", {},
    each.analysis,
    element("progress", { max: each.items || 1, value: each.isDone ? 1 : each.itemsDone, "aria-label": each.analysis }),
    element("span", { class: "quiet" }, each.isDone ? "done" : each.step ? `${each.step}: ${each.itemsDone} of ${each.items}` : "waiting"))));
}
