"""The prepared statements of a booking's way. Everything else uses the ORM.

Building a query in the ORM and planning it in PostgreSQL takes several times as long as running
it, and a booking would need thirty.
"""
