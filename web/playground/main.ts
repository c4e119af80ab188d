// Puts the page together: the pickers, the buttons and the link.

import { attempt, byId, reasonOf, say } from "./dom";
import { Editor } from "./editor";
import { type Shared, fromFragment, toFragment } from "./link";
import { Panes } from "./panes";
import { Runs } from "./runs";

/** The files of `examples/`, which the build puts in. */
declare const EXAMPLES: { dialect: "current" | "classic"; group: string; name: string; text: string }[];

/** Where this tab keeps its program over a reload. */
const DRAFT = "eo-playground";

const examplePicker = byId("example", HTMLSelectElement);
const versionPicker = byId("version", HTMLSelectElement);
const targetPicker = byId("target", HTMLSelectElement);
const args = byId("args", HTMLInputElement);
const input = byId("input", HTMLTextAreaElement);

const editor: Editor = new Editor({
  parent: byId("editor", HTMLElement),
  keys: [
    { key: "Mod-Enter", run: () => start("run") },
    { key: "Shift-Mod-Enter", run: () => start("test") },
  ],
  version: () => versionPicker.value || null,
  chooseVersion,
  onChecked(findings, version) {
    byId("inferred", HTMLOptionElement).text = versionPicker.value ? "inferred" : `inferred: ${version}`;
    offerTargets(version);
    panes.update(findings);
  },
  showLibrary: (file, range) => panes.showLibrary(file, range),
});
const panes = new Panes(editor);
const runs = new Runs(editor);

function start(kind: "run" | "test"): true {
  panes.show("output");
  return attempt(kind, runs.start(kind, args.value, input.value));
}

function current(): Shared {
  return { ...editor.program, args: args.value, input: input.value };
}

function chooseVersion(version: string | null): void {
  if (version && !Array.from(versionPicker.options).some(({ value }) => value === version)) {
    versionPicker.add(new Option(version));
  }
  versionPicker.value = version ?? "";
}

/** A migration goes only forwards, so the later versions are offered. */
function offerTargets(from: string): void {
  const isLater = ({ value }: HTMLOptionElement) => value.localeCompare(from, "en", { numeric: true }) > 0;
  const options = Array.from(targetPicker.options);
  options.forEach((option) => (option.disabled = !isLater(option)));
  if (targetPicker.selectedOptions[0]?.disabled) {
    targetPicker.selectedIndex = 0;
  }
  targetPicker.disabled = byId("migrate", HTMLButtonElement).disabled = !options.some(isLater);
}

function migrate(): true {
  const version = targetPicker.value;
  panes.show("output");
  const replace = (text: string): void => {
    editor.load({ text, version });
    editor.view.focus();
  };
  return attempt("migrate", runs.migrate(version, args.value, input.value, replace));
}

/** Shows a program, and runs nothing. */
function load(shared: Shared): void {
  runs.clear();
  [args.value, input.value] = [shared.args, shared.input];
  byId("given", HTMLDetailsElement).open = Boolean(shared.args || shared.input);
  editor.load(shared);
}

async function share(): Promise<void> {
  history.replaceState(null, "", await toFragment(current()));
  try {
    await navigator.clipboard.writeText(location.href);
    say("The link is copied.");
  } catch {
    say("The link is in the address bar.");
  }
}

async function openLink(): Promise<void> {
  const shared = await fromFragment(location.hash);
  if (shared) {
    examplePicker.value = "";
    load(shared);
    say("This program came with the link. Nothing runs until you press Run.");
  }
}

/** What this tab had before a reload, unless it has been given another link since. */
function draft(): Shared | undefined {
  try {
    const kept = JSON.parse(sessionStorage.getItem(DRAFT) ?? "null") as (Shared & { fragment: string }) | null;
    return kept?.fragment === location.hash ? kept : undefined;
  } catch {
    return undefined;
  }
}

async function begin(): Promise<void> {
  const versions = await editor.engine.ask("versions", editor.program, {});
  for (const picker of [versionPicker, targetPicker]) {
    picker.append(...versions.all.map((version) => new Option(version)));
  }
  const groups = new Map<string, HTMLOptGroupElement>();
  for (const [index, { dialect, group, name }] of EXAMPLES.entries()) {
    const label = `${group} (${versions[dialect]})`;
    const options = groups.get(label) ?? Object.assign(document.createElement("optgroup"), { label });
    options.append(new Option(name, String(index)));
    groups.set(label, options);
  }
  examplePicker.append(...groups.values());
  const loadExample = (index: number): void => {
    const example = EXAMPLES[index];
    if (example) {
      examplePicker.value = String(index);
      load({ text: example.text, version: versions[example.dialect], args: "", input: "" });
    }
  };

  examplePicker.addEventListener("change", () => loadExample(Number(examplePicker.value)));
  versionPicker.addEventListener("change", () => editor.check());
  const actions = {
    run: () => start("run"),
    test: () => start("test"),
    migrate,
    stop: () => runs.stop(),
    format: () => attempt("format", editor.format()),
    share: () => attempt("make a link", share()),
  };
  for (const [id, act] of Object.entries(actions)) {
    byId(id, HTMLButtonElement).addEventListener("click", act);
  }
  addEventListener("hashchange", () => attempt("open the link", openLink()));
  addEventListener("pagehide", () => sessionStorage.setItem(DRAFT, JSON.stringify({ ...current(), fragment: location.hash })));

  say("Ready.");
  const kept = draft();
  if (kept) {
    load(kept);
  } else {
    loadExample(EXAMPLES.findIndex(({ name }) => name === "hello"));
    await openLink().catch((error: unknown) => say(`Cannot open the link: ${reasonOf(error)}.`));
  }
  document.querySelectorAll("[inert]").forEach((part) => part.removeAttribute("inert"));
}

attempt("start", begin());
