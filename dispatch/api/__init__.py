"""The REST API, one module a resource. Views check and present; `dispatch.services` writes."""
