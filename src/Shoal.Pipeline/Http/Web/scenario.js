import { follow, json, objectUrl, runPath, studyPath } from "./api.js";
import { alertLine, element, list, progress } from "./dom.js";

const scenarioName = "proposed";
const operations = { "": "Leave as observed", set: "Set to", add: "Add", multiply: "Multiply by", percentile: "Set to percentile" };
const number = (value) => value.toLocaleString("en", { maximumSignificantDigits: 4 });

// The form for a study's stored fit. With a shared run, it shows that scenario and its result.
export async function scenarioSection(study, summary, sharedRun, signal) {
  const shared = sharedRun ? await json(runPath(sharedRun)) : null;
  const posted = readSettings(shared?.scenario);
  const models = new Map(Object.entries(summary.analyses)
    .map(([name, analysis]) => [name, (analysis.best ?? analysis).covariates])
    .filter(([, covariates]) => Object.values(covariates ?? {}).some((range) => typeof range?.least === "number")));
  const result = element("div", { id: "result", tabindex: -1, "aria-live": "polite" });

  async function submit(body, fields) {
    for (const field of fields) field.show("");
    result.replaceChildren();
    try {
      const { run } = await json(`${studyPath(study)}/scenarios`, { method: "POST", body });
      history.replaceState(null, "", `#/studies/${encodeURIComponent(study)}/${run}`);
      await showResult(run, fields);
    } catch (error) {
      blame(error.errors?.length ? error.errors : [error], fields);
    }
  }

  async function showResult(id, fields) {
    const run = await follow(id, (state) => result.replaceChildren(element("p", {}, "Projecting…"), progress(state)), signal);
    result.replaceChildren(...(run.status === "succeeded" ? await describe(run) : []));
    blame(run.errors.map((message) => ({ message })), fields);
    if (run.status === "succeeded") result.focus();
  }

  const forms = [models.size > 0 && editForm(models, posted, submit), settingsForm(shared?.scenario, models.size === 0, submit)].filter((form) => form);
  if (shared) showResult(shared.run, forms[0].fields()).catch((error) => blame([error], forms[0].fields()));
  return element("section", {}, element("h2", {}, "Try a scenario"), forms.map((form) => form.node), result);
}

function readSettings(text) {
  try {
    return JSON.parse(text ?? "{}");
  } catch {
    return {};
  }
}

// Puts each of the server's messages beside the first field that owns it. The last field owns whatever is left.
function blame(faults, fields) {
  const owners = faults.map((fault) => fields.find((field) => field.owns(fault)));
  for (const field of new Set(owners)) field.show(faults.filter((_, i) => owners[i] === field).map((fault) => fault.message).join(" "));
  owners[0]?.input?.focus();
}

function field(id, input, owns) {
  const problem = alertLine(`${id}-error`);
  input?.setAttribute("aria-describedby", problem.id);
  const show = (message) => {
    problem.textContent = message;
    input?.setAttribute("aria-invalid", message !== "");
  };
  return { input, problem, owns, show };
}

// What is not a number goes to the server as text, so that the one judge of a scenario explains what is wrong with it.
const typed = (input) => (input.value.trim() !== "" && Number.isFinite(Number(input.value)) ? Number(input.value) : input.value);

function covariateRow([name, range], i, edits, position) {
  const given = edits.find((edit) => edit.covariate === name) ?? {};
  const chosen = Object.keys(operations).find((key) => key in given) ?? "";
  const operation = element("select", { id: `operation-${i}`, "aria-label": `Change to ${name}` },
    Object.entries(operations).map(([value, label]) => element("option", { value, selected: value === chosen }, label)));
  const amount = element("input", { id: `amount-${i}`, size: 12, "aria-label": `Amount for ${name}`, value: given[chosen] ?? "", input: () => (operation.value ||= "set") });
  const own = field(`amount-${i}`, amount, (fault) => operation.value !== ""
    && (fault.key?.startsWith(`scenarios.${scenarioName}[${position(name)}]`) || fault.message.includes(`"${name}"`)));
  const node = element("fieldset", {}, element("legend", {}, name),
    element("p", { class: "quiet" }, `Observed from ${number(range.least)} to ${number(range.most)}, with a mean of ${number(range.mean)}.`),
    operation, amount, own.problem);
  return { ...own, node, edit: () => operation.value && { covariate: name, [operation.value]: typed(amount) } };
}

function editForm(models, posted, submit) {
  const names = [...models.keys()];
  const model = element("select", { id: "model", change: () => fill([]) },
    names.map((name) => element("option", { value: name, selected: name === (posted.model ?? names.at(-1)) }, name)));
  const years = field("years", element("input", { id: "years", size: 5, inputmode: "numeric", value: posted.years ?? 20 }), (fault) => fault.key === "years");
  const general = field("scenario", null, () => true);
  const holder = element("div");
  let rows;
  const edits = () => rows.map((row) => row.edit()).filter((edit) => edit);
  const fields = () => [...rows, years, general];

  function fill(given) {
    const position = (name) => edits().findIndex((edit) => edit.covariate === name);
    rows = Object.entries(models.get(model.value)).map((covariate, i) => covariateRow(covariate, i, given, position));
    holder.replaceChildren(...rows.map((row) => row.node));
  }

  function send(event) {
    event.preventDefault();
    submit(JSON.stringify({ model: model.value, years: typed(years.input), simulations: 1000, scenarios: { [scenarioName]: edits() } }), fields());
  }

  fill([posted.scenarios?.[scenarioName] ?? []].flat());
  const node = element("form", { id: "edits", submit: send },
    element("label", { for: "model" }, "Fitted model"), model, holder,
    element("label", { for: "years" }, "Years to project"), years.input, years.problem,
    element("div", { class: "actions" }, element("button", { type: "submit" }, "Project")), general.problem);
  return { node, fields };
}

function settingsForm(given, isOpen, submit) {
  const text = field("settings", element("textarea", { id: "settings", rows: 5, spellcheck: "false" }, given ?? '{ "years": 20 }'), () => true);
  const send = (event) => {
    event.preventDefault();
    submit(text.input.value, [text]);
  };
  const node = element("details", { open: isOpen }, element("summary", {}, "Write the projection's settings"),
    element("form", { submit: send }, element("label", { for: "settings" }, "Settings, as in study.json"), text.input, text.problem,
      element("div", { class: "actions" }, element("button", { type: "submit" }, "Project"))));
  return { node, fields: () => [text] };
}

async function describe(run) {
  const [[name, analysis]] = Object.entries((await json(run.files["summary.json"])).analyses);
  const figures = await Promise.all((analysis.figures ?? []).map(async (figure) => element("figure", {},
    element("h3", {}, figure.title),
    element("img", { src: await objectUrl(run.files[`${name}/${figure.name}.svg`]), alt: `${figure.title}. ${figure.caption}` }),
    element("figcaption", {}, figure.caption))));
  return [
    element("h2", {}, "What would change"),
    list([...(analysis.findings ?? []), ...analysis.warnings.map((warning) => `Warning: ${warning.message}`)]),
    ...figures,
    element("p", {}, element("a", { id: "share", href: location.href }, "Link to this scenario"), ". It holds no key."),
  ];
}
