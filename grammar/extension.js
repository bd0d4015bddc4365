// Starts `imcl lsp` for VS Code.
const { LanguageClient } = require("vscode-languageclient/node");

exports.activate = (context) => {
  const server = { command: "imcl", args: ["lsp"] };
  const client = new LanguageClient("imcl", server, { documentSelector: [{ language: "imcl" }] });
  context.subscriptions.push(client);
  return client.start();
};
