"""A PostgreSQL and a broker of the installation's own, on Unix sockets only."""
