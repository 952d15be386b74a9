"use strict";
// A site's steps: each change is saved at once, and what Trigen then understands is shown beside it.

const site = element("work").dataset.site, raw = element("raw");
let revision = element("work").dataset.revision, unsaved = 0, faults = [], lastAsked = 0;

function save(route, values) {
  unsaved += 1;
  element("status").textContent = "Saving…";
  const turn = saving.then(async () => {
    try {
      ({ revision } = await (await ask(`${site}/${route}`, { revision, ...values })).json());
      tell("");
    } finally {
      unsaved -= 1;
    }
  });
  saving = turn
    .then(() => "Saved", () => "Not saved")
    .then(async (status) => {
      element("status").textContent = unsaved ? "Saving…" : status;
      if (!unsaved) await catchUp();
    })
    .catch((error) => tell(error.message));
  return turn;
}

async function catchUp() {
  await refresh();
  revision = element("work").dataset.revision;
  understand();
}

async function understand() {
  const panel = element("understood"), asked = ++lastAsked;
  panel.ariaBusy = "true";
  try {
    const found = await (await ask(`${location.pathname}/understood`)).json();
    if (asked !== lastAsked) return;
    const fresh = panel.cloneNode();
    fresh.innerHTML = found.html;
    morph(panel, fresh);
    faults = found.faults;
    placeFaults();
    drawViews(found.facts);
    for (const input of all("[data-real]")) compareBill(input, localStorage.getItem(site + input.dataset.real) ?? "");
  } catch (error) {
    if (asked === lastAsked) panel.textContent = error.message;
  }
  if (asked === lastAsked) panel.ariaBusy = "false";
}

// The parts of the page that hold a key, the closest first.
function holdersOf(key) {
  const holds = ({ dataset: { fault } }) => key === fault || [".", "["].some((mark) => key.startsWith(fault + mark));
  return all("[data-fault]").filter(holds).sort((a, b) => b.dataset.fault.length - a.dataset.fault.length);
}

function placeFaults() {
  for (const line of all("[data-fault] .error:not([role])")) line.textContent = "";
  for (const control of all("[aria-invalid]")) control.ariaInvalid = null;
  for (const { key, text } of faults) {
    const holders = holdersOf(key), holder = holders.find((own) => own.querySelector(".error"));
    if (!holder) continue;
    const rest = key.slice(holder.dataset.fault.length).replace(/^\./, "").replace(/^\[(\d+)\]\.?/, "row $1 ");
    holder.querySelector(".error").textContent += `${rest && `${rest}: `}${text}\n`;
    if (holders[0].matches(".field, td")) holders[0].querySelector("[data-key]").ariaInvalid = "true";
    reveal(holder);
  }
}

function reveal(part) {
  for (let details = part.closest("details"); details; details = details.parentElement.closest("details")) details.open = true;
}

function compareBill(input, text) {
  const real = Number(text.replace(/[\s,]/g, "")), excess = 100 * (input.dataset.total / real - 1);
  localStorage.setItem(site + input.dataset.real, (input.value = text));
  input.closest("tr").querySelector("output").value = real > 0 ? `${Math.abs(excess).toFixed(1)}% ${excess < 0 ? "lower" : "higher"}` : "";
}

function search() {
  const words = element("find")?.value.toLowerCase().split(/\s+/).filter(Boolean);
  if (!words) return;
  for (const table of all("details.keys")) {
    for (const field of all(".field", table)) {
      const text = `${field.dataset.fault} ${field.querySelector(".help").textContent}`.toLowerCase();
      field.hidden = !words.every((word) => text.includes(word));
    }
    table.hidden = !table.querySelector(".field:not([hidden])");
    if (words.length) table.open = true;
  }
  element("nothing").hidden = all("details.keys").some((table) => !table.hidden);
}

const saveFile = (edits, file) => save("edits", { edits: [{ ...edits[0], value: file }, ...edits.slice(1)] });

on("change", "[data-key]", (control) => {
  const { key, percent, clears } = control.dataset, text = control.value;
  const edits = [{ key: JSON.parse(key), text, percent: percent !== undefined }];
  if (text) edits.push(...JSON.parse(clears ?? "[]").map((other) => ({ key: other, text: "" })));
  control.unsaved = true;
  control.defaultValue = text;
  save("edits", { edits }).catch((error) => tell(error.message)).finally(() => (control.unsaved = false));
});
on("click", "[data-edits]", (button) => busy(button, () => save("edits", { edits: JSON.parse(button.dataset.edits) })));
on("submit", "form[data-edit], form[data-change]", (form, event) => {
  event.preventDefault();
  const values = Object.fromEntries(new FormData(form)), { edit, change } = form.dataset;
  busy(form, async () => {
    await save(change ?? "edits", change ? values : { edits: [{ ...JSON.parse(edit), ...values }] });
    await saving;
    form.reset();
  });
});

function upload(zone, file) {
  const edits = JSON.parse(zone.querySelector("input").dataset.upload);
  busy(zone, async () => saveFile(edits, (await (await ask(`/files?name=${encodeURIComponent(file.name)}`, file)).json()).file));
}
on("change", "[data-upload]", (input) => {
  if (input.files.length) upload(input.closest(".drop"), input.files[0]);
  input.value = "";
});
for (const type of ["dragover", "drop"]) {
  document.addEventListener(type, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
on("drop", ".drop", (zone, { dataTransfer }) => dataTransfer.files.length && upload(zone, dataTransfer.files[0]));

on("paste", ".bills td input", (input, event) => {
  let lines = event.clipboardData.getData("text").trim().split(/\r?\n/).map((line) => line.split("\t"));
  if (lines.length === 1 && lines[0].length > 4) lines = lines[0].map((cell) => [cell]); // months across a row
  if (lines.length < 2) return;
  event.preventDefault();
  const body = input.closest("tbody"), first = input.closest("tr").sectionRowIndex, column = input.parentElement.cellIndex;
  if (lines[0].every((cell) => !/^\s*\d|\d\s*$/.test(cell))) lines = lines.slice(1); // a header
  const isDate = (cell) => /^\d{1,4}[-./]\d{1,2}[-./]\d{1,4}$/.test(cell?.trim());
  lines.forEach((cells, number) => {
    if (!column && isDate(cells[0]) && isDate(cells[1])) cells.splice(0, 2, `${cells[0]} to ${cells[1]}`);
    if (!body.rows[first + number]) for (const own of all("input", body.appendChild(body.rows[0].cloneNode(true)))) own.value = "";
    all("input", body.rows[first + number]).slice(column).forEach((own, place) => (own.value = cells[place]?.trim() ?? own.value));
  });
});
on("submit", "form[data-bills]", (form, event) => {
  event.preventDefault();
  const rows = all("tbody tr", form).map((row) => all("input", row).map((input) => input.value));
  busy(form, async () => {
    await saveFile(JSON.parse(form.dataset.bills), (await (await ask("/bills", { rows, unit: form.unit.value })).json()).file);
    form.closest("details").open = false;
  });
});

on("input", "[data-real]", (input) => compareBill(input, input.value));
on("input", "#find", search);
on("click", "[data-goto]", (link, event) => {
  const control = holdersOf(link.dataset.goto)[0]?.querySelector("input, select, button");
  if (!control?.checkVisibility()) return;
  event.preventDefault();
  control.focus();
});
on("click", "a[href^='/']", (link, event) => {
  if (!unsaved || event.defaultPrevented) return;
  event.preventDefault();
  saving.then(() => location.assign(link.href));
});
addEventListener("beforeunload", (event) => (unsaved || isRawChanged()) && event.preventDefault());

// The raw text is saved against the revision that it was typed over, never a later one.
const isRawChanged = () => raw && raw.value !== raw.defaultValue;
function saveRaw(over) {
  const text = raw.value;
  save("text", { text, revision: over }).then(
    () => (raw.defaultValue = text),
    (error) => (error.status === 409 ? (element("clash").hidden = false) : tell(error.message)),
  );
}
on("change", "#raw", () => element("clash").hidden && saveRaw(raw.dataset.revision));
on("click", "#keep-mine", () => saveRaw(revision));
on("click", "#take-theirs", () => {
  raw.value = raw.defaultValue;
  catchUp();
});

document.addEventListener("refreshed", ({ detail: fresh }) => {
  if (raw && !isRawChanged()) {
    const { defaultValue, dataset } = fresh.getElementById("raw");
    raw.value = raw.defaultValue = defaultValue;
    raw.dataset.revision = dataset.revision;
    element("clash").hidden = true;
  }
  search();
  placeFaults();
});

setInterval(() => {
  if (unsaved || document.hidden) return;
  saving = saving.then(async () => {
    if ((await (await ask(`${site}/revision`)).json()).revision === revision || unsaved) return;
    tell("The file was changed outside this page, which now shows it as it is.");
    await catchUp();
  }).catch((error) => tell(error.message));
}, 1500);

if (element("find")) element("find").value = new URLSearchParams(location.search).get("find") ?? "";
search();
understand();
