"use strict";

const root = document.getElementById("graphiql");
const { key, examples } = JSON.parse(root.dataset.settings);

const WELCOME = `# Offers, quotes and active plans need no credentials. For the rest, put
# {"Authorization": "Bearer YOUR_API_KEY"} in the Headers pane below.

query Backends {
  backends {
    name
    kind
  }
}
`;

// Examples start afresh on each load: tabs kept from an earlier run would hold its dead key.
function forgetfulStorage() {
  // The panes' first widths, which leave the editor room for an example's lines.
  const items = new Map([
    ["graphiql:docExplorerFlex", "0.26"],
    ["graphiql:editorFlex", "1.5"],
  ]);
  return {
    getItem: (name) => items.get(name) ?? null,
    setItem: (name, value) => items.set(name, value),
    removeItem: (name) => items.delete(name),
    clear: () => items.clear(),
    get length() {
      return items.size;
    },
  };
}

function start() {
  const explorer = GraphiQLPluginExplorer.explorerPlugin();
  const headers = key ? JSON.stringify({ Authorization: `Bearer ${key}` }, null, 2) : undefined;
  const props = {
    fetcher: GraphiQL.createFetcher({ url: location.pathname, enableIncrementalDelivery: false }),
    plugins: [explorer],
    defaultQuery: WELCOME,
    defaultHeaders: headers,
    defaultEditorToolsVisibility: "headers",
  };
  if (examples.length) {
    props.defaultTabs = examples.map(({ query, variables }) => ({
      query,
      headers,
      variables: Object.keys(variables).length ? JSON.stringify(variables, null, 2) : "",
    }));
    props.storage = forgetfulStorage();
  }
  ReactDOM.flushSync(() => ReactDOM.createRoot(root).render(React.createElement(GraphiQL, props)));
  // In this version the visiblePlugin property selects the pane, but leaves it folded away.
  if (examples.length) root.querySelector(`button[aria-label$="${explorer.title}"]`).click();
}

if (window.GraphiQLPluginExplorer?.explorerPlugin) {
  start();
} else {
  root.firstElementChild.textContent =
    "GraphiQL's files could not be loaded. The API at this address works without them.";
}
