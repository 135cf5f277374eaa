"use strict";

// Per form and student: saving one field says nothing of what others did to the rest.
const seenBy = new Map([...document.forms].map((form) => [form, {}]));

async function post(path, body) {
  const headers = { "X-Token": document.body.dataset.token };
  const response = await fetch(path, { method: "POST", headers, body });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

function showFailure(output, error) {
  output.className = "failed";
  output.textContent =
    error instanceof TypeError ? "Not saved: `spikegrade review` has stopped." : error.message;
}

async function save(form) {
  const fields = new URLSearchParams(new FormData(form));
  const ticked = document.querySelectorAll("[data-target]:checked");
  const targets = [...fields.getAll("target"), ...[...ticked].map((box) => box.value)];
  const seen = seenBy.get(form);
  fields.delete("target");
  for (const target of targets) {
    fields.append("target", `${target}:${seen[target] ?? document.body.dataset.seen}`);
  }
  const edit = form.dataset.unsaved;
  const output = form.querySelector("output");
  output.className = "";
  output.textContent = "Saving…";
  try {
    const saved = await post("/decisions", fields);
    for (const target of targets) seen[target] = saved.seen;
    if (form.dataset.unsaved === edit) delete form.dataset.unsaved;
    output.textContent = (ticked.length ? `Saved for ${ticked.length}.` : "Saved.") + saved.remark;
    for (const [id, text] of Object.entries(saved.shown)) {
      document.getElementById(id)?.replaceChildren(text);
    }
  } catch (error) {
    showFailure(output, error);
  }
}

// One at a time, so that a second save knows of the first.
let edits = 0;
let saving = Promise.resolve();
const enqueue = (form) => (saving = saving.then(() => form.dataset.unsaved && save(form)));

for (const form of document.querySelectorAll("form[data-kind]")) {
  form.addEventListener("input", () => (form.dataset.unsaved = ++edits));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    form.dataset.unsaved = ++edits;
    enqueue(form);
  });
  // A change to a mark waits for its reason, and one for several students for the button.
  if (["comment", "read"].includes(form.dataset.kind) && form.elements.target) {
    form.addEventListener("change", () => form.elements.only || enqueue(form));
  }
}

for (const form of document.querySelectorAll("form[data-posts]")) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    try {
      await post(form.dataset.posts, new URLSearchParams(new FormData(form, event.submitter)));
      location.reload();
    } catch (error) {
      showFailure(form.querySelector("output"), error);
    }
  });
}

// Leaving a field for a link starts a save, which the link waits for.
addEventListener("click", async (event) => {
  const link = event.target.closest("a[href]");
  const isPlain = !(event.ctrlKey || event.metaKey || event.shiftKey);
  if (link && isPlain && document.querySelector("form[data-unsaved]")) {
    event.preventDefault();
    await saving;
    location.assign(link.href);
  }
});

// The notebook's frame runs no script, so the keys work only while it lacks the focus.
addEventListener("mouseover", (event) => {
  if (document.activeElement.matches("iframe") && !event.target.matches("iframe")) {
    document.body.tabIndex = -1;
    document.body.focus({ preventScroll: true });
  }
});

addEventListener("beforeunload", (event) => {
  if (document.querySelector("form[data-unsaved]")) event.preventDefault();
});

document.getElementById("hide").addEventListener("click", (event) => {
  const isHidden = event.currentTarget.getAttribute("aria-pressed") === "true";
  document.cookie = `hide-names=${isHidden ? 0 : 1}; path=/; SameSite=Strict`;
  location.reload();
});

addEventListener("keydown", async (event) => {
  const field = event.target.closest("textarea, input:not([type=checkbox], [type=radio])");
  if (event.key === "Escape") document.activeElement.blur();
  if (field || event.ctrlKey || event.metaKey || event.altKey) return;
  const input = [...document.querySelectorAll("[data-focus]")].find((c) => c.dataset.focus === event.key);
  if (input) {
    event.preventDefault();
    input.focus();
    return;
  }
  if (event.key === "j" || event.key === "k") {
    const items = [...document.querySelectorAll("[data-item]")];
    const at = items.indexOf(document.activeElement) + (event.key === "j" ? 1 : -1);
    items[Math.min(Math.max(at, 0), items.length - 1)]?.focus();
    return;
  }
  const control = [...document.querySelectorAll("[data-key]")].find((c) => c.dataset.key === event.key);
  if (control) {
    await saving;
    control.click();
  }
});
