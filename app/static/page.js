"use strict";
// What every page does: requests, forms that post, downloads, and keeping a live page fresh.

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const on = (type, selector, handle) =>
  document.addEventListener(type, (event) => {
    const target = event.target.closest?.(selector);
    if (target) handle(target, event);
  });

// The cookie now holds the token, which should not stay in the history or in a screenshot.
if (new URLSearchParams(location.search).has("token")) history.replaceState(null, "", location.pathname);

async function ask(address, body) {
  const request = body === undefined ? {} : { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) };
  const answer = await fetch(address, request).catch(() => {
    throw new Error("Trigen does not answer. Start `trigen app` again, and open the address that it prints.");
  });
  if (answer.ok) return answer;
  const isJson = answer.headers.get("content-type")?.includes("json");
  throw Object.assign(new Error(isJson ? (await answer.json()).error : await answer.text()), { status: answer.status });
}

function tell(text) {
  element("notice").textContent = text;
  element("notice").hidden = !text;
}

// Shows that `holder` is at work, and any failure inside it or else at the top of the page.
async function busy(holder, work) {
  if (holder.ariaBusy === "true") return;
  const line = holder.matches("form, .drop") && holder.querySelector(".error");
  holder.ariaBusy = "true";
  if (line) line.textContent = "";
  try {
    await work();
  } catch (error) {
    if (line && line.isConnected) line.textContent = error.message;
    else tell(error.message);
  } finally {
    holder.ariaBusy = null;
  }
}

// Makes `old` like `fresh` in place, so that focus, a click under way and typed text all survive.
function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old.hasAttribute("data-keep") || old.isEqualNode(fresh) && !old.querySelector("[data-key]") && !old.dataset.key) return;
  const isTyping = old === document.activeElement && old.value !== old.defaultValue && old.tagName === "INPUT";
  const isOurs = (name) => name !== "open" && name !== "aria-busy";
  for (const { name } of [...old.attributes]) if (isOurs(name) && !fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (isOurs(name) && old.getAttribute(name) !== value) old.setAttribute(name, value);
  const value = fresh.value, children = [...fresh.childNodes], ids = new Set(children.map((child) => child.id));
  for (const child of [...old.children]) if (child.id && !ids.has(child.id)) child.remove();
  children.forEach((child, place) => {
    const isAlike = (own) => own.nodeName === child.nodeName && own.id === child.id;
    const later = [...old.childNodes].slice(place), twin = child.id ? later.find(isAlike) : later.slice(0, 1).find(isAlike);
    if (!twin) return old.insertBefore(child, later[0] ?? null);
    while (old.childNodes[place] !== twin) old.childNodes[place].remove();
    morph(twin, child);
  });
  while (old.childNodes.length > children.length) old.lastChild.remove();
  if (old.dataset.key && !isTyping && !old.unsaved && old.value !== value) old.value = value;
}

async function refresh() {
  const answer = await ask(location.pathname);
  if (answer.redirected) return location.assign(answer.url);
  const fresh = new DOMParser().parseFromString(await answer.text(), "text/html");
  morph(element("work"), fresh.getElementById("work"));
  document.dispatchEvent(new CustomEvent("refreshed", { detail: fresh }));
}

// Changes are saved one after another, and whatever leaves the page waits for them.
let saving = Promise.resolve();

function post(holder, values) {
  return busy(holder, async () => {
    await saving;
    const { go } = await (await ask(holder.dataset.post, values)).json();
    if (go) location.assign(go);
    else await refresh();
  });
}

on("submit", "form[data-post]", (form, event) => {
  event.preventDefault();
  post(form, Object.fromEntries(new FormData(form)));
});
on("click", "button[data-post]", (button) => post(button, {}));

on("click", "a[download][href^='/']", (link, event) => {
  event.preventDefault();
  busy(link, async () => {
    const href = URL.createObjectURL(await (await ask(link.href)).blob());
    Object.assign(document.createElement("a"), { href, download: link.download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  });
});

on("keydown", "details.pop[open]", (details, event) => {
  if (event.key !== "Escape") return;
  details.open = false;
  details.querySelector("summary").focus();
});

(async function watch() {
  if (document.querySelector("[data-live]")) await saving.then(refresh).catch((error) => tell(error.message));
  setTimeout(watch, 700);
})();
