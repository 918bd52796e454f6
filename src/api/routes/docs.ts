import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { html } from "hono/html";
import { type App, type Gateway, respond } from "../context.ts";
import { openApiDocument } from "../openapi/document.ts";

const ASSETS: Readonly<Record<string, string>> = {
  "swagger-ui.css": "text/css; charset=utf-8",
  "swagger-ui-bundle.js": "text/javascript; charset=utf-8",
};

const START = `SwaggerUIBundle({
  url: "openapi.json", dom_id: "#docs", validatorUrl: null, tryItOutEnabled: true, defaultModelsExpandDepth: 0,
});`;

// Swagger UI sets inline styles and draws its icons from data URLs.
const POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'";

export function docsRoutes(app: App, { catalog, assets }: Gateway): void {
  let document: string | undefined;
  app.get("/openapi.json", (c) => {
    document ??= JSON.stringify(openApiDocument(catalog));
    return respond(c, document, "application/json");
  });

  app.get("/", (c) => c.redirect("docs"));

  app.get("/docs", (c) =>
    c.html(
      html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${catalog.api.title}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="docs/swagger-ui.css">
<main id="docs"></main>
<script src="docs/swagger-ui-bundle.js"></script>
<script src="docs/start.js"></script>
</html>`,
      200,
      { "content-security-policy": POLICY },
    ),
  );

  app.get("/docs/start.js", (c) => respond(c, START, "text/javascript; charset=utf-8"));

  for (const [name, type] of Object.entries(ASSETS)) {
    app.get(`/docs/${name}`, async (c) =>
      c.body(await readFile(join(assets, name), "utf8"), 200, {
        "content-type": type,
        "cache-control": "max-age=3600",
      }),
    );
  }
}
