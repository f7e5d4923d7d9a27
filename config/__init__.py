"""Settings, URLs, the Celery app, and the processes of an installation."""
