// Draws the API's schema with Swagger UI.
"use strict";

{
  const place = document.getElementById("operations");
  SwaggerUIBundle({
    domNode: place,
    url: place.dataset.schema,
    validatorUrl: null, // It would send the schema's address to another site.
    defaultModelsExpandDepth: -1,
    defaultModelRendering: "model",
    defaultModelExpandDepth: 6,
    requestInterceptor(request) {
      if (request.method === "POST" && !request.headers.Authorization) {
        request.headers["X-CSRFToken"] = place.dataset.csrf;
      }
      return request;
    },
  });
}
