// The form. The server says which controls there are; all its texts are set as text, never as markup.

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function fillChoices(select, choices) {
  if ([...select.options].map((option) => option.value).join("\n") !== choices.join("\n")) {
    select.replaceChildren(...choices.map((choice) => new Option(choice, choice)));
  }
}

function makeRow(control, onChange) {
  const { key, kind } = control;
  const type = kind === "flag" ? "checkbox" : "text";
  const input = kind === "choice" ? element("select") : element("input", { type, autocomplete: "off" });
  Object.assign(input, { id: `key-${key}`, name: key });
  input.addEventListener("input", () => (input.dataset.typing = "yes"));
  input.addEventListener("blur", () => (input.dataset.typing = ""));
  input.addEventListener("change", () => {
    input.dataset.typing = "";
    onChange(key, kind === "flag" ? String(input.checked) : input.value);
  });
  // Within its own group, a key needs no prefix.
  const name = key.replace(`${control.section}.`, "");
  const row = element("div", { className: "control" }, element("label", { htmlFor: input.id }, name));
  if (control.slider) {
    const slider = element("input", { type: "range", ariaLabel: `${key} slider` });
    slider.addEventListener("input", () => (input.value = slider.value));
    slider.addEventListener("change", () => onChange(key, slider.value));
    row.append(slider);
  }
  row.append(input, element("p", { className: "error", role: "alert" }), element("p", { className: "note" }));
  Object.assign(row.dataset, { key, shape: shapeOf(control) });
  return row;
}

function shapeOf(control) {
  return `${control.kind} ${Boolean(control.slider)}`;
}

function fillRow(row, control, idle) {
  const input = row.querySelector("[name]");
  if (control.choices) fillChoices(input, control.choices);
  if (control.kind === "flag") input.checked = control.value === "true";
  // What she is typing stays, until she enters it.
  else if (!input.dataset.typing) input.value = control.value;
  if (control.is_optional) input.placeholder = "automatic";
  if (control.slider) {
    const { low, high, value } = control.slider;
    const step = 10 ** Math.floor(Math.log10((high - low) / 50));
    Object.assign(row.querySelector("[type=range]"), { min: low, max: high, step, value });
  }
  row.title = idle ? `No effect under ${idle}.` : (control.hint ?? "");
  row.classList.toggle("idle", Boolean(idle));
  row.querySelector(".note").textContent = control.about ?? "";
}

// Rows that stay are kept, so that the focus stays too.
export function showControls(form, controls, idle, onChange) {
  for (const section of form.querySelectorAll("fieldset")) {
    const own = controls.filter((control) => control.section === section.dataset.section);
    const rows = new Map([...section.querySelectorAll(".control")].map((row) => [row.dataset.key, row]));
    for (const [key, row] of rows) {
      if (!own.some((control) => control.key === key && shapeOf(control) === row.dataset.shape)) row.remove();
    }
    let previous = section.querySelector("legend");
    for (const control of own) {
      const row = rows.get(control.key)?.isConnected ? rows.get(control.key) : makeRow(control, onChange);
      if (previous.nextElementSibling !== row) previous.after(row);
      fillRow(row, control, idle[control.key]);
      previous = row;
    }
  }
}

// Shows the message beside one control, and clears all others. Returns whether that control is there.
export function showError(form, key, message) {
  let isShown = false;
  for (const row of form.querySelectorAll(".control")) {
    const isWrong = row.dataset.key === key;
    row.querySelector(".error").textContent = isWrong ? message : "";
    row.querySelector("[name]").ariaInvalid = String(isWrong);
    if (isWrong) row.scrollIntoView({ block: "nearest" });
    isShown ||= isWrong;
  }
  return isShown;
}
