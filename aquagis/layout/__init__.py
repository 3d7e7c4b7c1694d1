"""Where the pipes run: streets, routes, service connections, and the system that they make."""
