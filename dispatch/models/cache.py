from django.db import models


class CacheEntry(models.Model):
    """The table of Django's database cache. As a model, it is made by a migration."""

    cache_key = models.CharField(max_length=255, primary_key=True)
    value = models.TextField()
    expires = models.DateTimeField(db_index=True)

    class Meta:
        default_permissions = ()
        verbose_name_plural = "cache entries"

    def __str__(self) -> str:
        return self.cache_key
