// Runs in the graph's webview: a click on a node, or Enter, goes to its line.

/** @type {{ postMessage(message: { line: number }): void }} */
const editor = acquireVsCodeApi();

for (const node of document.querySelectorAll("[data-line]")) {
  const reveal = () => editor.postMessage({ line: Number(node.dataset.line) });
  node.setAttribute("tabindex", "0");
  node.addEventListener("click", reveal);
  node.addEventListener("keydown", (event) => event.key === "Enter" && reveal());
}
