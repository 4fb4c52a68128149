"use strict";

const operations = document.getElementById("operations");
SwaggerUIBundle({
  domNode: operations,
  url: operations.dataset.schema,
  validatorUrl: null, // the default is a service on the internet
  deepLinking: true,
  tryItOutEnabled: true,
  defaultModelsExpandDepth: 0,
  syntaxHighlight: false, // colouring a whole version's sections freezes the page
});
