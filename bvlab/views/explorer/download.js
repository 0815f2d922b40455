// Hands a file from the kernel to the browser's downloads. It is done once for the model, and
// not for each view, so an explorer that is shown twice still gives one file.
export default {
  initialize({ model }) {
    model.on("msg:custom", ({ name }, buffers) => {
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob(buffers));
      link.download = name;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    });
  },
  render() {},
};
