"""PostgreSQL and Valkey from their Python packages, on Unix sockets only."""
