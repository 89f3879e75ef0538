// Brings an element's content in line with new HTML, and leaves focus, typing and open menus alone.
// The files of this folder are joined into one module (see page.py).

const typing = new WeakSet(); // Controls whose text has not been sent yet.

function patch(element, html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  patchChildren(element, template.content);
}

function patchChildren(parent, wanted) {
  let old = parent.firstChild;
  for (const node of [...wanted.childNodes]) {
    const match = node.id ? siblingWithId(old, node.id) : old?.id ? null : old;
    if (match?.nodeName === node.nodeName && match.type === node.type) {
      old = removeUpTo(old, match).nextSibling;
      patchNode(match, node);
    } else {
      parent.insertBefore(node, old);
      if (node.nodeType === Node.ELEMENT_NODE) [node, ...node.querySelectorAll("[data-value]")].forEach(showValue);
    }
  }
  removeUpTo(old, null);
}

function siblingWithId(node, id) {
  while (node && node.id !== id) node = node.nextSibling;
  return node;
}

function removeUpTo(node, end) {
  while (node !== end) {
    const next = node.nextSibling;
    node.remove();
    node = next;
  }
  return end;
}

function patchNode(old, node) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== node.nodeValue) old.nodeValue = node.nodeValue;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!node.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of node.attributes) {
    if (name === "value" && node.hasAttribute("data-value")) continue; // showValue does it, and keeps the selection.
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  if (old.dataset.slot) return;
  patchChildren(old, node);
  showValue(old);
}

function showValue(control) {
  const value = control.dataset.value;
  if (value === undefined || typing.has(control)) return;
  if (control.type === "checkbox") control.checked = value === "true";
  else if (control.value !== value) {
    const selected = control.matches(":focus") && isSelected(control);
    control.value = value;
    if (selected) control.select();
  }
}

// Whether the next key replaces all of this box's text.
function isSelected(control) {
  return control.selectionStart === 0 && control.selectionEnd === control.value.length;
}

function escaped(text) {
  return String(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
