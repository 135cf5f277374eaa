"use strict";

// `post` and `showFailure` are review.js's.
const marking = document.getElementById("mark");
const boxes = [...marking.querySelectorAll("[data-digit]")];
const draft = `draft ${marking.elements.answer.value} ${marking.getAttribute("action")}`;
const fieldsOf = () => new URLSearchParams(new FormData(marking));
let isSaving = false;

function showTotal() {
  const ticked = boxes.filter((box) => box.checked);
  const sum = ticked.reduce((total, box) => total + Number(box.dataset.points), 0);
  const points = Math.min(Math.max(sum, 0), Number(marking.dataset.max));
  document.getElementById("total").textContent = ticked.length ? String(+points.toFixed(2)) : "–";
}

marking.addEventListener("input", (event) => {
  // "None of these" excludes the others.
  for (const box of event.target.checked ? boxes : []) {
    if ((box.value === "none") !== (event.target.value === "none")) box.checked = false;
  }
  showTotal();
  sessionStorage.setItem(draft, fieldsOf().toString());
});

// Ticks that are not saved yet outlast a change to the rubric, or a look at the notebook.
if (sessionStorage.getItem(draft) !== null) {
  const kept = new URLSearchParams(sessionStorage.getItem(draft));
  for (const box of boxes) box.checked = kept.getAll("item").includes(box.value);
  marking.elements.comment.value = kept.get("comment");
  Object.assign(document.getElementById("state"), { className: "small unmarked", textContent: "not saved yet" });
  showTotal();
}

marking.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (isSaving) return;
  isSaving = true;
  try {
    const saved = await post(marking.getAttribute("action"), fieldsOf());
    sessionStorage.removeItem(draft);
    location.assign(saved.next);
  } catch (error) {
    isSaving = false;
    showFailure(marking.querySelector("output"), error);
  }
});

addEventListener("pageshow", (event) => event.persisted && location.reload());

addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input:not([type=checkbox])");
  if (isTyping || isSaving || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  // By the key's place too, since a French keyboard has its digits under Shift.
  const digit = /^\d$/.test(event.key) ? event.key : event.code.match(/^Digit(\d)$/)?.[1];
  if (digit && event.key !== "/") {
    boxes.find((box) => box.dataset.digit === digit)?.click();
  } else if (event.key === "Enter" && !event.target.matches("a, button, summary")) {
    event.preventDefault();
    marking.requestSubmit();
  } else if (event.key === "e") {
    event.preventDefault();
    const editing = document.getElementById("editing");
    editing.open = true;
    editing.querySelector("[name=points]").select();
  }
});
