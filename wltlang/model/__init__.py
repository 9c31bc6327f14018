"""The model graph: frozen pydantic nodes, identified by their content."""
