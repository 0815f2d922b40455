// On a page of its own, a plain object stands in for the widget's model.

const traits = { _story: document.getElementById("story").textContent, step: 0 };
const standIn = {
  get: (name) => traits[name],
  set: (name, value) => (traits[name] = value),
  save_changes() {},
  on() {},
};
render({ model: standIn, el: document.querySelector("main"), filling: true });
if (window === window.top) document.querySelector(".bv-stepper").focus();
