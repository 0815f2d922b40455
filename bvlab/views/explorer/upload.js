// A button that sends the chosen file to the kernel. It goes in pieces, because the server drops
// a message of over 10 MB without a word.
const PIECE = 4_000_000;

function render({ model, el }) {
  const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  const button = document.createElement("button");
  button.className = "jupyter-widgets jupyter-button widget-button";
  button.textContent = model.get("label");
  button.onclick = () => input.click();
  input.onchange = async () => {
    const [file] = input.files;
    const { name, size } = file;
    const end = size > model.get("most") ? 0 : size; // the kernel refuses it by its size
    let start = 0;
    do {
      const piece = await file.slice(start, start + PIECE).arrayBuffer();
      model.send({ name, size, start }, undefined, [piece]);
    } while ((start += PIECE) < end);
    input.value = ""; // so that the same file can be chosen again once it is mended
  };
  el.append(button, input);
}

export default { render };
