const { React, ReactDOM, GraphiQL } = window;

const defaultQuery = `# Requests run as you.
# If "user" is null, sign in at /login.
{
  me {
    user {
      displayName
    }
  }
  workspaces {
    items {
      slug
      name
    }
  }
}
`;

const subscriptionUrl = `${location.origin.replace("http", "ws")}/graphql`;
const fetcher = GraphiQL.createFetcher({ url: "/graphql", subscriptionUrl, enableIncrementalDelivery: false });

// Queries and variables can hold passwords and tokens, so they last only as long as the tab.
const playground = React.createElement(GraphiQL, { fetcher, defaultQuery, storage: sessionStorage });
ReactDOM.createRoot(document.getElementById("playground")).render(playground);
