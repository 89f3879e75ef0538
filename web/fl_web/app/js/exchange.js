// Actions go to Python, and regions come back. Python may be several actions behind, and a region that it
// drew before the last one would take rows and text from under the user's hands. So each action is numbered,
// and regions wait until Python has handled the last. They also wait while a button is held down, so that
// it does not move away before the click. `data-waiting` marks the page meanwhile.

class Exchange {
  #due = new Map();
  #afterwards = [];
  #last = null;
  #pressing = false;
  #keys = 0;

  constructor(model, root) {
    Object.assign(this, { model, root, sent: model.handled });
    model.on("handled", () => this.#soon());
    root.addEventListener("keydown", () => this.#keys++);
    root.addEventListener("pointerdown", ({ target, button }) => {
      this.#pressing = !button && Boolean(target.closest("button, summary, .check"));
    });
    for (const type of ["pointerup", "pointercancel", "blur"]) {
      addEventListener(type, () => {
        if (!this.#pressing) return;
        setTimeout(() => {
          this.#pressing = false;
          this.#settle();
        });
      });
    }
  }

  // `more` may be a promise, as while files are read. Later actions do not overtake it.
  send(action, more) {
    this.root.dataset.waiting ??= "";
    const message = { act: action, number: ++this.sent };
    this.#last = Promise.all([more, this.#last]).then(([rest]) => this.model.send_msg({ ...message, ...rest }));
  }

  // Calls `show` with this property of the model: now, and whenever it has changed.
  follow(name, show) {
    this.model.on(name, () => {
      this.#due.set(name, show);
      this.#soon();
    });
    show(this.model[name]);
  }

  // Once the page reflects all that has been sent.
  afterwards(callback) {
    this.#afterwards.push(callback);
  }

  // Unless the user has gone on by then.
  focusAfterwards(selector) {
    const focused = () => this.root.getRootNode().activeElement;
    const [before, keys] = [focused(), this.#keys];
    this.afterwards(() => {
      if (keys === this.#keys && (focused() === before || !focused())) enter(this.root.querySelector(selector));
    });
  }

  // The properties of one redraw arrive one by one.
  #soon() {
    queueMicrotask(() => this.#settle());
  }

  #settle() {
    if (this.model.handled < this.sent || this.#pressing) return;
    const due = [...this.#due];
    this.#due.clear();
    for (const [name, show] of due) show(this.model[name]);
    if (this.model.handled < this.sent) return; // A box that went away has sent its text.
    delete this.root.dataset.waiting;
    for (const callback of this.#afterwards.splice(0)) callback();
  }
}

// Focus a control so that typing replaces its text.
function enter(control) {
  control?.focus();
  if (control?.type === "text") control.select();
}
