// Prints the errors that the Khronos validator finds in a glTF file, as JSON.
const fs = require("node:fs");
const path = require("node:path");
const validator = require("gltf-validator");

const file = process.argv[2];
const externalResourceFunction = (uri) => fs.promises.readFile(path.join(path.dirname(file), decodeURIComponent(uri)));
validator.validateBytes(fs.readFileSync(file), { externalResourceFunction }).then((report) => {
  console.log(JSON.stringify(report.issues.messages.filter((message) => message.severity === 0)));
});
